/* Looper: records its input on the bar, and plays it round while more is dubbed over it. */
#include "core/graph/contract/stepper.h"
#include "core/voice/onset.h"
#include "core/voice/pool.h"
#include "modules/players/looper/saving.h"

enum { IN_SIGNAL };
enum { OUT_SOUND };
enum { P_BARS, P_QUANTIZE, P_FEEDBACK, P_SPEED, P_SYNC, P_GAIN, P_DRY, P_INTERPOLATION };
enum { M_RECORD, M_OVERDUB, M_PLAY, M_STOP, M_CLEAR, M_SAVE };
enum { A_FILE, A_OVERWRITE };
enum { R_RECORDING, R_OVERDUBBING, R_PLAYING, R_WAITING, R_POSITION, R_DURATION };

static const double LONGEST_SECONDS = 64.0;

/* A voice has faded out before a new take's first frame is stored. */
enum { FADE_FRAMES = TAKE_LAG / 2 };

/* A shorter take has no room for the fade at its seam, and is dropped. */
enum { SHORTEST_LOOP = 2 * TAKE_LAG };

static const PortInfo inputs[] = {
    [IN_SIGNAL] = {"input", "What is recorded.", .channels = 2},
};

static const PortInfo outputs[] = {
    [OUT_SOUND] = {"output", "The loop and the input, in stereo.", .channels = 2},
};

static const ParamInfo params[] = {
    [P_BARS] = {"bars", "If set, a recording ends by itself after this long, and plays.",
                PARAM_NUMBER, .min = 1.0 / 16, .max = 1024, .optional = true},
    [P_QUANTIZE] = {"quantize", "Calls wait for a multiple of this on the transport. 0 is at once.",
                    PARAM_NUMBER, "beats", .max = 1024, .initial = 4},
    [P_FEEDBACK] = {"feedback", "How much of the older layers stays on each lap of an overdub.",
                    .max = 1, .initial = 1},
    [P_SPEED] = {"speed", "2 is twice as fast, and negative is backwards. Overdubs follow it.",
                 .min = -MAX_SPEED, .max = MAX_SPEED, .initial = 1},
    [P_SYNC] = {"sync", "The loop follows the tempo, and pauses and stops with the transport.",
                PARAM_SWITCH, .initial = 1},
    [P_GAIN] = {"gain", "The level of the loop.", .max = 16, .initial = 1},
    [P_DRY] = {"dry", "The level at which the input passes through.", .max = 1, .initial = 1},
    [P_INTERPOLATION] = INTERPOLATION_PARAM,
};

static const ParamInfo saveArgs[] = {
    [A_FILE] = {"file", "Its extension picks the format.", PARAM_TEXT},
    [A_OVERWRITE] = {"overwrite", "Lets it replace a file. A patch needs --overwrite for that.",
                     PARAM_SWITCH},
};

/* [control] */
static bool prepareSave(const Setup *setup, Request *request, Error *error) {
    const Value *args = request->args;
    bool replace = setup->host->overwrite || args[A_OVERWRITE].number != 0.0;
    request->payload = saveCreate(setup, valueText(args[A_FILE]), replace, error);
    request->dropped = setup->host->dryRun;
    return request->payload != NULL;
}

static const MethodInfo methods[] = {
    [M_RECORD] = {"record", "Records a new loop from the next bar, for up to 64 seconds."},
    [M_OVERDUB] = {"overdub", "Adds the input to the loop from the next bar, or records one."},
    [M_PLAY] = {"play", "On the next bar, ends a recording or an overdub, or plays from the top."},
    [M_STOP] = {"stop", "Falls silent on the next bar, and keeps the loop."},
    [M_CLEAR] = {"clear", "Forgets the loop at once, and any call that is waiting."},
    [M_SAVE] = {"save", "Writes the loop as it is now to a sound file.", LIST_OF(saveArgs),
                .options = 1, .prepare = prepareSave},
};

