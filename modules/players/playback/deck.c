#include "modules/players/playback/deck.h"

#include "core/sample/analysis/analysis.h"
#include "core/voice/stretcher.h"
#include "modules/players/playback/leg.h"
#include "modules/players/playback/speed_limits.h"

enum { SYNC_RELATIVE, SYNC_ABSOLUTE };

typedef enum {
    JUMP_NONE,
    JUMP_SONG,    /* after the transport */
    JUMP_BEAT,    /* back in time, in a new range */
    JUMP_CUE,     /* to a cue that has just been set */
    JUMP_START,   /* it has yet to set off */
    JUMP_REQUEST, /* a trigger or a seek */
} Jump;

/* In frames: what a float's rounding may do to a range that has not moved. */
static const double SAME_RANGE = 0.05;

/* All in seconds. */
static const double SYNC_TOLERANCE = 0.1;
static const double BEAT_TOLERANCE = 0.001;
static const double JUMP_WARNING = 0.005;
static const double SCRUB_GLIDE = 0.01;
static const double SCRUB_LAG = 0.005;
static const double SCRUB_JUMP = 0.1;
static const double TRIGGER_LENGTH = 0.001;
static const double CUE_KEPT = 0.25;

_Static_assert((int)CABLE_FRAME_BYTES == (int)POSITION_FRAME_BYTES, "cables must hold a head");

const char *const syncModeChoices[] = {"relative", "absolute", NULL};

const PortInfo deckInputs[] = {
    [IN_TRIGGER] = {"trigger", "A rising edge restarts from the cue.", .channels = 1},
};

static const ParamInfo seekArgs[] = {
    {"seconds", "A position in the file.", PARAM_NUMBER, .unit = "s", .min = -LATEST_TIME,
     .max = LATEST_TIME},
};

/* [control] */
static bool prepareSeek(const Setup *setup, Request *request, Error *error) {
    (void)error;
    const Sample *sample = valueLoaded(setup->params[P_FILE]);
    if (sample) {
        sampleWarm(sample, (int64_t)fmax(request->args[0].number * sample->sampleRate, 0.0));
    }
    return true;
}

const MethodInfo deckMethods[] = {
    [M_TRIGGER] = {"trigger", "Restarts from the cue, or else from the start of the range."},
    [M_SEEK] = {"seek", "Jumps to a position within the range.", .args = LIST_OF(seekArgs),
                .prepare = prepareSeek},
};

void deckDetectTempo(const Setup *setup) {
    Sample *sample = valueLoaded(setup->params[P_FILE]);
    if (sample && setup->params[P_AUTO_TEMPO].number != 0.0) {
        sampleDetectTempo(sample, patienceOfSound(setup->host->offline));
    }
}

static bool wrapIsNear(const TransportState *transport) {
    double beats = transport->loopTo - transport->songPositionBeats;
    return transport->playing && beats > 0.0 && beats * 60.0 <= JUMP_WARNING * transport->bpm;
}

void deckSetTiming(void *state, const TransportState *transport) {
    Deck *deck = state;
    Song *song = &deck->song;
    bool nearsWrap = transport->looping && wrapIsNear(transport);
    song->beats = transport->songPositionBeats;
    if (deck->cruising && transport->playing && !transport->jumped && transport->bpm == song->bpm &&
        !nearsWrap) {
        return;
    }
    deck->cruising = false;
    song->bpm = transport->bpm;
    song->beatsPerFrame = transport->beatsPerFrame;
    song->playing = transport->playing;
    song->jumped = transport->jumped;
    song->stopped = transport->stops != song->stops;
    song->stops = transport->stops;
    song->nearsWrap = nearsWrap;
    song->loopFrom = transport->loopFrom;
    song->loopTo = transport->loopTo;
}

void deckHandleEvent(void *state, const Event *event, const Block *block) {
    (void)block;
    Deck *deck = state;
    deck->cruising = false;
    deck->hasRequest = true;
    deck->request = event->method == M_SEEK ? event->args[0].number : NAN;
}

static double valueOf(const Block *block, int index) {
    return block->param[index].value;
}

