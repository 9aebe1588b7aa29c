/* No edit clicks. Each module of the registry sits in a patch with a low sine. A reload makes one
 * edit, and undo() takes it back. The sound may then be no rougher than that of the two patches
 * left alone, so a noise or a square is judged by its own edges.
 *
 * CLICKS_ROUNDS=n adds rounds with other values, other moments and longer tails.
 * CLICKS_MODULE=Name tries one module alone. */
#include <stdio.h>

#include "core/base/log.h"
#include "core/dsp/random.h"
#include "core/graph/contract/descriptor.h"
#include "core/graph/contract/registry.h"
#include "tests/support/render.h"
#include "tests/support/subject.h"
#include "tests/support/test.h"

enum { CHANNELS = 4, SPAN = 4, HISTORY = 2 * SPAN + 1 };

/* Beside a sine of 0.5, whose own largest step is 0.0066. */
static const double CLICK = 0.004;
static const double SINE_LEVEL = 0.5;
static const double SETTLED_SECONDS = 0.1;

/* An edit shifts the phases of what a module adds up, and so its roughness too. */
static const double ROUGHNESS_MARGIN = 1.5;

typedef struct {
    double editAt, undoAt, end;
    double reach; /* how far a number moves, as a share of its room */
} Round;

typedef struct {
    double roughness, at, peak;
} Measure;

static Round thisRound;
static int faults;

/* Each of the device's channels hears the sine at a level of its own. */
static void feedInput(Engine *engine) {
    for (int i = 0; i < BLOCK_FRAMES; i++) {
        double sine = SINE_LEVEL * sin(TWO_PI * 101 * (double)(engine->frame + i) / TEST_RATE);
        for (int c = 0; c < engine->input.channels; c++) {
            engine->input.samples[c * BLOCK_FRAMES + i] = (float)(sine / (1 - 2 * c));
        }
    }
}

/* A step is a slope that stands out from those a little before and after it. A low tone has none
 * at any pitch, and nor has the corner where a speed changes. */
static float stepAround(const float *at) {
    float slope = at[0] - at[-1];
    float overBefore = slope - (at[-SPAN] - at[-SPAN - 1]);
    float overAfter = slope - (at[SPAN] - at[SPAN - 1]);
    float smaller = fabsf(overBefore) < fabsf(overAfter) ? overBefore : overAfter;
    return overBefore * overAfter > 0.0F ? fabsf(smaller) : 0.0F;
}

/* `window` keeps the end of the last block. */
static void measureBlock(Measure *found, const float *block, float *window, double seconds) {
    memcpy(window, window + BLOCK_FRAMES, HISTORY * sizeof(float));
    memcpy(window + HISTORY, block, BLOCK_FRAMES * sizeof(float));
    for (int i = 0; i < BLOCK_FRAMES; i++) {
        float step = stepAround(window + SPAN + 1 + i);
        if (step > found->roughness && seconds > SETTLED_SECONDS) {
            found->roughness = step;
            found->at = seconds + (double)(i - SPAN) / TEST_RATE;
        }
        found->peak = fabsf(block[i]) > found->peak ? fabsf(block[i]) : found->peak;
    }
}

static Measure measure(const ModuleType *type, const char *lua) {
    SessionOptions options = {.channels = CHANNELS,
                              .inputChannels = type->hearsDevice ? MAX_CHANNELS : 0,
                              .offline = true,
                              .noLimiter = true,
                              .overwrite = true};
    Error error;
    Session *session = openPatch(lua, options, &error);
    ck_assert_msg(session, "%s in\n%s", error.text, lua);
    Measure found = {0};
    float windows[CHANNELS][HISTORY + BLOCK_FRAMES] = {0};
    for (int frame = 0; frame < thisRound.end * TEST_RATE; frame += BLOCK_FRAMES) {
        if (type->hearsDevice) {
            feedInput(session->engine);
        }
        if (!sessionRenderBlock(session, &error)) {
            ck_abort_msg("%s in\n%s", error.text, lua);
        }
        for (int c = 0; c < CHANNELS; c++) {
            measureBlock(&found, session->engine->output + c * BLOCK_FRAMES, windows[c],
                         (double)frame / TEST_RATE);
        }
    }
    sessionDestroy(session);
    return found;
}

static Measure leftAlone(Subject subject) {
    static const char *lastPatch = "";
    static Measure last;
    const char *patch = subjectPatch(subject);
    bool isPlain = !subject.setting && !subject.inlet && !subject.absent && !subject.name;
    if (!isPlain) {
        return measure(subject.type, patch);
    }
    if (strcmp(patch, lastPatch) != 0) {
        last = measure(subject.type, patch);
        lastPatch = patch;
    }
    return last;
}

static void tryEdit(const char *edit, Subject from, Subject to) {
    Measure before = leftAlone(from);
    Measure after = leftAlone(to);
    writeScratchFile("edited.lua", textOf("%s at(%f, function() assert(undo()) end)",
                                          subjectPatch(to), thisRound.undoAt));
    Measure edited =
        measure(from.type, textOf("%s at(%f, function() assert(reload('edited.lua')) end)",
                                  subjectPatch(from), thisRound.editAt));
    double loudness = fmax(fmax(before.peak, after.peak) / SINE_LEVEL, 1.0);
    double allowed = ROUGHNESS_MARGIN * fmax(before.roughness, after.roughness) + CLICK * loudness;
    if (edited.roughness > allowed) {
        printf("%s, %s: a step of %.4f at %.4f s, where %.4f is allowed\n", from.type->name, edit,
               edited.roughness, edited.at, allowed);
        faults++;
    }
}