static const ReadoutInfo readouts[] = {
    [R_RECORDING] = {"recording", "Whether the first take is being recorded.", .isSwitch = true},
    [R_OVERDUBBING] = {"overdubbing", "Whether a layer is being added.", .isSwitch = true},
    [R_PLAYING] = {"playing", "Whether the loop is sounding.", .isSwitch = true},
    [R_WAITING] = {"waiting", "Whether a call is waiting for its bar.", .isSwitch = true},
    [R_POSITION] = {"position", "How far into the loop the playhead is.", "s"},
    [R_DURATION] = {"duration", "The length of the loop, or 0 if there is none.", "s"},
};

typedef enum { MODE_SILENT, MODE_RECORDING, MODE_PLAYING, MODE_DUBBING } Mode;

typedef struct {
    Take take;
    VoicePool *pool;
    Voice *voice; /* the one that is not fading out, or NULL */
    Stepper stepper;
    Mode mode;
    Mode wanted; /* from the next bar */
    bool waits;
    bool halts;      /* the transport does, on the first frame of this block */
    bool paused;     /* by the transport */
    double pausedAt; /* frames into the loop */
    double beats;    /* the length of the take */
} Looper;

/* [control] */
static void *prepare(const Setup *setup, Error *error) {
    (void)setup, (void)error;
    return saveQueueCreate();
}

/* [control] */
static bool service(const Setup *setup, Error *error) {
    return saveQueueWrite(setup->resource, error);
}

/* [control] */
static void init(void *state, const Setup *setup) {
    Looper *looper = state;
    double sampleRate = setup->host->sampleRate;
    looper->take.sample =
        sampleCreate(2, TAKE_START + (int64_t)(LONGEST_SECONDS * sampleRate), sampleRate);
    looper->pool = voicePoolCreate(1, sizeof(Voice), sampleRate);
}

/* [control] */
static void destroy(void *state) {
    Looper *looper = state;
    release(looper->pool);
    release(looper->take.sample);
}

/* The rest is [audio]. */

static void silence(Looper *looper) {
    voicePoolRelease(looper->pool, 0, FADE_FRAMES);
    looper->voice = NULL;
    looper->paused = false;
    looper->take.dubIsInStep = false;
}

static void forget(Looper *looper) {
    silence(looper);
    takeBegin(&looper->take);
    looper->mode = MODE_SILENT;
    looper->beats = 0.0;
}

static void reset(void *state) {
    Looper *looper = state;
    forget(looper);
    voicePoolStop(looper->pool);
}

static void setTimingInfo(void *state, const TransportState *transport) {
    Looper *looper = state;
    looper->halts = looper->stepper.transport.playing && !transport->playing;
    stepperFollow(&looper->stepper, transport);
}

static void handleEvent(void *state, const Event *event, const Block *block) {
    static const Mode modes[] = {[M_RECORD] = MODE_RECORDING,
                                 [M_OVERDUB] = MODE_DUBBING,
                                 [M_PLAY] = MODE_PLAYING,
                                 [M_STOP] = MODE_SILENT};
    Looper *looper = state;
    if (event->method == M_SAVE) {
        takeFlush(&looper->take);
        saveQueueAdd(block->resource, event->payload, looper->take.length);
    } else if (event->method == M_CLEAR) {
        forget(looper);
        looper->waits = false;
    } else {
        looper->wanted = modes[event->method];
        looper->waits = true;
    }
}

static void sound(Looper *looper, double from, const Block *block) {
    silence(looper);
    Region region = takeRegion(&looper->take);
    looper->voice = voicePoolTake(looper->pool, 0);
    voiceStart(looper->voice, &(VoiceSpec){.sample = looper->take.sample,
                                           .outputRate = block->sampleRate,
                                           .gains = {1.0F, 1.0F},
                                           .from = region.from,
                                           .to = region.to,
                                           .skip = from,
                                           .loops = true,
                                           .speed = 1.0,
                                           .fadeIn = from > 0.0 ? FADE_FRAMES : 0.0});
    voiceSoftenOnset(looper->voice, FADE_FRAMES);
}

