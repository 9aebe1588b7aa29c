#include "modules/players/looper/deck.h"

#include "core/voice/onset.h"

enum { FADE_FRAMES = 256 };

/* How far ahead of what has come in of a take the voice is silenced, in output frames. */
enum { VEIL_MARGIN = FADE_FRAMES + 2 * BLOCK_FRAMES };

typedef struct {
    Voice voice;
    double tempoSpeed; /* its own, as one that is fading out may be of another loop */
    float veil;        /* rises to 1, and silences it, where a take is still to come in */
} DeckVoice;

void deckInit(Deck *deck, Reel *reel, double sampleRate) {
    deck->reel = retain(reel);
    deck->pool = voicePoolCreate(1, sizeof(DeckVoice), sampleRate);
}

void deckDestroy(Deck *deck) {
    release(deck->pool);
    release(deck->reel);
}

/* Where the loop is */

static double beatOf(const Deck *deck) {
    return deck->transport.songPositionBeats;
}

static Region regionOf(const Deck *deck) {
    return (Region){0.0, (double)deckLength(deck), .edges = EDGES_LOOP};
}

static Position wrapped(const Deck *deck, Position position) {
    Region region = regionOf(deck);
    return regionWrap(&region, position);
}

static Position playhead(const Deck *deck) {
    if (deck->voice) {
        return deck->voice->head.at;
    }
    return deck->paused ? deck->pausedAt : (Position){0};
}

/* What keeps the loop to its number of beats, at this tempo and to a fraction of a frame. */
static double tempoSpeed(const Deck *deck) {
    if (!deck->knobs.syncs) {
        return 1.0;
    }
    double frames = snapFrames(deckStep(deck)->beats / deck->transport.beatsPerFrame);
    return (double)deckLength(deck) / frames;
}

static double framesPerBeat(const Deck *deck) {
    return deck->knobs.speed * tempoSpeed(deck) / deck->transport.beatsPerFrame;
}

/* A whole frame, so that a loop at its own speed is not interpolated. */
static Position positionFrom(const Deck *deck, double origin) {
    return wrapped(deck, positionAt(round((beatOf(deck) - origin) * framesPerBeat(deck))));
}

/* The deck's own origin, unless the speed has changed since and taken the loop elsewhere. */
static double presentOrigin(const Deck *deck) {
    Region region = regionOf(deck);
    double ahead = regionDistance(&region, positionFrom(deck, deck->origin), playhead(deck));
    if (fabs(ahead) <= 1.0 || framesPerBeat(deck) == 0.0) {
        return deck->origin;
    }
    return deck->origin - ahead / framesPerBeat(deck);
}

static void notePlace(Deck *deck) {
    Place place = {GOING_NOWHERE, playhead(deck), deck->frame, deck->origin};
    if (deck->voice || deck->paused) {
        bool follows = deck->knobs.syncs && (deck->transport.playing || deck->paused);
        place.going = follows ? GOING_WITH_TRANSPORT : GOING_FREELY;
        place.origin = presentOrigin(deck);
    }
    if (deck->mode == MODE_RECORDING) {
        /* If the module goes now, the take comes back as if it had been closed here. */
        place = (Place){GOING_WITH_TRANSPORT, .frame = deck->frame, .origin = beatOf(deck)};
    }
    deckStep(deck)->place = place;
}

/* Where a loop would be had it played on. */
static Position positionByNow(const Deck *deck, const Place *place) {
    if (place->going == GOING_WITH_TRANSPORT) {
        return positionFrom(deck, place->origin);
    }
    double travelled = (double)(deck->frame - place->frame) * deck->knobs.speed * tempoSpeed(deck);
    return wrapped(deck, positionPlus(place->at, travelled));
}

/* The voice */

/* A layer that is being dubbed fades out along its old path. */
static void silence(Deck *deck) {
    if (deck->mode == MODE_DUBBING) {
        scribeEnd(deck->reel->scribe);
    }
    voicePoolRelease(deck->pool, 0, FADE_FRAMES);
    voicePoolSweep(deck->pool);
    deck->voice = NULL;
    deck->paused = false;
}

static void startVoice(Deck *deck, Position at, double fadeIn) {
    silence(deck);
    deck->voice = voicePoolTake(deck->pool, 0);
    voiceStart(deck->voice, &(VoiceSpec){.sample = &deckStep(deck)->loop->sample,
                                         .outputRate = deck->transport.sampleRate,
                                         .gains = {1.0F, 1.0F},
                                         .loops = true,
                                         .speed = 1.0,
                                         .fadeIn = fadeIn});
    deck->voice->head.at = at;
}