static const Sample *sampleToDetect(const Block *block) {
    bool detects = paramOn(block, P_AUTO_TEMPO) && isnan(valueOf(block, P_BEATS));
    return detects ? paramLoaded(block, P_FILE) : NULL;
}

static bool awaitsTempo(const Block *block) {
    return sampleToDetect(block) && !sampleTempo(sampleToDetect(block), &(Tempo){0});
}

/* NaN unless `auto_tempo` has found one. */
static double detectedBpm(const Block *block) {
    const Sample *sample = sampleToDetect(block);
    Tempo tempo;
    if (!sample || !sampleTempo(sample, &tempo)) {
        return NAN;
    }
    if (isnan(tempo.bpm)) {
        remark(block->remarks, "cannot tell its file's tempo; give it `beats`");
    }
    return tempoToSync(sample, tempo);
}

static bool isSynced(const Block *block) {
    return paramOn(block, P_SYNC) || !isnan(valueOf(block, P_BEATS)) || !isnan(detectedBpm(block));
}

static double placeAt(const Deck *deck, const Block *block, int index, int frame) {
    return paramPositionAt(&block->param[index], frame) * deck->rate;
}

static Region regionOf(const Deck *deck, const Block *block, int frame) {
    Region region = {.fade = valueOf(block, P_FADE) * deck->rate, .edges = EDGES_RING};
    if (!isSynced(block) || paramInt(block, P_SYNC_MODE) != SYNC_ABSOLUTE) {
        region.from = placeAt(deck, block, P_FROM, frame);
        region.to = placeAt(deck, block, P_TO, frame);
        region.edges = paramOn(block, P_LOOP) && !deckIsScrubbed(block) ? EDGES_LOOP : EDGES_RING;
    }
    double frames = deck->sample ? (double)deck->sample->frames : LATEST_TIME * deck->rate;
    return regionWithin(region, frames);
}

static double tempoFactor(const Deck *deck, const Block *block, const Region *region) {
    double beats = valueOf(block, P_BEATS);
    if (!isnan(beats)) {
        return regionLength(region) / deck->rate * deck->song.bpm / (60.0 * beats);
    }
    double bpm = isnan(detectedBpm(block)) ? valueOf(block, P_SOURCE_BPM) : detectedBpm(block);
    return isSynced(block) ? syncSpeed(deck->song.bpm, bpm) : 1.0;
}

static Motion motionOf(const Deck *deck, const Block *block, const DeckOptions *options, Leg leg,
                       double tempo, double *steps) {
    const Param *speed = &block->param[P_SPEED];
    const Param *pitch = options->keepsPitch ? NULL : options->pitch;
    bool bends = pitch && pitch->frames;
    double factor = tempo * (pitch && !bends ? semitonesToRatio(pitch->value) : 1.0);
    if (options->stretched) {
        remarkOnStretch(block, factor * speed->target, 0.0);
    } else {
        remarkOnStep(block, factor * speed->target * deck->rate / block->sampleRate);
    }
    int count = speed->frames || bends ? leg.frames : 1;
    bool varies = false;
    for (int i = 0; i < count; i++) {
        double total = factor * latchValueAt(deck->speed, speed, leg.first + i);
        total *= bends ? semitonesToRatio(latchValueAt(deck->pitch, pitch, leg.first + i)) : 1.0;
        total = options->stretched && total != 0.0 ? stretchableSpeed(total) : total;
        steps[i] = limitStep(total * deck->rate / block->sampleRate);
        varies |= steps[i] != steps[0];
    }
    return (Motion){steps[0], varies ? steps : NULL};
}

/* The first step that has a direction. */
static double headingOf(Motion motion, int frames) {
    int first = 0;
    while (motion.steps && first + 1 < frames && motion.steps[first] == 0.0) {
        first++;
    }
    return motionStep(motion, first);
}

/* It comes from beats, since seconds times the speed is wrong after a tempo change. */
static Position placeInSong(const Deck *deck, const Block *block, double beat, int frame,
                            double step) {
    double start = playheadStart(&deck->playhead, placeAt(deck, block, P_CUE, frame), step);
    return positionPlus(positionAt(start), snapFrames(beat / deck->song.beatsPerFrame * step));
}

