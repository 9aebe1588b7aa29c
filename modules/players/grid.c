/* Grid: a step sequencer of samples, on the transport. */
#include "core/dsp/lag.h"
#include "core/graph/contract/module.h"
#include "core/graph/contract/stepper.h"
#include "core/voice/pool.h"

enum { MAX_STEPS = 1024, MAX_COLUMNS = 32, MAX_SLOTS = 128 };

/* A lane plays one sound at a time. Each column has one, as has each kind of preview, and each slot
 * that is played by hand. */
enum {
    LANE_CELL_PREVIEW = MAX_COLUMNS,
    LANE_FILE_PREVIEW,
    LANE_FIRST_SLOT,
    LANE_COUNT = LANE_FIRST_SLOT + MAX_SLOTS,
};

enum { OUT_SOUND };
enum { P_STEPS, P_COLUMNS, P_STEPS_PER_BEAT, P_SWING, P_RISE, P_FALL, P_GAIN, P_INTERPOLATION };
enum {
    M_LOAD,
    M_UNLOAD,
    M_SET_CELL,
    M_CLEAR_CELL,
    M_PLAY_SLOT,
    M_PREVIEW_CELL,
    M_PREVIEW,
    M_STOP_PREVIEW,
};
enum { A_STEP, A_COLUMN, A_CELL_SLOT };
enum { R_ACTIVE, R_STEP };

/* After this many time constants a fall has reached -120 dB. */
static const double FALL_TO_SILENCE = 13.8;

/* Nearer to its target than this, a volume has arrived. */
static const double ARRIVED = 1e-8;

static const PortInfo outputs[] = {
    [OUT_SOUND] = {"output", "All the columns, in stereo.", .channels = 2},
};

static const ParamInfo params[] = {
    [P_STEPS] = {"steps", "The length of the pattern. Cells beyond it are kept.", PARAM_INTEGER,
                 .min = 1, .max = MAX_STEPS, .initial = 16},
    [P_COLUMNS] = {"columns", "How many columns play, each one sound at a time.", PARAM_INTEGER,
                   .min = 1, .max = MAX_COLUMNS, .initial = 4},
    [P_STEPS_PER_BEAT] = {"steps_per_beat", "4 makes a step a sixteenth note.", PARAM_NUMBER,
                          .min = 1.0 / 64, .max = 64, .initial = 4},
    [P_SWING] = {"swing", "Delays every second step by this share of a step: 1/3 is a shuffle.",
                 .max = MAX_SWING},
    [P_RISE] = {"rise", "The time constant of a rising volume. 0 keeps a drum's attack.",
                .unit = "s", .max = 1, .initial = 0.006, .instant = true},
    [P_FALL] = {"fall", "The time constant of a falling volume.", .unit = "s", .max = 1,
                .initial = 0.012, .instant = true},
    [P_GAIN] = {"gain", "The level of the whole grid.", .max = 16, .initial = 1},
    [P_INTERPOLATION] = INTERPOLATION_PARAM,
};

// clang-format off
#define SLOT_ARG {"slot", "A place for a sample.", PARAM_INTEGER, .min = 1, .max = MAX_SLOTS}
#define FILE_ARG {"file", "A path, or a sound's name.", PARAM_TEXT, .load = loadSampleParam}
#define CELL_ARGS                                                                                  \
    {"step", "The cell's step.", PARAM_INTEGER, .min = 1, .max = MAX_STEPS},                       \
    {"column", "The cell's column.", PARAM_INTEGER, .min = 1, .max = MAX_COLUMNS}
#define SOUND_OPTIONS                                                                              \
    {"volume", "A linear gain.", PARAM_NUMBER, .max = 16, .initial = 1},                           \
    {"pitch", "Changes the speed too.", PARAM_NUMBER, "semitones", .min = -48, .max = 48}
// clang-format on

static const ParamInfo slotArgs[] = {SLOT_ARG};
static const ParamInfo loadArgs[] = {SLOT_ARG, FILE_ARG};
static const ParamInfo cellArgs[] = {CELL_ARGS};
static const ParamInfo setCellArgs[] = {CELL_ARGS, SLOT_ARG, SOUND_OPTIONS};
static const ParamInfo playSlotArgs[] = {SLOT_ARG, SOUND_OPTIONS};
static const ParamInfo previewArgs[] = {FILE_ARG, SOUND_OPTIONS};