/* A hit at the top keeps its attack. */
static void sound(Deck *deck, Position at) {
    startVoice(deck, at, positionFrames(at) > 0.0 ? FADE_FRAMES : 0.0);
    voiceSoftenOnset(deck->voice, FADE_FRAMES);
}

static void pauseAt(Deck *deck, Position at) {
    silence(deck);
    deck->paused = true;
    deck->pausedAt = at;
}

/* The present loop sounds the same as the one that the voice has, so it needs no fade. */
static void carryVoiceOver(Deck *deck) {
    Voice *voice = deck->voice;
    if (voice) {
        release(voice->sample);
        voice->sample = retain(deckStep(deck)->loop);
        tapeLoad(&voice->head.tape, voice->sample, regionOf(deck));
    }
}

static void takeUp(Deck *deck) {
    Place place = deckStep(deck)->place;
    silence(deck);
    deck->origin = place.origin;
    deck->mode = deckStep(deck)->loop && place.going != GOING_NOWHERE ? MODE_PLAYING : MODE_SILENT;
    if (deck->mode == MODE_SILENT) {
        return;
    }
    if (place.going == GOING_WITH_TRANSPORT && deck->knobs.syncs && !deck->transport.playing) {
        pauseAt(deck, positionByNow(deck, &place));
    } else {
        sound(deck, positionByNow(deck, &place));
    }
}

/* Steps */

/* A bar is seldom a whole number of frames. The loop must know what it was meant to be. */
static void snapBeats(const Deck *deck, double unit) {
    double *beats = &deckStep(deck)->beats;
    double nearest = unit * round(*beats / unit);
    if (nearest > 0.0 && fabs(nearest - *beats) < 2.0 * deck->transport.beatsPerFrame) {
        *beats = nearest;
    }
}

static void endPass(Deck *deck) {
    if (!scribeEnd(deck->reel->scribe)) {
        release(deckStep(deck)->loop);
        *deckStep(deck) = (LoopStep){0};
    }
}

/* Leaves the deck playing, or silent. */
static void stopWriting(Deck *deck) {
    endPass(deck);
    if (deck->mode == MODE_RECORDING && deckStep(deck)->loop) {
        snapBeats(deck, deck->knobs.takeBeats);
        snapBeats(deck, deck->knobs.gridBeats);
        deck->origin = beatOf(deck);
        sound(deck, (Position){0});
    }
    deck->mode = deck->voice || deck->paused ? MODE_PLAYING : MODE_SILENT;
    notePlace(deck);
}

static void addStep(Deck *deck, Loop *loop, double beats, unsigned take) {
    loopHistoryAdd(&deck->reel->history, (LoopStep){loop, beats, take});
    deck->reel->revision++;
}

static void addNewTake(Deck *deck, Loop *loop, double beats) {
    stopWriting(deck);
    silence(deck);
    deck->mode = MODE_SILENT;
    addStep(deck, loop, beats, ++deck->reel->takes);
}

static void beginRecording(Deck *deck) {
    Loop *loop = supplyTakeLoop(deck->reel->supply);
    addNewTake(deck, loop, 0.0);
    scribeBeginTake(deck->reel->scribe, loop, deck->knobs.latency);
    deck->mode = MODE_RECORDING;
}

static void beginLayer(Deck *deck) {
    const LoopStep *step = deckStep(deck);
    Loop *layer = supplyTakeLoop(deck->reel->supply);
    loopFollow(layer, step->loop);
    addStep(deck, layer, step->beats, step->take);
    carryVoiceOver(deck);
    deck->mode = MODE_DUBBING;
}

bool deckIsReady(const Deck *deck) {
    return supplyLoopsLeft(deck->reel->supply) >= 3 && scribeHasRoom(deck->reel->scribe);
}

void deckEnter(Deck *deck, Mode mode, bool fromTop) {
    if (mode == MODE_DUBBING && deck->mode == MODE_DUBBING && deck->voice) {
        return;
    }
    stopWriting(deck);
    bool isEmpty = !deckStep(deck)->loop;
    if (mode == MODE_RECORDING || (mode == MODE_DUBBING && isEmpty)) {
        beginRecording(deck);
        return;
    }
    if (mode == MODE_SILENT || isEmpty) {
        silence(deck);
        deck->mode = MODE_SILENT;
        return;
    }
    if (!deck->voice || fromTop) {
        deck->origin = beatOf(deck);
        sound(deck, (Position){0});
    }
    deck->mode = MODE_PLAYING;
    if (mode == MODE_DUBBING) {
        notePlace(deck);
        beginLayer(deck);
    }
}

static void moveTo(Deck *deck, Position at) {
    if (deck->voice) {
        deck->voice->head.at = at;
    }
    deck->pausedAt = at;
}

