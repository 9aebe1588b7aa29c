#include "tests/support/random_edits.h"

#include <stdarg.h>
#include <stdio.h>

#include "core/base/hash.h"
#include "core/base/log.h"
#include "core/graph/contract/registry.h"
#include "core/session/load.h"
#include "tests/support/render.h"
#include "tests/support/test.h"

int below(uint64_t *random, int limit) {
    *random = hashMix(*random);
    return limit > 0 ? (int)(*random % (uint64_t)limit) : 0;
}

int draw(Editor *editor, int limit) {
    return below(&editor->random, limit);
}

static void ignore(void *context, LogStream stream, const char *line) {
    (void)context;
    (void)stream;
    (void)line;
}

PRINTF_LIKE(2) static void say(Editor *editor, const char *format, ...) {
    size_t used = strlen(editor->code);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(editor->code + used, sizeof editor->code - used, format, arguments);
    va_end(arguments);
}

/* The ends of a range, and small numbers, are where the faults and the collisions are. */
static double drawNumber(Editor *editor, const ParamInfo *info) {
    double low = fmax(info->min, -1e6);
    double high = fmin(info->max, 1e6);
    double usual = isfinite(info->initial) ? info->initial : 0.0;
    double choices[] = {low, high, low + (high - low) * draw(editor, 1000) / 1000.0,
                        usual * draw(editor, 200) / 100.0, draw(editor, 4)};
    bool buildsMemory = info->structural;
    int choice = buildsMemory ? COUNT_OF(choices) - 1 : draw(editor, COUNT_OF(choices));
    return clampDouble(choices[choice], low, high);
}

static int countChoices(const ParamInfo *info) {
    int count = 0;
    while (info->choices[count]) {
        count++;
    }
    return count;
}

static void sayValue(Editor *editor, const ParamInfo *info) {
    static const char *const texts[] = {"tone.wav", "stereo.wav", "tones:1", "tones"};
    if (info->kind == PARAM_SWITCH) {
        say(editor, draw(editor, 2) ? "true" : "false");
    } else if (info->kind == PARAM_CHOICE) {
        say(editor, "'%s'", info->choices[draw(editor, countChoices(info))]);
    } else if (info->kind == PARAM_TEXT || info->kind == PARAM_TEXT_LIST) {
        say(editor, "'%s'", texts[draw(editor, COUNT_OF(texts))]);
    } else if (info->kind == PARAM_NUMBER_LIST) {
        say(editor, "{ %.17g, ", drawNumber(editor, info));
        say(editor, "%.17g }", drawNumber(editor, info));
    } else {
        say(editor, info->kind == PARAM_INTEGER ? "%.0f" : "%.17g", drawNumber(editor, info));
    }
}

static void sayModule(Editor *editor, int name, const ModuleType *type) {
    editor->types[name] = type;
    say(editor, "m%d = %s{ ", name, type->name);
    for (int i = 0; i < type->params.count; i++) {
        const ParamInfo *info = paramInfo(type, i);
        if (info->load ? draw(editor, 4) > 0 : draw(editor, type->params.count) == 0) {
            say(editor, "['%s'] = ", info->name);
            sayValue(editor, info);
            say(editor, ", ");
        }
    }
    say(editor, "} ");
}

static const ModuleType *drawType(Editor *editor) {
    int count = 0;
    while (moduleRegistry[count]) {
        count++;
    }
    return moduleRegistry[draw(editor, count)];
}

static void addModule(Editor *editor, int name) {
    sayModule(editor, name, drawType(editor));
    say(editor, draw(editor, 2) ? "connect(m%d, out) " : "local _ = m%d ", name);
}

static void removeModule(Editor *editor, int name) {
    say(editor, "m%d:remove() ", name);
    addModule(editor, name);
}

static void setParam(Editor *editor, int name) {
    const ModuleType *type = editor->types[name];
    const ParamInfo *info = paramInfo(type, draw(editor, paramCount(type)));
    say(editor, "m%d['%s'] = ", name, info->name);
    sayValue(editor, info);
    say(editor, " ");
}