/* NaN unless `bars` is set. */
static double beatsWanted(const Looper *looper, const Block *block) {
    return block->param[P_BARS].value * looper->stepper.transport.beatsPerBar;
}

/* A bar is seldom a whole number of frames. The loop must know what it was meant to be. */
static void snapBeats(Looper *looper, double unit) {
    double nearest = unit * round(looper->beats / unit);
    if (fabs(nearest - looper->beats) < 2.0 * looper->stepper.transport.beatsPerFrame) {
        looper->beats = nearest;
    }
}

static void endRecording(Looper *looper, const Block *block) {
    if (looper->take.length < SHORTEST_LOOP) {
        forget(looper);
        return;
    }
    takeClose(&looper->take);
    snapBeats(looper, beatsWanted(looper, block));
    snapBeats(looper, block->param[P_QUANTIZE].value);
}

static void enter(Looper *looper, Mode mode, const Block *block) {
    if (looper->mode == MODE_RECORDING) {
        endRecording(looper, block);
    }
    bool isEmpty = looper->take.length == 0;
    if (mode == MODE_RECORDING || (mode == MODE_DUBBING && isEmpty)) {
        forget(looper);
        mode = MODE_RECORDING;
    } else if (mode == MODE_SILENT || isEmpty) {
        silence(looper);
        mode = MODE_SILENT;
    } else if (!looper->voice || (mode == MODE_PLAYING && looper->mode == MODE_PLAYING)) {
        sound(looper, 0.0, block);
    }
    looper->mode = mode;
}

/* Takes the call that is waiting. Without one, a recording goes on to play. */
static void moveOn(Looper *looper, const Block *block) {
    enter(looper, looper->waits ? looper->wanted : MODE_PLAYING, block);
    looper->waits = false;
}

static double positionOf(const Looper *looper) {
    if (looper->voice) {
        return voicePosition(looper->voice) - TAKE_START;
    }
    return looper->paused ? looper->pausedAt : 0.0;
}

static void obeyTransport(Looper *looper, const Block *block) {
    const TransportState *transport = &looper->stepper.transport;
    bool follows = paramOn(block, P_SYNC);
    if (looper->halts && follows && looper->mode == MODE_RECORDING) {
        enter(looper, MODE_PLAYING, block);
    }
    if (looper->halts && follows && looper->voice) {
        looper->pausedAt = positionOf(looper);
        silence(looper);
        looper->paused = true;
    }
    if (transport->lastCommand == TRANSPORT_STOP) {
        looper->pausedAt = 0.0;
    }
    if (looper->paused && (transport->playing || !follows)) {
        sound(looper, looper->pausedAt, block);
    }
}

/* What keeps the loop to its number of beats, at this tempo and to a fraction of a frame. */
static double tempoSpeed(const Looper *looper, const Block *block) {
    if (!looper->voice || !paramOn(block, P_SYNC)) {
        return 1.0;
    }
    double frames = snapFrames(looper->beats / looper->stepper.transport.beatsPerFrame);
    return (double)looper->take.length / frames;
}

static void runInOneMode(Looper *looper, const Block *block, int first, int end) {
    int frames = end - first;
    const Param *speed = &block->param[P_SPEED];
    double steady = tempoSpeed(looper, block) * (speed->frames ? 1.0 : speed->value);
    double speeds[BLOCK_FRAMES];
    for (int i = 0; i < frames; i++) {
        speeds[i] = speed->frames ? steady * speed->frames[first + i] : steady;
    }
    const float *sides[] = {inputChannel(block, IN_SIGNAL, 0) + first,
                            inputChannel(block, IN_SIGNAL, 1) + first};
    takeHear(&looper->take, sides, speeds, frames);
    if (looper->mode == MODE_RECORDING) {
        takeRecord(&looper->take, frames);
        looper->beats += frames * looper->stepper.transport.beatsPerFrame;
    }

    Position playhead = looper->voice ? looper->voice->head.at : (Position){0};
    for (int i = 0; i < looper->pool->count; i++) {
        looper->pool->voices[i]->speed = steady;
    }
    voicePoolPlay(looper->pool, &(VoiceBlock){block->out[OUT_SOUND] + first, 2, frames,
                                              paramInt(block, P_INTERPOLATION),
                                              speed->frames ? speed->frames + first : NULL});
    const Param *feedback = &block->param[P_FEEDBACK];
    takeDub(&looper->take, playhead, looper->mode == MODE_DUBBING && looper->voice,
            (Control){feedback->value, feedback->frames ? feedback->frames + first : NULL}, frames);
}