/* The lap that is playing, or that starts within a frame, becomes the first. */
void deckMultiply(Deck *deck, double times) {
    double length = (double)deckLength(deck);
    if (length * times > (double)longestLoop(deck->transport.sampleRate)) {
        reelTell(deck->reel, NOTICE_MULTIPLE_TOO_LONG);
        return;
    }
    bool dubs = deck->mode == MODE_DUBBING;
    stopWriting(deck);
    const LoopStep *step = deckStep(deck);
    if (!step->loop) {
        reelTell(deck->reel, NOTICE_NOTHING_TO_MULTIPLY);
        return;
    }
    Loop *multiple = supplyTakeLoop(deck->reel->supply);
    loopRepeat(multiple, &step->loop->sample, (int)times);
    addStep(deck, multiple, step->beats * times, step->take);
    carryVoiceOver(deck);
    Position at = playhead(deck);
    moveTo(deck, positionPast(at, length) > -1.0 ? wrapped(deck, positionPlus(at, -length)) : at);
    deck->origin = presentOrigin(deck);
    if (dubs) {
        notePlace(deck);
        beginLayer(deck);
    }
}

void deckLoad(Deck *deck, Loop *loop, Entrance entrance) {
    double ownBeats = (double)loop->sample.frames * deck->transport.beatsPerFrame;
    addNewTake(deck, retain(loop), isnan(entrance.beats) ? ownBeats : entrance.beats);
    snapBeats(deck, isnan(entrance.beats) ? deck->knobs.gridBeats : NAN);
    deckStep(deck)->place =
        (Place){entrance.plays ? GOING_WITH_TRANSPORT : GOING_NOWHERE,
                .origin = isnan(entrance.origin) ? beatOf(deck) : entrance.origin};
    takeUp(deck);
}

void deckClear(Deck *deck) {
    stopWriting(deck);
    if (deckStep(deck)->loop) {
        addNewTake(deck, NULL, 0.0);
    }
}

/* Between a loop and its layers and multiples the playhead keeps its place in the lap. */
static void changeLayers(Deck *deck, const LoopStep *left) {
    Position at = playhead(deck);
    double lap = (double)left->loop->sample.frames;
    if ((double)deckLength(deck) > lap) {
        double ahead = positionMinus(positionByNow(deck, &deckStep(deck)->place), at);
        at = positionPlus(at, lap * round(ahead / lap));
    }
    if (deck->voice) {
        startVoice(deck, wrapped(deck, at), FADE_FRAMES);
    }
    deck->pausedAt = wrapped(deck, at);
    if (deck->mode == MODE_PLAYING && (double)deckLength(deck) != lap) {
        deck->origin = presentOrigin(deck);
    }
}

void deckRetrace(Deck *deck, int direction) {
    LoopHistory *history = &deck->reel->history;
    int next = history->present + direction;
    if (next < 0 || next > history->last) {
        return;
    }
    stopWriting(deck);
    const LoopStep *left = deckStep(deck);
    history->present = next;
    deck->reel->revision++;
    if (left->loop && deckStep(deck)->loop && left->take == deckStep(deck)->take) {
        changeLayers(deck, left);
    } else {
        takeUp(deck);
    }
}

/* The transport */

/* A stop puts every loop at its top, and the wraps of the transport's loop leave them playing on.
 */
static void moveOrigins(Deck *deck, bool stops, double by) {
    LoopHistory *history = &deck->reel->history;
    deck->origin = stops ? 0.0 : deck->origin + by;
    for (int i = 0; i <= history->last; i++) {
        double *origin = &history->steps[i].place.origin;
        *origin = stops ? 0.0 : *origin + by;
    }
}

static bool wraps(const TransportState *before, const TransportState *now) {
    return now->looping && before->playing &&
           before->songPositionBeats > now->loopTo - now->beatsPerFrame &&
           fabs(remainder(before->songPositionBeats - now->songPositionBeats,
                          now->loopTo - now->loopFrom)) < now->beatsPerFrame;
}

void deckFollow(Deck *deck, const TransportState *transport) {
    const TransportState *before = &deck->transport;
    if (deck->hasRun && deck->reel->player == deck) {
        bool stops = transport->stops != before->stops;
        deck->halts = before->playing && !transport->playing;
        deck->seeks = stops || (transport->jumped && !wraps(before, transport));
        if (stops || (transport->jumped && !deck->seeks)) {
            moveOrigins(deck, stops, transport->songPositionBeats - before->songPositionBeats);
        }
    }
    deck->transport = *transport;
}

