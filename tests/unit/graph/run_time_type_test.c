/* A module type that is made at run time, as a synth's or a plug-in's is. */
#include <stdio.h>

#include "core/bindings/module_handle.h"
#include "core/script/script.h"
#include "core/session/load.h"
#include "tests/support/render.h"
#include "tests/support/test.h"

enum { KNOBS = MAX_PARAMS, LONGEST_NAME = 16 };

/* It puts out the sum of its knobs, and counts those that were set. */
typedef struct {
    Shared shared;
    ModuleType type;
    ParamInfo params[KNOBS];
    char names[KNOBS][LONGEST_NAME];
    int statesMade;
} WideType;

static const PortInfo outputs[] = {{"output", "The sum."}};
static const ReadoutInfo readouts[] = {{"changes", "How often a knob has been set."}};
static const MethodInfo methods[] = {{"poke", "Does nothing."}};

static int typesFreed;

static void noteFreed(void *object) {
    (void)object;
    typesFreed++;
}

static void init(void *state, const Setup *setup) {
    (void)state;
    ((WideType *)setup->type->owner)->statesMade++;
}

static void processBlock(void *state, const Block *block) {
    int *changes = state;
    clearOutput(block, 0);
    for (int knob = 0; knob < KNOBS; knob++) {
        *changes += paramChanged(block, knob);
        for (int i = 0; i < block->frames; i++) {
            block->out[0][i] += paramAt(&block->param[knob], i);
        }
    }
    publish(block, 0, *changes);
}

/* Makes it the global `Wide`, which then holds the only reference. */
static WideType *defineWide(Session *session) {
    WideType *wide = sharedCreate(sizeof *wide, noteFreed);
    for (int i = 0; i < KNOBS; i++) {
        snprintf(wide->names[i], LONGEST_NAME, "k%d", i);
        wide->params[i] = (ParamInfo){wide->names[i], "A knob.", .max = 1};
    }
    wide->type = (ModuleType){
        .name = "Wide",
        .doc = "Many knobs.",
        .outputs = LIST_OF(outputs),
        .params = LIST_OF(wide->params),
        .methods = LIST_OF(methods),
        .readouts = LIST_OF(readouts),
        .owner = wide,
        .stateSize = sizeof(int),
        .init = init,
        .processBlock = processBlock,
    };
    scriptPushTable(session->lua, GLOBALS);
    pushConstructor(session->lua, &wide->type);
    lua_setfield(session->lua, -2, "Wide");
    lua_pop(session->lua, 1);
    release(wide);
    return wide;
}

static Session *openEmpty(void) {
    Error error;
    return openPatch("", (SessionOptions){.channels = 1, .offline = true, .noLimiter = true},
                     &error);
}

static const char *evaluate(Session *session, const char *code) {
    Error error;
    char *result = NULL;
    ck_assert_msg(sessionEvaluate(session, code, "test", &result, &error), "%s", error.text);
    return result ? freedAtExit(result) : "";
}

/* Gives the last frame. */
static float run(Session *session, double seconds) {
    Error error;
    for (int frame = 0; frame < seconds * TEST_RATE; frame += BLOCK_FRAMES) {
        ck_assert_msg(sessionRenderBlock(session, &error), "%s", error.text);
    }
    return session->engine->output[BLOCK_FRAMES - 1];
}

TEST(farKnobsGlideAndTakeCables) {
    Session *session = openEmpty();
    const WideType *wide = defineWide(session);
    evaluate(session, "w = Wide{ k1022 = 0.25 } connect(w, out)");
    ck_assert_float_eq(run(session, 0.1), 0.25F);
    ck_assert_int_eq(wide->statesMade, 1);

    evaluate(session, "w.k64, w.k700 = 0.24, 0.48");
    ck_assert_float_eq_tol(run(session, 0.001), 0.25F + 0.72F * BLOCK_FRAMES / 480, 1e-6F);
    ck_assert_float_eq_tol(run(session, 0.1), 0.97F, 1e-6F);
    ck_assert_str_eq(evaluate(session, "w.changes"), "1025");

    evaluate(session, "connect(Wide{ k0 = 0.5 }, w:port('k900'), { amount = 0.5 })");
    ck_assert_float_eq_tol(run(session, 0.1), 1.22F, 1e-6F);
    ck_assert_ptr_nonnull(strstr(evaluate(session, "w"), "k700 = 0.48"));
    evaluate(session, "w.bypass = true");
    ck_assert_float_eq(run(session, 0.1), 0);
    sessionDestroy(session);
}

TEST(everyKnobMayMoveAtOnce) {
    Session *session = openEmpty();
    defineWide(session);
    evaluate(session, "w = Wide{} connect(w, out)");
    run(session, 0.1);
    evaluate(session, "for i = 0, 1022 do w['k' .. i] = 1 / 1024 end");
    ck_assert_float_eq_tol(run(session, 0.001), KNOBS / 1024.0F * BLOCK_FRAMES / 480, 1e-4F);
    sessionDestroy(session);
}

TEST(aTypeLastsAsLongAsItIsUsed) {
    Session *session = openEmpty();
    defineWide(session);
    evaluate(session, "at(0, function() w = Wide{ k5 = 0.5 } w:poke() connect(w, out) end)");
    evaluate(session, "at(0.1, function() Wide = nil end)");
    evaluate(session, "at(0.5, function() w:remove() w = nil end)");
    run(session, 0.2);
    lua_gc(session->lua, LUA_GCCOLLECT);
    ck_assert_float_eq(run(session, 0.2), 0.5F);
    ck_assert_int_eq(typesFreed, 0);

    run(session, 1);
    lua_gc(session->lua, LUA_GCCOLLECT);
    collectGarbage();
    ck_assert_int_eq(typesFreed, 1);
    sessionDestroy(session);
}