/* [control] */
static bool warmSlot(const Setup *setup, Request *request, Error *error) {
    (void)setup, (void)error;
    sampleWarm(valueLoaded(request->args[1]), 0);
    return true;
}

/* [control] */
static bool warmPreview(const Setup *setup, Request *request, Error *error) {
    (void)setup, (void)error;
    sampleWarm(valueLoaded(request->args[0]), 0);
    return true;
}

static bool checkWithin(const char *name, Value value, Value count, Error *error) {
    return value.number <= count.number ||
           FAIL(error, "%s must be from 1 to %g, the grid's number of %ss, not %g", name,
                count.number, name, value.number);
}

/* [control] */
static bool checkCell(const Setup *setup, Request *request, Error *error) {
    return checkWithin("step", request->args[A_STEP], setup->params[P_STEPS], error) &&
           checkWithin("column", request->args[A_COLUMN], setup->params[P_COLUMNS], error);
}

static const MethodInfo methods[] = {
    [M_LOAD] = {"load", "Puts a file in a slot, for any number of cells to play.",
                LIST_OF(loadArgs), .role = METHOD_SETTING, .eraser = M_UNLOAD, .prepare = warmSlot},
    [M_UNLOAD] = {"unload", "Fades a slot's sounds out and empties it. Its cells then rest.",
                  LIST_OF(slotArgs), .role = METHOD_ERASER},
    [M_SET_CELL] = {"set_cell", "Fills a cell. If it is sounding, its volume and pitch follow.",
                    LIST_OF(setCellArgs), .options = 2, .role = METHOD_SETTING,
                    .eraser = M_CLEAR_CELL, .prepare = checkCell},
    [M_CLEAR_CELL] = {"clear_cell", "Empties a cell, and fades it out if it is sounding.",
                      LIST_OF(cellArgs), .role = METHOD_ERASER, .prepare = checkCell},
    [M_PLAY_SLOT] = {"play_slot", "Plays a slot now, beside the sequence.", LIST_OF(playSlotArgs),
                     .options = 2},
    [M_PREVIEW_CELL] = {"preview_cell", "Plays a cell now, in place of the last cell preview.",
                        LIST_OF(cellArgs), .prepare = checkCell},
    [M_PREVIEW] = {"preview", "Plays any file now, in place of the last file preview.",
                   LIST_OF(previewArgs), .options = 2, .prepare = warmPreview},
    [M_STOP_PREVIEW] = {"stop_preview", "Fades both previews out."},
};

static const ReadoutInfo readouts[] = {
    [R_ACTIVE] = {"active", "How many sounds are playing and not fading out."},
    [R_STEP] = {"step", "The latest step, from 1; or 0 after a stop."},
};

typedef struct {
    double speed;
    float volume;
    int slot; /* from 1; 0 if the cell is empty */
} Cell;

typedef struct {
    Voice voice;
    int lane;
    const Cell *source; /* in the grid, if the sequence played it */
    Cell cell;
    float fall; /* as it was when the sound began to fade out */
    Lag volume;
} Sound;

typedef struct {
    VoicePool *pool;
    Stepper stepper;
    bool pauses, stops; /* on the first frame of this block */
    int step;
    Sample *slots[1 + MAX_SLOTS];
    Cell cells[MAX_STEPS][MAX_COLUMNS];
} Grid;

/* [control] */
static void init(void *state, const Setup *setup) {
    ((Grid *)state)->pool = voicePoolCreate(LANE_COUNT, sizeof(Sound), setup->host->sampleRate);
}

/* [control] */
static void destroy(void *state) {
    Grid *grid = state;
    release(grid->pool);
    for (int slot = 1; slot <= MAX_SLOTS; slot++) {
        release(grid->slots[slot]);
    }
}

/* The rest is [audio]. */

static void reset(void *state) {
    voicePoolStop(((Grid *)state)->pool);
}