static double beatAt(const Song *song, int frame) {
    return song->beats + (song->playing ? frame * song->beatsPerFrame : 0.0);
}

static void followSong(Deck *deck, const Block *block, int frame, double step, double tolerance) {
    bool isHeard = deck->hasLeftStart && deck->song.playing;
    playheadAim(&deck->playhead, placeInSong(deck, block, beatAt(&deck->song, frame), frame, step),
                isHeard ? tolerance * deck->rate : 0.0, step);
}

/* Whether the song's loop is about to wrap, and take the head elsewhere. */
static bool isLeaving(const Deck *deck, const Block *block, const Run *run, int frame) {
    const Song *song = &deck->song;
    if (!song->nearsWrap || !isSynced(block) || deckIsScrubbed(block)) {
        return false;
    }
    double toWrap = (song->loopTo - beatAt(song, frame)) / song->beatsPerFrame;
    double step = motionStep(run->motion, 0);
    Position target = placeInSong(deck, block, song->loopFrom, frame, step);
    double error = regionDistance(&run->region, positionPlus(run->at, toWrap * step), target);
    return fabs(error) > SYNC_TOLERANCE * deck->rate;
}

/* A synced loop that is moved or resized goes back on the beat, as soon as its range is at rest. */
static void watchRange(Deck *deck, const Block *block, const Region *region) {
    const Region *old = &deck->playhead.region;
    double beats = valueOf(block, P_BEATS);
    bool refitted = !isnan(beats) && beats != deck->beats;
    deck->beats = beats;
    deck->isOffBeat |= refitted || fabs(region->from - old->from) > SAME_RANGE ||
                       fabs(region->to - old->to) > SAME_RANGE;
    deck->isOffBeat &= isSynced(block) && region->edges == EDGES_LOOP;
}

/* Of several reasons to move on one frame, the most direct wins. */
static Jump jumpOf(Deck *deck, const Block *block, Leg leg) {
    bool rises = gateRises(&deck->triggerHigh, block->in[IN_TRIGGER][leg.first]);
    if (rises && !deckIsScrubbed(block)) {
        deck->request = NAN;
        return JUMP_REQUEST;
    }
    if (deck->hasRequest) {
        return JUMP_REQUEST;
    }
    if (!deck->hasLeftStart) {
        return JUMP_START;
    }
    if (leg.first == 0 && paramChanged(block, P_CUE) && !isnan(valueOf(block, P_CUE))) {
        return JUMP_CUE;
    }
    if (deck->isOffBeat && !legSlides(block, leg)) {
        return JUMP_BEAT;
    }
    return deck->song.jumped && isSynced(block) ? JUMP_SONG : JUMP_NONE;
}

static void placeHead(Deck *deck, const Block *block, int frame, Jump jump, double step) {
    bool seeks = jump == JUMP_REQUEST && !isnan(deck->request);
    if (jump == JUMP_REQUEST || jump == JUMP_START || jump == JUMP_CUE) {
        double place = seeks ? deck->request * deck->rate : placeAt(deck, block, P_CUE, frame);
        playheadCue(&deck->playhead, place, step);
    }
    if (jump == JUMP_SONG || jump == JUMP_BEAT || (jump == JUMP_START && isSynced(block))) {
        followSong(deck, block, frame, step, jump == JUMP_BEAT ? BEAT_TOLERANCE : SYNC_TOLERANCE);
    }
    deck->hasLeftStart |= deck->hasRequest;
    deck->isOffBeat &= jump == JUMP_NONE;
    deck->hasRequest = deck->song.jumped = false;
}

static Motion trimmed(Playhead *playhead, Motion motion, int frames, double *steps) {
    double trim = playheadTakeTrim(playhead, motion.step, frames);
    for (int i = 0; motion.steps && i < frames; i++) {
        steps[i] += trim;
    }
    return (Motion){motion.step + trim, motion.steps};
}

/* Stops short where the target leaps, so that the next run can jump after it. As it takes over,
 * the speed glides from what it was. */
