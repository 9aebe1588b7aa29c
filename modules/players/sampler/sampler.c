/* Sampler: plays Tidal Cycles' events as SuperDirt does.
 *
 * On the control thread an event's fields become Controls, and those a Hit. On the audio thread the
 * Stage starts a voice for the Hit, and plays it into an Orbit: directly, or through a Treatment.
 */
#include "modules/players/sampler/catalogue.h"
#include "modules/players/sampler/keys.h"
#include "modules/players/sampler/slices.h"
#include "modules/players/sampler/sounds.h"

enum { OUT_MIX, OUT_FIRST_ORBIT };
enum { P_SAMPLES, P_VOICES, P_DIALECT, P_INTERPOLATION };
enum { M_PLAY, M_EXPECT, M_SET_BUS, M_PANIC, M_PRELOAD, M_RESCAN };
enum { ARG_BUS, ARG_VALUE };
enum { R_ACTIVE };

/* What Tidal's `panic` sends as a sound. */
static const char PANIC_SOUND[] = "superpanic";

static const double LARGEST_BUS_VALUE = 1e9;

/* [control] */
static Desk *deskOf(const Setup *setup, Error *error) {
    return deskOpen(setup, setup->params[P_SAMPLES], error);
}

/* [control] A panic goes to the audio thread as an event with no Hit. */
static bool preparePlay(const Setup *setup, Request *request, Error *error) {
    Desk *desk = deskOf(setup, error);
    if (!desk) {
        return false;
    }
    Controls controls;
    controlsRead(&controls, request->fields, request->fieldCount, desk);
    if (strcmp(controls.sound, PANIC_SOUND) == 0) {
        return true;
    }
    int n = (int)controlValue(&controls, &nControl);
    Sound sound = soundOpen(desk, setup->host, controls.sound, n);
    Dialect dialect = (Dialect)setup->params[P_DIALECT].number;
    bool plays = sound.sample && soundPickSlice(&sound, &controls, desk, setup->host);
    Hit *hit = plays ? hitCreate(&controls, sound, dialect, desk, setup->host->sampleRate) : NULL;
    release(sound.sample);
    request->payload = hit;
    request->dropped = !hit;
    request->toSiblings = hit && hit->cut != 0 && hit->cutsEveryOrbit;
    return true;
}

/* [control] */
static bool prepareExpect(const Setup *setup, Request *request, Error *error) {
    bool prepared = preparePlay(setup, request, error);
    request->dropped = true;
    return prepared;
}

/* [any] */
static float busValue(const Value *args) {
    return (float)clampDouble(args[ARG_VALUE].number, -LARGEST_BUS_VALUE, LARGEST_BUS_VALUE);
}

/* [control] */
static bool prepareSetBus(const Setup *setup, Request *request, Error *error) {
    Desk *desk = deskOf(setup, error);
    if (desk) {
        desk->buses[(int)request->args[ARG_BUS].number] = busValue(request->args);
    }
    return desk != NULL;
}

/* [control] */
static bool preparePreload(const Setup *setup, Request *request, Error *error) {
    Desk *desk = deskOf(setup, error);
    if (desk) {
        soundsPreload(desk, setup->host, valueText(request->args[0]));
    }
    request->dropped = true;
    return desk != NULL;
}

/* [control] */
static bool prepareRescan(const Setup *setup, Request *request, Error *error) {
    Desk *desk = deskOf(setup, error);
    if (desk) {
        libraryRescan(setup->host->sounds, desk->banks);
    }
    request->dropped = true;
    return desk != NULL;
}

/* [control] */
static void *prepare(const Setup *setup, Error *error) {
    if (!deskOf(setup, error)) {
        return NULL;
    }
    int voices = (int)setup->params[P_VOICES].number;
    return stagePoolFor(voices, setup->resource, setup->host->sampleRate);
}

/* [control] */
static void *prepareKeys(const Setup *setup, const KeyLayout *layout, Error *error) {
    Desk *desk = deskOf(setup, error);
    Dialect dialect = (Dialect)setup->params[P_DIALECT].number;
    return desk ? keysPrepare(layout, desk, setup->host, dialect) : NULL;
}

/* [control] */
static void init(void *state, const Setup *setup) {
    stageInit(state, setup->host);
}

/* [control] */
static void destroy(void *state) {
    stageDestroy(state);
}

/* [audio] */
static void reset(void *state) {
    stageClear(state);
}

/* [audio] */
static Moment catchUp(Stage *stage, const Block *block) {
    stageUsePool(stage, block->resource, paramInt(block, P_VOICES));
    return (Moment){block->frame, block->frames, block->sampleRate, stage->buses};
}

/* [audio] */
static void handleEvent(void *state, const Event *event, const Block *block) {
    Stage *stage = state;
    Moment now = catchUp(stage, block);
    const Hit *hit = event->payload;
    if (event->method == M_SET_BUS) {
        glideTo(&stage->buses[(int)event->args[ARG_BUS].number], busValue(event->args),
                block->frame + event->offset, block->sampleRate);
    } else if (!hit) {
        stagePanic(stage, event->offset, &now);
    } else if (!event->fromSibling) {
        stageCut(stage, hit, event->offset);
        stageStart(stage, hit, event->offset, &now);
    } else if (paramInt(block, P_DIALECT) == DIALECT_NATIVE) {
        stageCut(stage, hit, event->offset);
    }
}

