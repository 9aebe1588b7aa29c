#include "modules/players/playback/deck.h"

#include "core/sample/analysis/analysis.h"
#include "core/voice/stretcher.h"
#include "modules/players/playback/speed_limits.h"

enum { SYNC_RELATIVE, SYNC_ABSOLUTE };

/* All in seconds. */
static const double SYNC_TOLERANCE = 0.1;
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

void deckSetTiming(void *state, const TransportState *transport) {
    Deck *deck = state;
    Song *song = &deck->song;
    deck->cruising &= transport->playing && !transport->jumped && transport->bpm == song->bpm;
    song->bpm = transport->bpm;
    song->beats = transport->songPositionBeats;
    song->beatsPerFrame = transport->beatsPerFrame;
    song->playing = transport->playing;
    song->jumped = transport->jumped;
    song->stopped = transport->stops != song->stops;
    song->stops = transport->stops;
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

static Region regionOf(const Deck *deck, const Block *block) {
    Region region = {.fade = valueOf(block, P_FADE) * deck->rate, .edges = EDGES_RING};
    if (!isSynced(block) || paramInt(block, P_SYNC_MODE) != SYNC_ABSOLUTE) {
        region.from = valueOf(block, P_FROM) * deck->rate;
        region.to = valueOf(block, P_TO) * deck->rate;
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

static Motion motionOf(const Deck *deck, const Block *block, const DeckOptions *options,
                       double tempo, double *steps) {
    const Param *speed = &block->param[P_SPEED];
    const Param *pitch = options->pitch;
    bool bends = pitch && pitch->frames;
    double factor = tempo * (pitch && !bends ? semitonesToRatio(pitch->value) : 1.0);
    if (options->stretched) {
        remarkOnStretch(block, factor * speed->target, 0.0);
    } else {
        remarkOnStep(block, factor * speed->target * deck->rate / block->sampleRate);
    }
    int count = speed->frames || bends ? maxInt(block->frames, 1) : 1;
    for (int i = 0; i < count; i++) {
        double total = factor * paramExactAt(speed, i);
        total *= bends ? semitonesToRatio(pitch->frames[i]) : 1.0;
        total = options->stretched && total != 0.0 ? stretchableSpeed(total) : total;
        steps[i] = limitStep(total * deck->rate / block->sampleRate);
    }
    return (Motion){steps[0], count > 1 ? steps : NULL};
}

/* The first step that has a direction. */
static double headingOf(Motion motion, int frames) {
    int first = 0;
    while (motion.steps && first + 1 < frames && motion.steps[first] == 0.0) {
        first++;
    }
    return motionStep(motion, first);
}

static double cueAt(const Deck *deck, const Block *block, int frame) {
    const Param *cue = &block->param[P_CUE];
    return (cue->frames && frame > 0 ? cue->frames[frame] : cue->value) * deck->rate;
}

/* The target comes from beats, since seconds times the speed is wrong after a tempo change. */
static void followSong(Deck *deck, const Block *block, double step) {
    Playhead *playhead = &deck->playhead;
    double start = playheadStart(playhead, cueAt(deck, block, 0), step);
    double travelled = deck->song.beats / deck->song.beatsPerFrame * step;
    bool isHeard = deck->hasLeftStart && deck->song.playing;
    playheadAim(playhead, positionPlus(positionAt(start), snapFrames(travelled)),
                isHeard ? SYNC_TOLERANCE * deck->rate : 0.0, step);
}

static void placeHead(Deck *deck, const Block *block, double step) {
    Playhead *playhead = &deck->playhead;
    double cue = cueAt(deck, block, 0);
    if (!deck->hasLeftStart) {
        playheadCue(playhead, cue, step);
    } else if (paramChanged(block, P_CUE) && !isnan(cue)) {
        playheadCue(playhead, cue, step);
        deck->song.jumped = false;
    }
    if (isSynced(block) && (deck->song.jumped || !deck->hasLeftStart)) {
        followSong(deck, block, step);
    }
    if (deck->hasRequest) {
        playheadCue(playhead, isnan(deck->request) ? cue : deck->request * deck->rate, step);
        deck->hasLeftStart = true;
        deck->hasRequest = false;
    }
}

static Motion trimmed(Playhead *playhead, Motion motion, int frames, double *steps) {
    double trim = playheadTakeTrim(playhead, motion.step, frames);
    for (int i = 0; motion.steps && i < frames; i++) {
        steps[i] += trim;
    }
    return (Motion){motion.step + trim, motion.steps};
}

/* Stops short where the target leaps, so that the next run can jump after it. */
static Run scrubRun(Deck *deck, const Block *block, int first, double *steps) {
    Playhead *playhead = &deck->playhead;
    const Param *scrub = &block->param[P_SCRUB];
    double chase = 1.0 / (SCRUB_LAG * block->sampleRate);
    double travel = 0.0;
    int frames = 0;
    for (; first + frames < block->frames; frames++) {
        double seconds = paramExactAt(scrub, first + frames);
        double target = playheadStart(playhead, seconds * deck->rate, -1.0);
        double distance = -positionPast(playhead->at, target) - travel;
        if (fabs(distance) > SCRUB_JUMP * deck->rate || !deck->hasLeftStart || playhead->parked) {
            if (frames > 0) {
                break;
            }
            playheadCue(playhead, target, 1.0);
            deck->hasLeftStart = true;
            distance = 0.0;
        }
        steps[frames] = limitStep(distance * chase);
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

/* A run lasts until the next trigger at most. */
static Run freeRun(Deck *deck, const Block *block, Motion motion, int first) {
    Playhead *playhead = &deck->playhead;
    const float *trigger = block->in[IN_TRIGGER];
    motion = motionFrom(motion, first);
    if (gateRises(&deck->triggerHigh, trigger[first])) {
        playheadCue(playhead, cueAt(deck, block, first), headingOf(motion, block->frames - first));
    }
    int end = inputIsPlugged(block, IN_TRIGGER) ? first + 1 : block->frames;
    for (bool high = deck->triggerHigh; end < block->frames && !gateRises(&high, trigger[end]);) {
        end++;
    }
    bool wasParked = playhead->parked != 0;
    Run run = deck->song.playing ? playheadRun(playhead, motion, end - first)
                                 : playheadHold(playhead, end - first);
    gateRises(&deck->triggerHigh, trigger[first + run.frames - 1]);
    if (playhead->parked && !wasParked) {
        deck->doneFrames = maxInt(1, (int)(TRIGGER_LENGTH * block->sampleRate));
    }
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
        int64_t start = (int64_t)playheadStart(&deck->playhead, cueAt(deck, block, 0), step);
        int64_t frames = (int64_t)(CUE_KEPT * deck->rate);
        sampleExpect(deck->sample, step < 0.0 ? start - frames : start, frames);
    }
}

/* Brings the playhead up to date with the controls, and gives its motion through the block. */
static Motion steer(Deck *deck, const Block *block, const DeckOptions *options, double *steps) {
    const Sample *sample = paramLoaded(block, P_FILE);
    if (sample != deck->sample || deck->song.stopped) {
        deck->hasLeftStart = false;
    }
    deck->sample = sample;
    deck->song.playing &= sample || !options->play;
    deck->song.playing &= deck->hasLeftStart || !awaitsTempo(block);
    deck->rate = sample ? sample->sampleRate : block->sampleRate;
    Region region = regionOf(deck, block);
    Motion motion = motionOf(deck, block, options, tempoFactor(deck, block, &region), steps);
    double heading = headingOf(motion, block->frames);
    playheadSetRegion(&deck->playhead, region, heading);
    placeHead(deck, block, heading);
    keepCueReady(deck, block, heading);
    if (!deck->song.playing || deckIsScrubbed(block)) {
        return motion;
    }
    deck->hasLeftStart |= heading != 0.0;
    return trimmed(&deck->playhead, motion, block->frames, steps);
}

void deckProcess(Deck *deck, const Block *block, const DeckOptions *options) {
    double steps[BLOCK_FRAMES];
    bool hadDebt = deck->playhead.debt != 0.0 || deck->song.jumped;
    Motion motion = steer(deck, block, options, steps);
    Run run = {0};
    for (int first = 0; first < block->frames; first += run.frames) {
        run = deckIsScrubbed(block) ? scrubRun(deck, block, first, steps)
                                    : freeRun(deck, block, motion, first);
        run.rate = (float)deck->rate;
        run.jumpFade = jumpFadeOf(deck, block);
        writeOutputs(deck, block, options->firstOutput, &run, first);
        if (options->play) {
            options->play(options->context, &run, first);
        }
    }
    bool isTrimmed = hadDebt || deck->playhead.debt != 0.0;
    deck->cruising = run.sounding && deck->hasLeftStart && !isTrimmed && !deckIsScrubbed(block) &&
                     deck->doneFrames == 0 && !awaitsTempo(block);
    publish(block, R_POSITION, positionFrames(deck->playhead.at) / deck->rate);
    publish(block, R_PLAYING, run.sounding);
}