static Run scrubRun(Deck *deck, const Block *block, int first, int end, double *steps) {
    Playhead *playhead = &deck->playhead;
    const Param *scrub = &block->param[P_SCRUB];
    double chase = 1.0 / (SCRUB_LAG * block->sampleRate);
    double travel = 0.0;
    int frames = 0;
    for (; first + frames < end; frames++) {
        double seconds = paramExactAt(scrub, first + frames);
        double target = playheadStart(playhead, seconds * deck->rate, -1.0);
        double distance = -positionPast(playhead->at, target) - travel;
        if (fabs(distance) > SCRUB_JUMP * deck->rate || !deck->hasLeftStart || playhead->parked) {
            if (frames > 0) {
                break;
            }
            playheadCue(playhead, target, 1.0);
            deck->hasLeftStart = true;
            deck->scrubShare = 1.0;
            distance = 0.0;
        }
        deck->scrubShare = fmin(deck->scrubShare + 1.0 / (SCRUB_GLIDE * block->sampleRate), 1.0);
        steps[frames] = limitStep(distance * chase * deck->scrubShare +
                                  deck->lastStep * (1.0 - deck->scrubShare));
        travel += steps[frames];
    }
    Run run = {playhead->at, {.steps = steps}, frames, true, playhead->region};
    playhead->at = positionPlus(playhead->at, travel);
    return run;
}

static void writePosition(float *out, const Run *run) {
    Position at = run->at;
    for (int i = 0; i < run->frames; i++) {
        out[i] = (float)(positionFrames(at) / run->rate);
        at = regionWrap(&run->region, positionPlus(at, motionStep(run->motion, i)));
    }
}

static void writeOutputs(Deck *deck, const Block *block, int firstOutput, const Run *run,
                         int first) {
    float *const *out = block->out + firstOutput;
    if (outputIsUsed(block, firstOutput + DECK_OUT_HEAD)) {
        cableWrite(out[DECK_OUT_HEAD], first, run);
    }
    if (outputIsUsed(block, firstOutput + DECK_OUT_POSITION)) {
        writePosition(out[DECK_OUT_POSITION] + first, run);
    }
    for (int i = 0; outputIsUsed(block, firstOutput + DECK_OUT_PLAYING) && i < run->frames; i++) {
        out[DECK_OUT_PLAYING][first + i] = run->sounding ? 1.0F : 0.0F;
    }
    for (int i = 0; outputIsUsed(block, firstOutput + DECK_OUT_DONE) && i < run->frames; i++) {
        out[DECK_OUT_DONE][first + i] = i < deck->doneFrames ? 1.0F : 0.0F;
    }
    deck->doneFrames = maxInt(deck->doneFrames - run->frames, 0);
}

static Run freeRun(Deck *deck, const Block *block, Motion motion, int frames) {
    Playhead *playhead = &deck->playhead;
    bool wasParked = playhead->parked != 0;
    Run run =
        deck->song.playing ? playheadRun(playhead, motion, frames) : playheadHold(playhead, frames);
    if (playhead->parked && !wasParked) {
        deck->doneFrames = maxInt(1, (int)(TRIGGER_LENGTH * block->sampleRate));
    }
    deck->lastStep = motionStep(run.motion, run.frames - 1);
    deck->scrubShare = 0.0;
    return run;
}

/* A jump's fade is capped like a loop's, but a very short range must not make it click. */
static float jumpFadeOf(const Deck *deck, const Block *block) {
    double longest = fmax(deck->playhead.region.fade / deck->rate, LOOP_FADE_SECONDS);
    return (float)(fmin(valueOf(block, P_FADE), longest) * block->sampleRate);
}

/* So that a trigger never has to wait for the disk. */
static void keepCueReady(const Deck *deck, const Block *block, double step) {
    if (deck->sample && deck->sample->stream) {
        double cue = placeAt(deck, block, P_CUE, 0);
        int64_t start = (int64_t)playheadStart(&deck->playhead, cue, step);
        int64_t frames = (int64_t)(CUE_KEPT * deck->rate);
        sampleExpect(deck->sample, step < 0.0 ? start - frames : start, frames);
    }
}

