#include "modules/players/looper/deck.h"

#include "core/voice/onset.h"
#include "modules/players/looper/place.h"

enum { FADE_FRAMES = 256 };

/* How far ahead of what has come in of a take the voice is silenced, in output frames. */
enum { VEIL_MARGIN = FADE_FRAMES + 2 * BLOCK_FRAMES };

typedef struct {
    Voice voice;
    double tempoSpeed; /* its own, as one that is fading out may be of another loop */
    float veil;        /* rises to 1, and silences it, where a take is still to come in */
    Ring entry;        /* smooths a start that has no fade */
} DeckVoice;

void deckInit(Deck *deck, Reel *reel, double sampleRate) {
    deck->reel = retain(reel);
    deck->pool = voicePoolCreate(1, sizeof(DeckVoice), sampleRate);
}

void deckDestroy(Deck *deck) {
    release(deck->pool);
    release(deck->reel);
}

/* The voice */

void deckSilence(Deck *deck) {
    if (deck->mode == MODE_DUBBING) {
        scribeEnd(deck->reel->scribe);
    }
    voicePoolRelease(deck->pool, 0, FADE_FRAMES);
    voicePoolSweep(deck->pool);
    deck->voice = NULL;
    deck->paused = false;
}

static void startVoice(Deck *deck, Position at, double fadeIn) {
    deckSilence(deck);
    deck->voice = voicePoolTake(deck->pool, 0);
    voiceStart(deck->voice, &(VoiceSpec){.sample = &deckStep(deck)->loop->sample,
                                         .outputRate = deck->transport.sampleRate,
                                         .gains = {1.0F, 1.0F},
                                         .loops = true,
                                         .speed = 1.0,
                                         .fadeIn = fadeIn});
    deck->voice->head.at = at;
    ((DeckVoice *)deck->voice)->entry.level = 0.0F;
    scribeGiveWay(deck->reel->scribe, deckStep(deck)->loop, at, true);
}

static double stepOf(const Deck *deck) {
    return deck->knobs.speed * deckTempoSpeed(deck);
}

void deckSound(Deck *deck, Position at) {
    bool opensAtTop = positionFrames(at) == 0.0 && deck->knobs.speed >= 0.0;
    startVoice(deck, at, opensAtTop ? 0.0 : FADE_FRAMES);
    deck->glide.skipsGlide = true;
    deck->jumpedOn = deck->frame;
    Voice *voice = deck->voice;
    voiceSoftenOnset(voice, FADE_FRAMES);
    int lead = 0;
    if (!opensAtTop && hitIsAhead(&voice->head, stepOf(deck), FADE_FRAMES, &lead)) {
        voice->fadeIn = 0.0;
    }
    if (voice->fadeIn == 0.0) {
        ((DeckVoice *)voice)->entry = ringAgainst(&voice->head, stepOf(deck), lead, FADE_FRAMES);
    }
}

void deckPauseAt(Deck *deck, Position at) {
    deckSilence(deck);
    deck->paused = true;
    deck->pausedAt = at;
}

void deckCarryVoiceOver(Deck *deck) {
    Voice *voice = deck->voice;
    if (voice) {
        release(voice->sample);
        voice->sample = retain(deckStep(deck)->loop);
        tapeLoad(&voice->head.tape, voice->sample, deckRegion(deck));
    }
}

void deckTakeUp(Deck *deck) {
    Place place = deckStep(deck)->place;
    deckSilence(deck);
    deck->origin = place.origin;
    deck->mode = deckStep(deck)->loop && place.going != GOING_NOWHERE ? MODE_PLAYING : MODE_SILENT;
    if (deck->mode == MODE_SILENT) {
        return;
    }
    if (place.going == GOING_WITH_TRANSPORT && deck->knobs.syncs && !deck->transport.playing) {
        deckPauseAt(deck, deckPositionByNow(deck, &place));
    } else {
        deckSound(deck, deckPositionByNow(deck, &place));
    }
}

/* A hit beyond the place that a jump leaves must not be heard in the fade. */
static void stopShortOfHit(Deck *deck) {
    Head *head = &deck->voice->head;
    int lead = 0;
    bool isSettled = deck->voice->age > 2 * FADE_FRAMES && deck->exit.level <= 0.0F &&
                     ((DeckVoice *)deck->voice)->veil == 0.0F;
    if (isSettled && hitIsAhead(head, stepOf(deck), FADE_FRAMES, &lead)) {
        deck->exit = ringAfter(head, stepOf(deck), lead);
        deck->exit.fall = 1.0F / FADE_FRAMES;
        voiceStop(deck->voice);
    }
}

void deckRealign(Deck *deck) {
    Region region = deckRegion(deck);
    Position at = deckPositionFrom(deck, deck->origin);
    if (deck->paused) {
        deck->pausedAt = at;
    } else if (fabs(regionDistance(&region, deckPlayhead(deck), at)) > 1.0) {
        stopShortOfHit(deck);
        deckSound(deck, at);
    }
}