/* [audio] */
static void handleNote(void *state, const NoteEvent *note, int offset, const Block *block) {
    Moment now = catchUp(state, block);
    keysPlay(state, note, offset, &now);
}

/* [audio] */
INLINE void addOrbit(const Block *block, int port, const Orbit *orbit) {
    for (int side = 0; outputIsUsed(block, port) && side < SIDES; side++) {
        float *restrict out = outputChannel(block, port, side);
        for (int i = 0; i < block->frames; i++) {
            out[i] += orbit->sound[side * BLOCK_FRAMES + i];
        }
    }
}

/* [audio] */
VECTORISED static void processBlock(void *state, const Block *block) {
    Stage *stage = state;
    Moment now = catchUp(stage, block);
    stagePlay(stage, (Interpolation)paramInt(block, P_INTERPOLATION), &now);
    for (int port = 0; port < OUT_FIRST_ORBIT + ORBITS; port++) {
        if (outputIsUsed(block, port)) {
            clearOutput(block, port);
        }
    }
    for (int i = 0; i < ORBITS; i++) {
        Orbit *orbit = &stage->orbits[i];
        if (orbitFinish(orbit, stage->limitsOrbits, &now)) {
            addOrbit(block, OUT_MIX, orbit);
            addOrbit(block, OUT_FIRST_ORBIT + i, orbit);
        }
    }
    publish(block, R_ACTIVE, minInt(stage->pool->count, stage->pool->limit));
}

#define ORBIT_OUTPUT(n)                                                                            \
    [OUT_FIRST_ORBIT + (n)] = {"orbit" #n, "Orbit " #n " alone, with its effects.", .channels = 2}

static const PortInfo outputs[OUT_FIRST_ORBIT + ORBITS] = {
    [OUT_MIX] = {"mix", "All the orbits, in stereo.", .channels = 2},
    ORBIT_OUTPUT(0),
    ORBIT_OUTPUT(1),
    ORBIT_OUTPUT(2),
    ORBIT_OUTPUT(3),
    ORBIT_OUTPUT(4),
    ORBIT_OUTPUT(5),
    ORBIT_OUTPUT(6),
    ORBIT_OUTPUT(7),
    ORBIT_OUTPUT(8),
    ORBIT_OUTPUT(9),
    ORBIT_OUTPUT(10),
    ORBIT_OUTPUT(11),
};

static const char *const dialects[] = {"native", "superdirt", NULL};

static const ParamInfo params[] = {
    [P_SAMPLES] = {"samples", "Folders of banks, searched ahead of those given to samples().",
                   PARAM_TEXT_LIST, .structural = true},
    [P_VOICES] = {"voices", "How many sounds may play at once. One more fades out the oldest.",
                  PARAM_INTEGER, .min = 1, .max = 16384, .initial = 512, .structural = true},
    [P_DIALECT] = {"dialect", "Whose rules hold for cut, unit s, and sustain together with legato.",
                   PARAM_CHOICE, .choices = dialects},
    [P_INTERPOLATION] = INTERPOLATION_PARAM,
};

static const ParamInfo busArgs[] = {
    [ARG_BUS] = {"bus", "Which bus.", PARAM_INTEGER, .max = BUSES - 1},
    [ARG_VALUE] = {"value", "In the unit of the controls that follow it.", PARAM_NUMBER,
                   .min = -INFINITY, .max = INFINITY},
};

static const ParamInfo preloadArgs[] = {
    {"bank", "The bank's name. Without it, every bank.", PARAM_TEXT, .optional = true},
};

static const MethodInfo methods[] = {
    [M_PLAY] = {"play", "Plays one event of Tidal's controls, such as { s = \"bd\", speed = 2 }.",
                .takesFields = true, .prepare = preparePlay, .listFields = catalogueControls},
    [M_EXPECT] = {"expect", "Loads what an event will need, and plays nothing.",
                  .takesFields = true, .prepare = prepareExpect, .listFields = catalogueControls},
    [M_SET_BUS] = {"set_bus", "Moves a control bus. A control whose value is \"c2\" follows bus 2.",
                   LIST_OF(busArgs), .prepare = prepareSetBus},
    [M_PANIC] = {"panic", "Fades out every voice, and turns off the delays and reverbs."},
    [M_PRELOAD] = {"preload", "Decodes a bank now, and keeps it in memory.", LIST_OF(preloadArgs),
                   .prepare = preparePreload},
    [M_RESCAN] = {"rescan", "Notices sound files that have come, gone or changed.",
                  .prepare = prepareRescan},
};

static const ReadoutInfo readouts[] = {
    [R_ACTIVE] = {"active", "How many voices are playing."},
};

const ModuleType samplerModule = {
    .name = "Sampler",
    .doc = "Plays banks of samples by the controls of Tidal Cycles, as SuperDirt does.",
    .family = "Players",
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .methods = LIST_OF(methods),
    .readouts = LIST_OF(readouts),
    .startsSilent = true,
    .timesOwnEvents = true,
    .keyboard = &(const Keyboard){.needsSounds = true, prepareKeys, handleNote},
    .stateSize = sizeof(Stage),
    .init = init,
    .destroy = destroy,
    .prepare = prepare,
    .reset = reset,
    .handleEvent = handleEvent,
    .processBlock = processBlock,
};
