/* Looper: records its input on the bar, and plays it round while more is dubbed over it. */
#include "modules/players/looper/schedule.h"

enum { IN_SIGNAL, IN_RECORD, IN_OVERDUB, IN_PLAY, IN_STOP, IN_UNDO, IN_REDO, IN_CLEAR };
enum { OUT_SOUND };
enum { P_BARS, P_QUANTIZE, P_FEEDBACK, P_SPEED, P_SYNC, P_GAIN, P_DRY, P_INTERPOLATION, P_LATENCY };
enum {
    M_RECORD,
    M_OVERDUB,
    M_PLAY,
    M_STOP,
    M_CLEAR,
    M_SAVE,
    M_UNDO,
    M_REDO,
    M_CANCEL,
    M_MULTIPLY,
    M_LOAD,
};
enum { A_FILE, A_OVERWRITE };
enum { A_BEATS = A_FILE + 1, A_ORIGIN, A_PLAY, A_MEND };
enum {
    R_RECORDING,
    R_OVERDUBBING,
    R_PLAYING,
    R_WAITING,
    R_POSITION,
    R_DURATION,
    R_STOPPED,
    R_BEATS,
    R_ORIGIN,
    R_UNDOS,
    R_REDOS,
    R_REVISION,
    R_SAVING,
    R_COMPENSATION,
};

static const PortInfo inputs[] = {
    [IN_SIGNAL] = {"input", "What is recorded.", .channels = 2},
    [IN_RECORD] = {"record", "A foot switch: as it rises it records, or ends the take and plays.",
                   .channels = 1},
    [IN_OVERDUB] = {"overdub", "As it rises it starts a layer, or ends one.", .channels = 1},
    [IN_PLAY] = {"play", "As it rises it plays, or stops a loop that is just playing.",
                 .channels = 1},
    [IN_STOP] = {"stop", "As it rises it stops.", .channels = 1},
    [IN_UNDO] = {"undo", "As it rises it takes a step back.", .channels = 1},
    [IN_REDO] = {"redo", "As it rises it takes that step again.", .channels = 1},
    [IN_CLEAR] = {"clear", "As it rises it clears.", .channels = 1},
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
    [P_LATENCY] = {"latency",
                   "Added to the device's round trip, by which what is recorded is moved earlier.",
                   PARAM_NUMBER, "s", -LONGEST_LATENCY_SECONDS, LONGEST_LATENCY_SECONDS},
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
    request->payload = saveCreate(setup->host, valueText(args[A_FILE]), replace, error);
    request->dropped = setup->host->dryRun;
    return request->payload != NULL;
}

static const ParamInfo multiplyArgs[] = {
    {"times", "How many laps of the loop make the new one.", PARAM_INTEGER, .min = 1, .max = 1024},
};

static const ParamInfo loadArgs[] = {
    [A_FILE] = {"file", "A path, or a sound's name.", PARAM_TEXT, .load = loadSampleParam},
    [A_BEATS] = {"beats", "Its length, for `sync` to fit it to. Unset, it keeps its own speed.",
                 PARAM_NUMBER, "beats", .min = 1e-6, .max = 1e6, .optional = true},
    [A_ORIGIN] = {"origin", "If set it comes in at once, as if its top had been on this beat.",
                  PARAM_NUMBER, "beats", .min = -1e9, .max = 1e9, .optional = true},
    [A_PLAY] = {"play", "Whether it plays.", PARAM_SWITCH, .initial = 1},
    [A_MEND] = {"mend", "Fades the seam if that would click.", PARAM_SWITCH, .initial = 1},
};

/* [control] */
static bool prepareLoad(const Setup *setup, Request *request, Error *error) {
    const Value *args = request->args;
    double seam = args[A_MEND].number != 0.0 ? LOOP_FADE_SECONDS : 0.0;
    request->payload = loadCreate(setup->host, valueLoaded(args[A_FILE]), seam, error);
    request->dropped = setup->host->dryRun;
    return request->payload != NULL;
}