bool deckAttend(Deck *deck, DeckKnobs knobs, int64_t frame) {
    deck->knobs = knobs;
    deck->frame = frame;
    if (!deck->hasRun) {
        deck->hasRun = true;
        deck->reel->player = deck;
        endPass(deck);
        scribeFlush(deck->reel->scribe);
        takeUp(deck);
    }
    return deck->reel->player == deck;
}

static void realign(Deck *deck) {
    Region region = regionOf(deck);
    Position at = positionFrom(deck, deck->origin);
    if (deck->paused) {
        deck->pausedAt = at;
    } else if (fabs(regionDistance(&region, playhead(deck), at)) > 1.0) {
        sound(deck, at);
    }
}

void deckObeyTransport(Deck *deck) {
    bool follows = deck->knobs.syncs;
    if (deck->halts && follows && deck->mode == MODE_RECORDING) {
        stopWriting(deck);
        deck->origin = deck->transport.lastCommand == TRANSPORT_STOP ? 0.0 : deck->origin;
    }
    if (deck->halts && follows && deck->voice) {
        pauseAt(deck, playhead(deck));
    }
    if (deck->seeks && follows && (deck->voice || deck->paused)) {
        realign(deck);
    }
    if (deck->paused && (deck->transport.playing || !follows)) {
        sound(deck, deck->pausedAt);
    }
    deck->halts = deck->seeks = false;
}

/* Running */

/* With a latency a take starts to play before its end has come in, and backwards it starts there.
 * Gives the gains that hide that, or NULL. */
static const float *drawVeil(const Deck *deck, DeckVoice *own, const Stretch *stretch,
                             float *gains) {
    const Voice *voice = &own->voice;
    double ahead = VEIL_MARGIN * own->tempoSpeed * stretch->speed.value;
    bool hides = scribeOwes(deck->reel->scribe, (const Loop *)voice->sample, voice->head.at, ahead);
    if (voice->age == 0.0) {
        own->veil = hides ? 1.0F : 0.0F;
    }
    if (!hides && own->veil == 0.0F) {
        return NULL;
    }
    for (int i = 0; i < stretch->frames; i++) {
        own->veil = clampFloat(own->veil + (hides ? 1.0F : -1.0F) / FADE_FRAMES, 0.0F, 1.0F);
        gains[i] = smoothStep(1.0F - own->veil);
    }
    return gains;
}

void deckPlay(Deck *deck, const Stretch *stretch) {
    for (int i = 0; i < deck->pool->count; i++) {
        DeckVoice *own = (DeckVoice *)deck->pool->voices[i];
        float gains[BLOCK_FRAMES];
        own->voice.speed = own->tempoSpeed * (stretch->speed.frames ? 1.0 : stretch->speed.value);
        voicePlay(&own->voice,
                  &(VoiceBlock){stretch->out, 2, stretch->frames, stretch->interpolation,
                                stretch->speed.frames, drawVeil(deck, own, stretch, gains)});
    }
    voicePoolSweep(deck->pool);
}

static void writeInput(Deck *deck, const Stretch *stretch, const double *speeds) {
    Reel *reel = deck->reel;
    if (deck->mode == MODE_DUBBING && deck->voice && !scribeIsOpen(reel->scribe) &&
        scribeHasRoom(reel->scribe)) {
        scribeBeginLayer(reel->scribe, deckStep(deck)->loop, deck->knobs.latency, playhead(deck));
    }
    for (int i = 0; i < deck->pool->count; i++) {
        const Voice *voice = deck->pool->voices[i];
        scribeGiveWay(reel->scribe, (const Loop *)voice->sample, voice->head.at,
                      voice == deck->voice);
    }
    reel->revision += reel->scribe->passCount > 0;
    scribeRun(reel->scribe, stretch->in, speeds, stretch->feedback, stretch->frames);
    if (deck->mode == MODE_RECORDING) {
        deckStep(deck)->beats += stretch->frames * deck->transport.beatsPerFrame;
    }
}

void deckRun(Deck *deck, const Stretch *stretch) {
    const Param *knob = &stretch->speed;
    double steady = (deck->voice ? tempoSpeed(deck) : 1.0) * (knob->frames ? 1.0 : knob->value);
    double speeds[BLOCK_FRAMES] = {0};
    for (int i = 0; i < stretch->frames; i++) {
        speeds[i] = knob->frames ? steady * knob->frames[i] : steady;
    }
    if (deck->voice) {
        ((DeckVoice *)deck->voice)->tempoSpeed = tempoSpeed(deck);
    }
    writeInput(deck, stretch, speeds);
    deckPlay(deck, stretch);

    deck->frame += stretch->frames;
    deck->transport = transportStateAfter(&deck->transport, stretch->frames);
    notePlace(deck);
    if (!deck->knobs.syncs) {
        deck->origin = deckStep(deck)->place.origin;
    }
}