static void callMethod(Editor *editor, int name) {
    const ModuleType *type = editor->types[name];
    if (type->methods.count == 0) {
        setParam(editor, name);
        return;
    }
    const MethodInfo *method = &type->methods.items[draw(editor, type->methods.count)];
    say(editor, "m%d:%s(", name, method->name);
    if (method->takesFields) {
        say(editor, "{ s = 'tones', speed = %d }", draw(editor, 7) - 3);
    }
    for (int i = 0; i < method->args.count - method->options; i++) {
        say(editor, i > 0 ? ", " : " ");
        sayValue(editor, &method->args.items[i]);
    }
    say(editor, ") ");
}

/* Any module may feed any other, or itself, so loops come often. */
static void plugCable(Editor *editor, int name) {
    const ModuleType *from = editor->types[name];
    int other = draw(editor, NAMES);
    const ModuleType *to = editor->types[other];
    int inlet = draw(editor, to->inputs.count + (draw(editor, 3) ? 0 : to->params.count));
    if (from->outputs.count > 0 && inlet < to->inputs.count + to->params.count) {
        say(editor, "connect(m%d:port('%s'), ", name,
            from->outputs.items[draw(editor, from->outputs.count)].name);
        say(editor, "m%d:port('%s'), { amount = %d }) ", other, inletName(to, inlet),
            draw(editor, 5) - 2);
    }
}

static void pullCable(Editor *editor, int name) {
    say(editor, "disconnect(m%d, m%d) ", name, draw(editor, NAMES));
}

static void moveTransport(Editor *editor, int name) {
    static const char *const moves[] = {":play()",   ":play()",    ":pause()",       ":stop()",
                                        ".bpm = 97", ".bpm = 400", ":loop(0, 0.25)", ":seek(3)"};
    (void)name;
    say(editor, "transport%s ", moves[draw(editor, COUNT_OF(moves))]);
}

static void scheduleEdit(Editor *editor, int name) {
    say(editor, "clock.run(function() clock.sleep(%d / 1000) ", draw(editor, 50));
    (draw(editor, 2) ? callMethod : plugCable)(editor, name);
    say(editor, "end) ");
}

static void playPattern(Editor *editor, int name) {
    say(editor, draw(editor, 2) ? "d1(s('tones*%d')) " : "hush(%d) ", 16 + name);
}

static void undo(Editor *editor, int name) {
    (void)name;
    say(editor, "undo() ");
}

static void (*const edits[])(Editor *, int) = {
    addModule,  removeModule,  setParam,     setParam,    setParam,
    callMethod, callMethod,    plugCable,    plugCable,   plugCable,
    pullCable,  moveTransport, scheduleEdit, playPattern, undo,
};

/* Most modules keep their type, so that the reload has something to merge. */
static bool reloadPatch(Editor *editor, Error *error) {
    for (int name = 0; name < NAMES; name++) {
        bool keeps = editor->types[name] && draw(editor, 4) > 0;
        const ModuleType *type = keeps ? editor->types[name] : drawType(editor);
        say(editor, "if not pcall(function() ");
        sayModule(editor, name, type);
        say(editor, "connect(m%d, out) end) then m%d = Noise{} end\n", name, name);
    }
    for (int name = 0; name < NAMES; name++) {
        say(editor, "pcall(function() ");
        plugCable(editor, name);
        say(editor, "end)\n");
    }
    return sessionLoad(editor->session, writeScratchFile("patch.lua", editor->code), error);
}

bool editOnce(Editor *editor, bool reloads) {
    Error error;
    logSetSink(ignore, NULL);
    editor->code[0] = '\0';
    bool done = false;
    if (reloads) {
        done = reloadPatch(editor, &error);
    } else {
        for (int count = 1 + draw(editor, 2); count > 0; count--) {
            int name = draw(editor, NAMES);
            edits[draw(editor, COUNT_OF(edits))](editor, name);
        }
        done = sessionEvaluate(editor->session, editor->code, "edit", NULL, &error);
    }
    for (int name = 0; name < NAMES; name++) {
        const Node *node =
            patchFindNode(editor->session->patch, freedAtExit(formatText("m%d", name)));
        editor->types[name] = node ? node->type : editor->types[name];
    }
    return done;
}