static void setTimingInfo(void *state, const TransportState *transport) {
    Grid *grid = state;
    const TransportState *before = &grid->stepper.transport;
    grid->pauses = before->playing && !transport->playing;
    grid->stops = transport->stops != before->stops;
    stepperFollow(&grid->stepper, transport);
}

static Sound *soundAt(const Grid *grid, int index) {
    return (Sound *)grid->pool->voices[index];
}

/* The volume does the fading; the release only ends the voice once it is silent. */
static void fadeOut(Sound *sound, const Block *block, int frame) {
    if (voiceIsReleased(&sound->voice)) {
        return;
    }
    sound->cell.volume = 0.0F;
    sound->source = NULL;
    sound->fall = paramAt(&block->param[P_FALL], frame);
    double tail = sound->volume.level > 0.0 ? FALL_TO_SILENCE * sound->fall : 0.0;
    voiceRelease(&sound->voice, (int)(tail * block->sampleRate), 1.0);
}

static void fadeLanes(Grid *grid, int first, int end, const Block *block, int frame) {
    for (int i = 0; i < grid->pool->count; i++) {
        Sound *sound = soundAt(grid, i);
        if (sound->lane >= first && sound->lane < end) {
            fadeOut(sound, block, frame);
        }
    }
}

/* Only the sequence is on the transport: what is played by hand goes on. */
static void obeyTransport(Grid *grid, const Block *block) {
    if (grid->stops || grid->pauses) {
        fadeLanes(grid, 0, MAX_COLUMNS, block, 0);
    }
    if (grid->stops) {
        grid->step = 0;
    }
    grid->stops = grid->pauses = false;
}

/* Takes over a lane. Without a sample it leaves the lane ringing. */
static void play(Grid *grid, int lane, Sample *sample, const Cell *cell, const Block *block,
                 int frame) {
    if (!sample) {
        return;
    }
    fadeLanes(grid, lane, lane + 1, block, frame);
    Sound *sound = (Sound *)voicePoolTake(grid->pool, 0);
    sound->lane = lane;
    sound->source = lane < MAX_COLUMNS ? cell : NULL;
    sound->cell = *cell;
    sound->volume.level = 0.0;
    voiceStart(
        &sound->voice,
        &(VoiceSpec){.sample = sample, .outputRate = block->sampleRate, .speed = cell->speed});
}

static void loadSlot(Grid *grid, int slot, Sample *sample, const Block *block) {
    release(grid->slots[slot]);
    grid->slots[slot] = retain(sample);
    for (int i = 0; !sample && i < grid->pool->count; i++) {
        if (soundAt(grid, i)->cell.slot == slot) {
            fadeOut(soundAt(grid, i), block, 0);
        }
    }
}

static void setCell(Grid *grid, Cell *cell, Cell content) {
    *cell = content;
    for (int i = 0; i < grid->pool->count; i++) {
        Sound *sound = soundAt(grid, i);
        if (sound->source == cell && sound->cell.slot == content.slot) {
            sound->cell = content;
            sound->voice.speed = content.speed;
        }
    }
}

static void clearCell(Grid *grid, Cell *cell, const Block *block) {
    *cell = (Cell){0};
    for (int i = 0; i < grid->pool->count; i++) {
        if (soundAt(grid, i)->source == cell) {
            fadeOut(soundAt(grid, i), block, 0);
        }
    }
}

static Cell *cellOf(Grid *grid, const Value *args) {
    return &grid->cells[(int)args[A_STEP].number - 1][(int)args[A_COLUMN].number - 1];
}

/* `options` are the SOUND_OPTIONS. */
static Cell makeCell(int slot, const Value *options) {
    return (Cell){semitonesToRatio(options[1].number), (float)options[0].number, slot};
}

