/* The module contract from below: racks built by hand, with modules made for the purpose. */
#include "core/graph/control/call.h"
#include "core/graph/control/instance_create.h"
#include "core/graph/control/master.h"
#include "core/graph/control/rack.h"
#include "tests/support/audio.h"
#include "tests/support/test.h"

static const PortInfo signalPort[] = {{"signal", ""}};
static const ParamInfo levelParam[] = {{"level", "", .min = -100, .max = 100, .initial = 1}};
static const MethodInfo pokeMethod[] = {{"poke", ""}};

/* Input plus level, and a NaN on the frame of a poke. */
static void addLevel(void *state, const Block *block) {
    for (int i = 0; i < block->frames; i++) {
        block->out[0][i] = block->in[0][i] + paramAt(&block->param[0], i);
    }
    if (*(bool *)state) {
        block->out[0][0] = NAN;
        *(bool *)state = false;
    }
}

static void poke(void *state, const Event *event, const Block *block) {
    *(bool *)state = event->offset == 0 && block->frames > 0;
}

static int widestBatch;

static void addLevels(void *const *states, const Block *const *blocks, int count) {
    widestBatch = maxInt(widestBatch, count);
    for (int i = 0; i < count; i++) {
        addLevel(states[i], blocks[i]);
    }
}

static const ModuleType adder = {
    .name = "Adder",
    .inputs = LIST_OF(signalPort),
    .outputs = LIST_OF(signalPort),
    .params = LIST_OF(levelParam),
    .methods = LIST_OF(pokeMethod),
    .perChannel = true,
    .stateSize = sizeof(bool),
    .handleEvent = poke,
    .processBlock = addLevel,
    .processBatch = addLevels,
};

static Host host = {.sampleRate = TEST_RATE, .channels = 1};
static Rack *rack;

static Unit *add(const ModuleType *type, double level) {
    Value values[] = {{level}, {0}};
    Setup setup = {&host, type, "unit", values};
    return rackAddUnit(rack, instanceCreate(&setup, (Moment){0}), &setup);
}

static Unit *startRack(void) {
    rack = rackCreate(&host, engineCreate((EngineOptions){TEST_RATE, 1}), false);
    return add(&masterType, 1);
}

static void plug(Unit *from, Unit *to, int inlet, float amount) {
    rackKeepCable(rack, (LinkEnds){from, to, 0, inlet}, amount);
}

static Signal run(int blocks) {
    Audio audio = audioCreate(1, blocks * BLOCK_FRAMES);
    for (int i = 0; i < blocks; i++) {
        rackUpdatePlan(rack);
        queueFlush(&rack->engine->commands);
        engineProcess(rack->engine);
        engineInterleave(rack->engine, 0, BLOCK_FRAMES, audio.samples + i * BLOCK_FRAMES);
        rack->now = rack->engine->frame;
    }
    return channelOf(audio, 0);
}

TEST(cablesSumAndModulate) {
    Unit *master = startRack();
    Unit *a = add(&adder, 1);
    Unit *b = add(&adder, 2);
    plug(a, b, inletOfParam(&adder, 0), 10);
    plug(a, master, 0, 0.5F);
    plug(b, master, 0, 1);
    Signal out = run(2);
    ck_assert_float_eq(out.at[0], 12.5F);
    ck_assert_double_eq(largestStep(out), 0);
}

TEST(feedbackIsOneBlockLate) {
    Unit *master = startRack();
    Unit *a = add(&adder, 1);
    plug(a, master, 0, 1);
    plug(a, a, 0, 1);
    Signal out = run(3);
    for (int i = 0; i < out.frames; i++) {
        ck_assert_int_eq((int)out.at[i], 1 + i / BLOCK_FRAMES);
    }
}

TEST(chainsRunSideBySide) {
    Unit *master = startRack();
    for (int i = 0; i < 100; i++) {
        Unit *a = add(&adder, i);
        Unit *b = add(&adder, 1);
        plug(a, b, 0, 1);
        plug(b, master, 0, 1);
    }
    ck_assert_float_eq(run(2).at[BLOCK_FRAMES], 5050);
    ck_assert_int_eq(widestBatch, BATCH_LANES);
}

TEST(aRemovedModuleFadesAndIsThenDropped) {
    Unit *master = startRack();
    Unit *a = add(&adder, 1);
    plug(a, master, 0, 1);
    run(1);
    rackRemoveUnit(rack, a);
    rackBeginCables(rack);
    rackEndCables(rack);
    Signal out = run(200);
    ck_assert_float_eq(out.at[0], 1);
    ck_assert_float_eq(out.at[480], 0.5F);
    ck_assert_double_eq(peakOf(between(out, 0.02, 0.26)), 0);
    ck_assert_int_eq(rack->units.count, 1);
}

TEST(eventsLandOnTheirFrameAndNanIsZeroed) {
    Unit *master = startRack();
    Unit *a = add(&adder, 1);
    plug(a, master, 0, 1);
    rackUpdatePlan(rack);
    Error error;
    Call *call = callCreate(&adder, 0, NULL, (Request){0}, &error);
    CommandQueue *queue = &rack->engine->commands;
    queuePost(queue, (Command){70, COMMAND_CALL, .instance = retain(a->instance), .object = call});
    queuePost(queue, (Command){100, COMMAND_PARAM, 0, 3, retain(a->instance)});
    Signal out = run(10);
    ck_assert_float_eq(out.at[69], 1);
    ck_assert_float_eq(out.at[70], 0);
    ck_assert_float_eq(out.at[99], 1);
    ck_assert_float_gt(out.at[100], 1);
    ck_assert_float_eq(out.at[579], 3);
    ck_assert_uint_eq(rack->engine->faults, 1);
}