static void tryPlacing(Subject plain, bool fadesIn) {
    Subject bypassed = plain;
    Subject absent = plain;
    Subject renamed = plain;
    bypassed.setting = "bypass = true";
    absent.absent = true;
    renamed.name = "renamed";
    tryEdit("bypass", plain, bypassed);
    tryEdit("remove, then insert", plain, absent);
    if (fadesIn) {
        tryEdit("insert, then remove", absent, plain);
        tryEdit("rename", plain, renamed);
    }
}

static void tryWidths(Subject plain) {
    static const int changes[][2] = {{1, 2}, {2, CHANNELS}, {CHANNELS, 1}};
    for (int i = 0; i < COUNT_OF(changes); i++) {
        Subject from = plain;
        Subject to = plain;
        from.channels = changes[i][0];
        to.channels = changes[i][1];
        tryEdit(textOf("from %d channels to %d", from.channels, to.channels), from, to);
    }
}

static void tryValue(Subject plain, const ParamInfo *info, const char *value) {
    Subject changed = plain;
    changed.setting = textOf("%s = %s", info->name, value);
    tryEdit(changed.setting, plain, changed);
}

/* A range that is all but endless, or that goes round, says nothing of the values in use. */
static double otherNumber(const ParamInfo *info) {
    double from = fmax(info->initial, info->min);
    bool goesRound = info->unit && strcmp(info->unit, "cycles") == 0;
    if (goesRound || info->max > 100 * fmax(fabs(from), 1.0)) {
        return info->optional ? 2 + 4 * thisRound.reach : from + fmax(from, 1.0) * thisRound.reach;
    }
    return from + ((from < info->max ? info->max : info->min) - from) * thisRound.reach;
}

static void tryParam(Subject plain, const ParamInfo *info) {
    switch (info->kind) {
    case PARAM_SWITCH:
        tryValue(plain, info, info->initial != 0.0 ? "false" : "true");
        break;
    case PARAM_CHOICE:
        for (int i = 0; info->choices[i]; i++) {
            if (i != (int)info->initial) {
                tryValue(plain, info, textOf("'%s'", info->choices[i]));
            }
        }
        break;
    case PARAM_TEXT:
    case PARAM_TEXT_LIST:
        tryValue(plain, info, subjectOtherText(info));
        tryValue(plain, info, "nil");
        break;
    case PARAM_NUMBER_LIST:
        tryValue(plain, info, textOf("{ %f, %f }", otherNumber(info), fmin(info->max, 7)));
        break;
    case PARAM_INTEGER:
        tryValue(plain, info, textOf("%.0f", ceil(otherNumber(info))));
        break;
    default:
        tryValue(plain, info, textOf("%f", otherNumber(info)));
    }
}

/* Of a row such as in1 to in16, the first two stand for the rest. */
static bool repeatsAnother(const char *name) {
    return strtol(name + strcspn(name, "0123456789"), NULL, 10) > 2;
}

static void tryCables(Subject plain) {
    const ModuleType *type = plain.type;
    for (int i = 1; i < inletCount(type); i++) {
        Subject plugged = plain;
        plugged.inlet = inletName(type, i);
        bool takesSignal = findInlet(type, plugged.inlet) == i && inletKind(type, i) == PORT_SIGNAL;
        if (takesSignal && !repeatsAnother(plugged.inlet)) {
            tryEdit(textOf("a cable into %s", plugged.inlet), plain, plugged);
        }
    }
}

static void tryModule(const ModuleType *type) {
    Subject plain = {type, .channels = 1};
    if (leftAlone(plain).peak < 0.01) {
        printf("%s is silent: teach tests/support/subject.c to start it\n", type->name);
        faults++;
    }
    /* Only the host's fades can be asked of a stepped output, and a first note has none. */
    bool stepped = type->outputs.items[0].stepped;
    tryPlacing(plain, !(stepped && type->startsSilent));
    if (stepped) {
        return;
    }
    tryWidths(plain);
    tryCables(plain);
    for (int i = 0; i < type->params.count; i++) {
        if (!repeatsAnother(paramInfo(type, i)->name)) {
            tryParam(plain, paramInfo(type, i));
        }
    }
}

/* The first falls near the sine's peaks, and leaves time for two of a Delay's repeats. */
static Round roundNumber(int number) {
    if (number == 0) {
        return (Round){0.3, 0.9025, 1.5, 0.37};
    }
    double editAt = 0.3 + 0.5 * randomAt((uint64_t)number, 0);
    double undoAt = editAt + 2.0 * pow(randomAt((uint64_t)number, 1), 3) + 0.001;
    return (Round){editAt, undoAt, undoAt + 3, randomAt((uint64_t)number, 2)};
}

static void ignoreLine(void *context, LogStream stream, const char *line) {
    (void)context;
    (void)stream;
    (void)line;
}

TEST(noEditClicks) {
    const char *rounds = getenv("CLICKS_ROUNDS");
    const char *only = getenv("CLICKS_MODULE");
    setlinebuf(stdout);
    subjectWriteSounds();
    logSetSink(ignoreLine, NULL);
    for (int number = 0; number <= (rounds ? strtol(rounds, NULL, 10) : 0); number++) {
        thisRound = roundNumber(number);
        for (const ModuleType *const *type = moduleRegistry; *type; type++) {
            if (!only || strcmp(only, (*type)->name) == 0) {
                tryModule(*type);
            }
        }
    }
    ck_assert_int_eq(faults, 0);
}