static void followControls(Deck *deck, const Block *block, const DeckOptions *options) {
    const Sample *sample = paramLoaded(block, P_FILE);
    if (sample != deck->sample || deck->song.stopped) {
        deck->hasLeftStart = false;
    }
    deck->sample = sample;
    deck->song.playing &= sample || !options->play;
    deck->song.playing &= deck->hasLeftStart || !awaitsTempo(block);
    deck->rate = sample ? sample->sampleRate : block->sampleRate;
    latchFollow(&deck->speed, &block->param[P_SPEED]);
    if (options->pitch) {
        latchFollow(&deck->pitch, options->pitch);
    }
}

/* Brings the playhead up to date with the controls, and gives its motion through the leg. */
static Motion steer(Deck *deck, const Block *block, const DeckOptions *options, Leg leg,
                    double *steps) {
    Region region = regionOf(deck, block, leg.first);
    watchRange(deck, block, &region);
    Jump jump = jumpOf(deck, block, leg);
    /* A head that waits at speed 0 winds up like a tape, unless it has a song to keep up with. */
    bool windsUp = jump == JUMP_START && valueOf(block, P_SPEED) == 0.0 && !isSynced(block);
    bool isPushed = !deck->playhead.parked && !regionHolds(&region, deck->playhead.at) &&
                    !regionsEqual(&region, &deck->playhead.region);
    if ((jump != JUMP_NONE && !windsUp) || isPushed) {
        deck->speed.skipsGlide = deck->pitch.skipsGlide = true;
    }
    Motion motion = motionOf(deck, block, options, leg, tempoFactor(deck, block, &region), steps);
    double heading = headingOf(motion, leg.frames);
    playheadSetRegion(&deck->playhead, region, heading);
    placeHead(deck, block, leg.first, jump, heading);
    keepCueReady(deck, block, heading);
    if (!deck->song.playing || deckIsScrubbed(block)) {
        return motion;
    }
    deck->hasLeftStart |= heading != 0.0;
    return trimmed(&deck->playhead, motion, leg.frames, steps);
}

/* Gives whether the head is left running. */
static bool playLeg(Deck *deck, const Block *block, const DeckOptions *options, Leg leg) {
    double steps[BLOCK_FRAMES] = {0};
    Motion motion = steer(deck, block, options, leg, steps);
    int end = leg.first + leg.frames;
    Run run = {0};
    for (int first = leg.first; first < end; first += run.frames) {
        run = deckIsScrubbed(block)
                  ? scrubRun(deck, block, first, end, steps)
                  : freeRun(deck, block, motionFrom(motion, first - leg.first), end - first);
        run.rate = (float)deck->rate;
        run.jumpFade = jumpFadeOf(deck, block);
        run.leaving = isLeaving(deck, block, &run, first);
        writeOutputs(deck, block, options->firstOutput, &run, first);
        if (options->play) {
            options->play(options->context, &run, first);
        }
    }
    return run.sounding;
}

void deckProcess(Deck *deck, const Block *block, const DeckOptions *options) {
    bool mayBeTrimmed = deck->playhead.debt != 0.0 || deck->song.jumped || block->anyChanged;
    bool songIsSteady = !deck->song.stopped && !deck->song.nearsWrap;
    followControls(deck, block, options);
    bool sounding = false;
    for (Leg leg = {0}; leg.first + leg.frames < block->frames;) {
        leg = legFrom(block, leg.first + leg.frames, deck->triggerHigh);
        sounding = playLeg(deck, block, options, leg);
        for (int i = 1; inputIsPlugged(block, IN_TRIGGER) && i < leg.frames; i++) {
            gateRises(&deck->triggerHigh, block->in[IN_TRIGGER][leg.first + i]);
        }
    }
    bool isTrimmed = mayBeTrimmed || deck->playhead.debt != 0.0;
    deck->cruising = sounding && songIsSteady && deck->hasLeftStart && !isTrimmed &&
                     !deckIsScrubbed(block) && deck->doneFrames == 0 && !awaitsTempo(block);
    publish(block, R_POSITION, positionFrames(deck->playhead.at) / deck->rate);
    publish(block, R_PLAYING, sounding);
}