static void handleEvent(void *state, const Event *event, const Block *block) {
    Grid *grid = state;
    const Value *args = event->args;
    switch (event->method) {
    case M_LOAD:
        loadSlot(grid, (int)args[0].number, valueLoaded(args[1]), block);
        break;
    case M_UNLOAD:
        loadSlot(grid, (int)args[0].number, NULL, block);
        break;
    case M_SET_CELL:
        setCell(grid, cellOf(grid, args),
                makeCell((int)args[A_CELL_SLOT].number, &args[A_CELL_SLOT + 1]));
        break;
    case M_CLEAR_CELL:
        clearCell(grid, cellOf(grid, args), block);
        break;
    case M_PLAY_SLOT: {
        Cell cell = makeCell((int)args[0].number, &args[1]);
        play(grid, LANE_FIRST_SLOT + cell.slot - 1, grid->slots[cell.slot], &cell, block, 0);
        break;
    }
    case M_PREVIEW_CELL: {
        const Cell *cell = cellOf(grid, args);
        play(grid, LANE_CELL_PREVIEW, grid->slots[cell->slot], cell, block, 0);
        break;
    }
    case M_PREVIEW: {
        Cell cell = makeCell(0, &args[1]);
        play(grid, LANE_FILE_PREVIEW, valueLoaded(args[0]), &cell, block, 0);
        break;
    }
    default:
        fadeLanes(grid, LANE_CELL_PREVIEW, LANE_FIRST_SLOT, block, 0);
    }
}

static void playStep(Grid *grid, DueStep step, const Block *block) {
    int place = stepPlace(step.index, paramInt(block, P_STEPS));
    grid->step = place + 1;
    for (int column = 0; column < paramInt(block, P_COLUMNS); column++) {
        const Cell *cell = &grid->cells[place][column];
        play(grid, column, grid->slots[cell->slot], cell, block, step.offset);
    }
}

/* A gain for each frame while the volume moves; else NULL, and the voice itself has the gain. */
static const float *moveVolume(Sound *sound, const Block *block, int first, int frames,
                               float *gains) {
    float target = sound->cell.volume;
    bool moves = fabs(sound->volume.level - target) > ARRIVED;
    sound->voice.gains[0] = sound->voice.gains[1] = moves ? 1.0F : target;
    for (int i = 0; moves && i < frames; i++) {
        bool fading = voiceIsReleased(&sound->voice);
        float fall = fading ? sound->fall : paramAt(&block->param[P_FALL], first + i);
        float rise = paramAt(&block->param[P_RISE], first + i);
        gains[i] = lagStep(&sound->volume, target, rise, fall, block->sampleRate);
    }
    return moves ? gains : NULL;
}

static void playSounds(Grid *grid, const Block *block, int first, int end) {
    VoiceBlock part = {block->out[OUT_SOUND] + first, 2, end - first,
                       paramInt(block, P_INTERPOLATION)};
    for (int i = 0; part.frames > 0 && i < grid->pool->count; i++) {
        float gains[BLOCK_FRAMES];
        part.gains = moveVolume(soundAt(grid, i), block, first, part.frames, gains);
        voicePlay(grid->pool->voices[i], &part);
    }
    voicePoolSweep(grid->pool);
}

static void processBlock(void *state, const Block *block) {
    Grid *grid = state;
    obeyTransport(grid, block);
    clearOutput(block, OUT_SOUND);
    StepGrid timing = {1.0 / block->param[P_STEPS_PER_BEAT].value, block->param[P_SWING].target};
    int done = 0;
    for (DueStep step; stepperNext(&grid->stepper, timing, block->frames, &step);) {
        playSounds(grid, block, done, step.offset);
        playStep(grid, step, block);
        done = step.offset;
    }
    playSounds(grid, block, done, block->frames);
    scaleOutput(block, OUT_SOUND, P_GAIN);
    publish(block, R_ACTIVE, voicePoolHeld(grid->pool));
    publish(block, R_STEP, grid->step);
}

const ModuleType gridModule = {
    .name = "Grid",
    .doc = "A step sequencer of samples. Each column plays one sound at a time.",
    .family = "Players",
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .methods = LIST_OF(methods),
    .readouts = LIST_OF(readouts),
    .startsSilent = true,
    .stateSize = sizeof(Grid),
    .init = init,
    .destroy = destroy,
    .reset = reset,
    .setTimingInfo = setTimingInfo,
    .handleEvent = handleEvent,
    .processBlock = processBlock,
};