void deckCrossfadeTo(Deck *deck, Position at) {
    startVoice(deck, at, FADE_FRAMES);
}

/* Running */

void deckFollowKnob(Deck *deck, const Param *speed, int64_t frame) {
    if (deck->jumpedOn != frame) { /* a call on this frame has come before the block */
        latchFollow(&deck->glide, speed);
    }
}

/* The speed parameter over a stretch. */
static Control speedOver(const Deck *deck, const Stretch *stretch, float *speeds) {
    const Param *speed = stretch->speed;
    if (!speed->frames) {
        return (Control){speed->value};
    }
    for (int i = 0; i < stretch->frames; i++) {
        speeds[i] = (float)latchValueAt(deck->glide, speed, stretch->first + i);
    }
    return (Control){(float)latchValueAt(deck->glide, speed, stretch->first), speeds};
}

/* With a latency a take starts to play before its end has come in, and backwards it starts there.
 * Gives the gains that hide that, or NULL. */
static const float *drawVeil(const Deck *deck, DeckVoice *own, double knob, int frames,
                             float *gains) {
    const Voice *voice = &own->voice;
    double speed = deck->knobs.speed < 0.0 ? fmin(deck->knobs.speed, knob) : knob;
    double ahead = VEIL_MARGIN * own->tempoSpeed * speed;
    bool hides = scribeOwes(deck->reel->scribe, (const Loop *)voice->sample, voice->head.at, ahead);
    if (voice->age == 0.0) {
        own->veil = hides ? 1.0F : 0.0F;
    }
    if (!hides && own->veil == 0.0F) {
        return NULL;
    }
    for (int i = 0; i < frames; i++) {
        own->veil = clampFloat(own->veil + (hides ? 1.0F : -1.0F) / FADE_FRAMES, 0.0F, 1.0F);
        gains[i] = smoothStep(1.0F - own->veil);
    }
    return gains;
}

static void playVoices(Deck *deck, const Stretch *stretch, Control speed) {
    Mix mix = {stretch->out, 2, stretch->frames, {1.0F, 1.0F}};
    ringPlay(&deck->exit, &mix);
    for (int i = 0; i < deck->pool->count; i++) {
        DeckVoice *own = (DeckVoice *)deck->pool->voices[i];
        float gains[BLOCK_FRAMES];
        mix.envelope = drawVeil(deck, own, speed.value, mix.frames, gains);
        own->voice.speed = own->tempoSpeed * (speed.frames ? 1.0 : speed.value);
        voicePlay(&own->voice, &(VoiceBlock){mix.out, 2, mix.frames, stretch->interpolation,
                                             speed.frames, mix.envelope});
        ringPlay(&own->entry, &mix);
    }
    voicePoolSweep(deck->pool);
}

void deckPlay(Deck *deck, const Stretch *stretch) {
    float speeds[BLOCK_FRAMES];
    playVoices(deck, stretch, speedOver(deck, stretch, speeds));
}

static void writeInput(Deck *deck, const Stretch *stretch, TapeSpeed speed) {
    Reel *reel = deck->reel;
    if (deck->mode == MODE_DUBBING && deck->voice && !scribeIsOpen(reel->scribe) &&
        scribeHasRoom(reel->scribe)) {
        scribeBeginLayer(reel->scribe, deckStep(deck)->loop, deck->knobs.latency,
                         deckPlayhead(deck));
    }
    for (int i = 0; i < deck->pool->count; i++) {
        const Voice *voice = deck->pool->voices[i];
        scribeGiveWay(reel->scribe, (const Loop *)voice->sample, voice->head.at,
                      voice == deck->voice);
    }
    reel->revision += reel->scribe->passCount > 0;
    scribeRun(reel->scribe, stretch->in, speed, stretch->feedback, stretch->frames);
    if (deck->mode == MODE_RECORDING) {
        deckStep(deck)->beats += stretch->frames * deck->transport.beatsPerFrame;
    }
}

void deckRun(Deck *deck, const Stretch *stretch) {
    float speeds[BLOCK_FRAMES];
    TapeSpeed speed = {1.0, speedOver(deck, stretch, speeds)};
    if (deck->voice) {
        speed.tempo = ((DeckVoice *)deck->voice)->tempoSpeed = deckTempoSpeed(deck);
    }
    writeInput(deck, stretch, speed);
    playVoices(deck, stretch, speed.knob);

    deck->frame += stretch->frames;
    deck->transport = transportStateAfter(&deck->transport, stretch->frames);
    deckNotePlace(deck);
    if (!deck->knobs.syncs) {
        deck->origin = deckStep(deck)->place.origin;
    }
}