static const MethodInfo methods[] = {
    [M_RECORD] = {"record", "Records a new loop from the next bar, for up to 30 minutes.",
                  .undoneBy = "undo"},
    [M_OVERDUB] = {"overdub", "Adds the input to the loop from the next bar, or records one.",
                   .undoneBy = "undo"},
    [M_PLAY] = {"play", "On the next bar, ends a recording or an overdub, or plays from the top."},
    [M_STOP] = {"stop", "Falls silent on the next bar, and keeps the loop."},
    [M_CLEAR] = {"clear", "Empties the Looper at once, and drops any call that is waiting.",
                 .undoneBy = "undo"},
    [M_SAVE] = {"save", "Writes the loop as it is now to a sound file.", LIST_OF(saveArgs),
                .options = 1, .prepare = prepareSave},
    [M_UNDO] = {"undo", "Takes back the last layer, take, multiply, load or clear, at once.",
                .undoneBy = "redo"},
    [M_REDO] = {"redo", "Brings back what was last undone, at once.", .undoneBy = "undo"},
    [M_CANCEL] = {"cancel", "Drops the calls that are waiting for their bar."},
    [M_MULTIPLY] = {"multiply", "On the next bar, makes the loop so many times as long.",
                    LIST_OF(multiplyArgs), .undoneBy = "undo"},
    [M_LOAD] = {"load", "On the next bar, makes a sound file the loop.", LIST_OF(loadArgs),
                .options = 4, .prepare = prepareLoad, .undoneBy = "undo"},
};

static const ReadoutInfo readouts[] = {
    [R_RECORDING] = {"recording", "Whether the first take is being recorded.", .isSwitch = true},
    [R_OVERDUBBING] = {"overdubbing", "Whether a layer is being added.", .isSwitch = true},
    [R_PLAYING] = {"playing", "Whether the loop is sounding.", .isSwitch = true},
    [R_WAITING] = {"waiting", "Whether a call is waiting for its bar.", .isSwitch = true},
    [R_POSITION] = {"position", "How far into the loop the playhead is.", "s"},
    [R_DURATION] = {"duration", "The length of the loop, or 0 if there is none.", "s"},
    [R_STOPPED] = {"stopped", "Whether it holds a loop that was stopped, and not just paused.",
                   .isSwitch = true},
    [R_BEATS] = {"beats", "The length of the loop on the transport.", "beats"},
    [R_ORIGIN] = {"origin", "A beat on which the loop's top falls, as `load` takes it.", "beats"},
    [R_UNDOS] = {"undos", "How many steps can be taken back."},
    [R_REDOS] = {"redos", "How many steps can be taken again."},
    [R_REVISION] = {"revision", "A count that rises whenever the loop's sound changes."},
    [R_SAVING] = {"saving", "Whether a file is still being written.", .isSwitch = true},
    [R_COMPENSATION] = {"compensation", "How much earlier a recording is moved, in all.", "s"},
};

/* [control] */
static void init(void *state, const Setup *setup) {
    deckInit(&((Looper *)state)->deck, setup->resource, setup->host->sampleRate);
}

/* [control] */
static void destroy(void *state) {
    Looper *looper = state;
    callsDestroy(&looper->calls);
    deckDestroy(&looper->deck);
}

/* The rest is [audio]. */

static void reset(void *state) {
    Deck *deck = &((Looper *)state)->deck;
    if (deck->hasRun && deck->reel->player == deck) {
        deckClear(deck);
    }
    deck->voice = NULL;
    voicePoolStop(deck->pool);
}

static void setTimingInfo(void *state, const TransportState *transport) {
    Looper *looper = state;
    deckFollow(&looper->deck, transport);
    stepperFollow(&looper->stepper, transport);
}

static int latencyOf(const Block *block) {
    double frames = block->param[P_LATENCY].value * block->sampleRate;
    frames += inputLateness(block, IN_SIGNAL);
    return (int)round(clampDouble(frames, 0.0, LONGEST_LATENCY_SECONDS * block->sampleRate));
}

static bool attend(Looper *looper, const Block *block) {
    DeckKnobs knobs = {
        .speed = block->param[P_SPEED].target,
        .syncs = paramOn(block, P_SYNC),
        .takeBeats = block->param[P_BARS].value * looper->deck.transport.beatsPerBar,
        .gridBeats = block->param[P_QUANTIZE].value,
        .latency = latencyOf(block),
    };
    return deckAttend(&looper->deck, knobs, block->frame);
}

