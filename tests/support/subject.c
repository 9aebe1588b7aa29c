#include "tests/support/subject.h"

#include <stdarg.h>
#include <stdio.h>
#include <sys/stat.h>

#include "core/graph/contract/descriptor.h"
#include "tests/support/audio.h"
#include "tests/support/test.h"

enum { SOUND_SECONDS = 7, ONSET_FRAMES = 480 };

/* Each channel has a level of its own, so that one cannot stand in for another unheard. */
static const char SOURCES[] =
    "sine = Oscillator{ freq = 101, gain = 0.5 }\n"
    "slow = Oscillator{ freq = 3, gain = 0.2 }\n"
    "source = Merge{}\n"
    "for c = 1, %d do connect(sine, source:port('in' .. c), { amount = (-0.8) ^ (c - 1) }) end\n";

/* What makes a module sound, for whichever has a method or a port of that name. */
static const struct {
    const char *needs, *lua;
} starters[] = {
    {"set_cell", "m:load(1, 'low') m:set_cell(1, 1, 1)"},
    {"play_sample", "m:load(1, 'low') m:play_sample(1)"},
    {"expect", "m:play{ s = 'low' }"},
    {"note_on", "m:note_on(60, 1)"},
    {"gate_on", "m:gate_on()"},
    {"overdub", "m.quantize = 0 m.bars = 0.0625 m:record()"},
    {"trigger", "m:trigger()"},
    {"mark", "m.mark = 0.2"},
    {"scale", "m.offset = 1.25"},
    {"values", "m.values = { 1, 2 }"},
};

const char *textOf(const char *format, ...) {
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    ck_assert_int_ge(length, 0);
    return freedAtExit(text);
}

static void writeBank(const char *name, double hz) {
    Audio audio = audioCreate(1, SOUND_SECONDS * TEST_RATE);
    for (int i = 0; i < audio.frames; i++) {
        audio.samples[i] =
            (float)(0.5 * sin(TWO_PI * hz * i / TEST_RATE)) * smoothStep((float)i / ONSET_FRAMES);
    }
    mkdir(scratchPath(name), S_IRWXU);
    audioWrite(scratchPath(textOf("%s/0.wav", name)), audio, TEST_RATE);
}

void subjectWriteSounds(void) {
    writeBank("low", 101);
    writeBank("lower", 73);
    mkdir(scratchPath("takes"), S_IRWXU);
    mkdir(scratchPath("takes/unheard"), S_IRWXU); /* too deep to be a bank */
}

/* A text that loads nothing names a file to write, or if it is a list, folders of banks. */
const char *subjectOtherText(const ParamInfo *info) {
    if (info->load) {
        return "'lower'";
    }
    return info->kind == PARAM_TEXT ? "'takes/unheard/take.wav'" : "'.'";
}

/* An effect works on its input, so it gets no file unless that is the edit. */
static void writeModule(FILE *lua, Subject subject) {
    const ModuleType *type = subject.type;
    fprintf(lua, "local m = %s{ name = '%s' }\n", type->name, subject.name ? subject.name : "m");
    for (int i = 0; i < type->params.count && !type->isEffect; i++) {
        if (paramInfo(type, i)->load) {
            fprintf(lua, "pcall(function() m.%s = 'low' end)\n", paramInfo(type, i)->name);
        }
    }
    for (int i = 0; i < COUNT_OF(starters); i++) {
        if (findMethod(type, starters[i].needs) >= 0 || findParam(type, starters[i].needs) >= 0) {
            fprintf(lua, "%s\n", starters[i].lua);
            break;
        }
    }
    if (subject.setting) {
        fprintf(lua, "m.%s\n", subject.setting);
    }
}

/* The sine stays under a gate's threshold, so it would silence a module that steps on a clock.
 * Without an input, a module widens by a parameter. */
static void writeInputs(FILE *lua, Subject subject) {
    const ModuleType *type = subject.type;
    if (type->inputs.count > 0 && inletKind(type, 0) == PORT_POSITION) {
        fputs("head = Playhead{ file = 'low' } connect(head, m)\n", lua);
    } else if (type->inputs.count > 0 && (type->isEffect || !type->outputs.items[0].stepped)) {
        fputs("connect(source, m, { amount = 0.99 })\n", lua);
    } else if (findInlet(type, "gain") >= 0) {
        fputs("connect(source, m:port('gain'), { amount = 0.01 })\n", lua);
    }
    if (type->isEffect && findInlet(type, "trigger") >= 0 && findMethod(type, "trigger") < 0) {
        fputs("ticks = Clock{ beats = 0.33 } connect(ticks, m:port('trigger'))\n", lua);
    }
    if (subject.inlet) {
        int param = findParam(type, subject.inlet);
        const char *unit = param >= 0 ? paramInfo(type, param)->unit : NULL;
        bool isTime = unit && strcmp(unit, "s") == 0; /* whose movement is a speed */
        fprintf(lua, "connect(slow, m:port('%s'), { amount = %f })\n", subject.inlet,
                isTime ? 0.1 : 1.0);
    }
}

/* A playhead is heard through a reader. Of a row such as out1 to out16, the third is heard too. */
static void writeOutputs(FILE *lua, const ModuleType *type) {
    if (type->outputs.items[0].kind == PORT_POSITION) {
        fputs("reader = SampleReader{ file = 'low' } connect(m, reader, out)\n", lua);
        return;
    }
    fputs("connect(m, out)\n", lua);
    if (findOutput(type, "out3") >= 0) {
        fputs("connect(m:port('out3'), out)\n", lua);
    }
}

const char *subjectPatch(Subject subject) {
    char *text = NULL;
    size_t length = 0;
    FILE *lua = open_memstream(&text, &length);
    fprintf(lua, SOURCES, subject.channels);
    if (subject.absent) {
        fputs("connect(source, out)\n", lua);
    } else {
        writeModule(lua, subject);
        writeInputs(lua, subject);
        writeOutputs(lua, subject.type);
    }
    fclose(lua);
    return freedAtExit(text);
}