/* How much longer the take may run. fmin passes over the NaN of an unset `bars`. */
static double framesToRecord(const Looper *looper, const Block *block) {
    double beats = beatsWanted(looper, block) - looper->beats;
    double frames = round(beats / looper->stepper.transport.beatsPerFrame);
    return fmax(fmin(frames, (double)takeRoom(&looper->take)), 0.0);
}

static void run(Looper *looper, const Block *block, int first, int end) {
    while (first < end) {
        double left = looper->mode == MODE_RECORDING ? framesToRecord(looper, block) : INFINITY;
        if (left == 0.0) {
            moveOn(looper, block);
            continue;
        }
        int frames = (int)fmin(left, end - first);
        runInOneMode(looper, block, first, first + frames);
        first += frames;
    }
}

/* A take that has no room for another bar ends on this one. */
static void passBarLine(Looper *looper, const Block *block) {
    double bar = block->param[P_QUANTIZE].value / looper->stepper.transport.beatsPerFrame;
    bool isFull = looper->mode == MODE_RECORDING && (double)takeRoom(&looper->take) < bar;
    if (looper->waits || isFull) {
        moveOn(looper, block);
    }
}

static void mixOutput(const Block *block) {
    for (int c = 0; c < 2; c++) {
        const float *in = inputChannel(block, IN_SIGNAL, c);
        float *out = outputChannel(block, OUT_SOUND, c);
        for (int i = 0; i < block->frames; i++) {
            out[i] = out[i] * paramAt(&block->param[P_GAIN], i) +
                     in[i] * paramAt(&block->param[P_DRY], i);
        }
    }
}

static void publishAll(const Looper *looper, const Block *block) {
    publish(block, R_RECORDING, looper->mode == MODE_RECORDING);
    publish(block, R_OVERDUBBING, looper->mode == MODE_DUBBING);
    publish(block, R_PLAYING, looper->voice != NULL);
    publish(block, R_WAITING, looper->waits);
    publish(block, R_POSITION, positionOf(looper) / block->sampleRate);
    publish(block, R_DURATION, (double)looper->take.length / block->sampleRate);
}

static void processBlock(void *state, const Block *block) {
    Looper *looper = state;
    obeyTransport(looper, block);
    StepGrid bars = {block->param[P_QUANTIZE].value};
    bool isQuantized = bars.interval >= looper->stepper.transport.beatsPerFrame;
    bool stopsHalted = looper->wanted == MODE_SILENT && !looper->stepper.transport.playing;
    if (looper->waits && (!isQuantized || stopsHalted)) {
        moveOn(looper, block);
    }
    clearOutput(block, OUT_SOUND);
    int done = 0;
    for (DueStep line; isQuantized && stepperNext(&looper->stepper, bars, block->frames, &line);) {
        run(looper, block, done, line.offset);
        passBarLine(looper, block);
        done = line.offset;
    }
    run(looper, block, done, block->frames);
    mixOutput(block);
    saveQueueCopy(block->resource, &looper->take);
    publishAll(looper, block);
}

const ModuleType looperModule = {
    .name = "Looper",
    .doc = "Records its input on the bar, plays it round at any speed, and overdubs.",
    .family = "Players",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .methods = LIST_OF(methods),
    .readouts = LIST_OF(readouts),
    .isEffect = true,
    .hasTail = true,
    .stateSize = sizeof(Looper),
    .init = init,
    .destroy = destroy,
    .prepare = prepare,
    .service = service,
    .reset = reset,
    .setTimingInfo = setTimingInfo,
    .handleEvent = handleEvent,
    .processBlock = processBlock,
};