static void handleEvent(void *state, const Event *event, const Block *block) {
    static const Order orders[] = {
        [M_RECORD] = ORDER_RECORD, [M_OVERDUB] = ORDER_OVERDUB, [M_PLAY] = ORDER_PLAY,
        [M_STOP] = ORDER_STOP,     [M_CLEAR] = ORDER_CLEAR,     [M_UNDO] = ORDER_UNDO,
        [M_REDO] = ORDER_REDO,     [M_CANCEL] = ORDER_CANCEL};
    Looper *looper = state;
    Calls *calls = &looper->calls;
    Deck *deck = &looper->deck;
    const Value *args = event->args;
    if (!attend(looper, block)) {
        return;
    }
    if (event->method == M_SAVE) {
        reelSave(deck->reel, event->payload);
    } else if (event->method == M_MULTIPLY) {
        callsAskToMultiply(calls, (int)args[0].number, event->id);
    } else if (event->method == M_LOAD) {
        Entrance entrance = {args[A_BEATS].number, args[A_ORIGIN].number, args[A_PLAY].number != 0};
        callsAskForLoad(calls, deck, event->payload, entrance, event->id);
    } else if (event->undoes) {
        callsTakeBack(calls, deck, orders[event->method], event->id, event->undoes);
    } else {
        callsObey(calls, deck, orders[event->method], event->id);
    }
    callsTakeEdits(calls, deck);
}

static Stretch stretchOf(const Block *block) {
    return (Stretch){
        .in = {inputChannel(block, IN_SIGNAL, 0), inputChannel(block, IN_SIGNAL, 1)},
        .out = block->out[OUT_SOUND],
        .frames = block->frames,
        .speed = &block->param[P_SPEED],
        .feedback = CONTROL_OF(block->param[P_FEEDBACK]),
        .interpolation = paramInt(block, P_INTERPOLATION),
    };
}

VECTORISED static void mixOutput(const Block *block) {
    Control dry = CONTROL_OF(block->param[P_DRY]);
    scaleOutput(block, OUT_SOUND, P_GAIN);
    for (int c = 0; c < 2; c++) {
        const float *restrict in = inputChannel(block, IN_SIGNAL, c);
        float *restrict out = outputChannel(block, OUT_SOUND, c);
        for (int i = 0; i < block->frames; i++) {
            out[i] += in[i] * controlAt(dry, i);
        }
    }
}

static void publishAll(const Looper *looper, const Block *block) {
    const Deck *deck = &looper->deck;
    const Reel *reel = deck->reel;
    const LoopStep *step = deckStep(deck);
    publish(block, R_RECORDING, deck->mode == MODE_RECORDING);
    publish(block, R_OVERDUBBING, deck->mode == MODE_DUBBING);
    publish(block, R_PLAYING, deck->voice != NULL);
    publish(block, R_WAITING, callsWait(&looper->calls));
    publish(block, R_POSITION, positionFrames(step->place.at) / block->sampleRate);
    publish(block, R_DURATION, (double)deckLength(deck) / block->sampleRate);
    publish(block, R_STOPPED, deck->mode == MODE_SILENT && step->loop);
    publish(block, R_BEATS, step->beats);
    publish(block, R_ORIGIN, step->place.origin);
    publish(block, R_UNDOS, reel->history.present);
    publish(block, R_REDOS, reel->history.last - reel->history.present);
    publish(block, R_REVISION, (double)reel->revision);
    publish(block, R_SAVING, atomic_load(&reel->transfers.savesLeft) > 0);
    publish(block, R_COMPENSATION, deck->knobs.latency / block->sampleRate);
}

static void processBlock(void *state, const Block *block) {
    Looper *looper = state;
    Stretch whole = stretchOf(block);
    clearOutput(block, OUT_SOUND);
    deckFollowKnob(&looper->deck, &block->param[P_SPEED], block->frame);
    if (attend(looper, block)) {
        deckObeyTransport(&looper->deck);
        callsTakeDue(&looper->calls, &looper->deck);
        uint8_t presses[BLOCK_FRAMES] = {0};
        bool anyPress = switchesFindPresses(looper->switches, block, IN_RECORD, presses);
        scheduleRun(looper, &whole, anyPress ? presses : NULL);
        reelPassOnSaves(looper->deck.reel);
        publishAll(looper, block);
    } else {
        deckPlay(&looper->deck, &whole);
    }
    mixOutput(block);
}

const ModuleType looperModule = {
    .name = "Looper",
    .doc = "Records its input on the bar, plays it round at any speed, and overdubs, with undo.",
    .family = "Players",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .methods = LIST_OF(methods),
    .readouts = LIST_OF(readouts),
    .isEffect = true,
    .hasTail = true,
    .hearsAtOnce = true, /* a fade would blunt a hit on its first frame: see intakeWake */
    .keepsResource = true,
    .stateSize = sizeof(Looper),
    .init = init,
    .destroy = destroy,
    .prepare = reelPrepare,
    .service = reelService,
    .reset = reset,
    .setTimingInfo = setTimingInfo,
    .handleEvent = handleEvent,
    .processBlock = processBlock,
};
