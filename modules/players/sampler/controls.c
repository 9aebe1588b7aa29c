#include "modules/players/sampler/controls.h"

#include <stdio.h>

#include "core/base/log.h"
#include "core/dsp/filters/vowel.h"
#include "core/dsp/pitch.h"
#include "modules/players/sampler/desk.h"

#define HIGHEST_HZ 1e6
#define LARGEST_INDEX 1e9

enum { UNKNOWN_CONTROL = -1, DECIMAL = 10 };

const ControlInfo controlInfo[CONTROL_COUNT] = {
    [CONTROL_SPEED] = {"speed", 1, -1000, 1000},
    [CONTROL_AMP] = {"amp", 0.4, 0, 16},
    [CONTROL_PAN] = {"pan", 0.5, -1000, 1000},
    [CONTROL_CUTOFF] = {"cutoff", 0, 20, HIGHEST_HZ, {"lpf", "ctf"}},
    [CONTROL_RESONANCE] = {"resonance", 0, 0, 1, {"lpq", "res"}},
    [CONTROL_HCUTOFF] = {"hcutoff", 0, 20, HIGHEST_HZ, {"hpf"}},
    [CONTROL_HRESONANCE] = {"hresonance", 0, 0, 1, {"hpq"}},
    [CONTROL_BANDF] = {"bandf", 0, 20, HIGHEST_HZ, {"bpf"}},
    [CONTROL_BANDQ] = {"bandq", 1, 1, 1000, {"bpq"}},
    [CONTROL_SHAPE] = {"shape", 0, 0, 1},
    [CONTROL_CRUSH] = {"crush", 0, 0, 32},
    [CONTROL_COARSE] = {"coarse", 1, 1, 1e6},
    [CONTROL_DELAY] = {"delay", 0, 0, 4},
    [CONTROL_DELAYTIME] = {"delaytime", 0, 0, 1000, {"delayt", "dt"}},
    [CONTROL_DELAYFEEDBACK] = {"delayfeedback", 0, 0, 0.99, {"delayfb", "dfb"}},
    [CONTROL_ROOM] = {"room", 0, 0, 4},
    [CONTROL_SIZE] = {"size", 0, 0, 1, {"sz"}},
    [CONTROL_N] = {"n", 0, -LARGEST_INDEX, LARGEST_INDEX},
    [CONTROL_NOTE] = {"note", 0, -FARTHEST_NOTE, FARTHEST_NOTE, {"up"}},
    [CONTROL_MIDINOTE] = {"midinote", MIDDLE_C, -FARTHEST_NOTE, FARTHEST_NOTE},
    [CONTROL_OCTAVE] = {"octave", MIDDLE_OCTAVE, -20, 20},
    [CONTROL_FREQ] = {"freq", 0, 0, HIGHEST_HZ},
    [CONTROL_BEGIN] = {"begin", 0, 0, 1},
    [CONTROL_END] = {"end", 1, 0, 1, {"end_"}},
    [CONTROL_LOOP] = {"loop", 1, -1e6, 1e6},
    [CONTROL_LEGATO] = {"legato", 1, 0, 1e6, {"leg"}},
    [CONTROL_SUSTAIN] = {"sustain", 0, 0, LONGEST_HIT, {"sus"}},
    [CONTROL_CUT] = {"cut", 0, -LARGEST_INDEX, LARGEST_INDEX},
    [CONTROL_GAIN] = {"gain", 1, 0, 2},
    [CONTROL_OVERGAIN] = {"overgain", 0, 0, 2},
    [CONTROL_ACCELERATE] = {"accelerate", 0, -1000, 1000},
    [CONTROL_ATTACK] = {"attack", 0, 0, LONGEST_HIT, {"att"}},
    [CONTROL_HOLD] = {"hold", 0, 0, LONGEST_HIT},
    [CONTROL_RELEASE] = {"release", 0, 0, LONGEST_HIT, {"rel"}},
    [CONTROL_FADETIME] = {"fadeTime", 0.001, 0, LONGEST_HIT},
    [CONTROL_TIMESCALE] = {"timescale", 1, 0.001, 1000},
    [CONTROL_TIMESCALEWIN] = {"timescalewin", 1, 0.01, 100},
    [CONTROL_ORBIT] = {"orbit", 0, -LARGEST_INDEX, LARGEST_INDEX},
    [CONTROL_LOCK] = {"lock", 0, 0, 1},
    [CONTROL_CPS] = {"cps", 1, 0, 1000},
    [CONTROL_DELTA] = {"delta", 1, 0, LONGEST_HIT},
    [CONTROL_FROM_OSC] = {"_osc", 0, 0, 1},
    [CONTROL_S] = {"s"},
    [CONTROL_SOUND] = {"sound"},
    [CONTROL_UNIT] = {"unit"},
    [CONTROL_VOWEL] = {"vowel"},
};

/* What senders keep for themselves, besides the names that start with an underscore. */
static const char *const BOOKKEEPING[] = {"cycle", "nudge", "lag", "latency"};

static const struct {
    const char *name;
    SpeedUnit unit;
} UNITS[] = {{"r", UNIT_RATE}, {"rate", UNIT_RATE}, {"c", UNIT_CYCLES}, {"s", UNIT_SECONDS}};

/* The first letters are compared in line, because every field of every event comes through here. */
INLINE bool sameName(const char *known, const char *name) {
    return known && known[0] == name[0] && known[1] == name[1] && strcmp(known, name) == 0;
}

/* `rank` is 0 for a control's own name, and counts up through its aliases. */
static int findControl(const char *name, int *rank) {
    *rank = 0;
    for (int id = 0; id < CONTROL_COUNT; id++) {
        if (sameName(controlInfo[id].name, name)) {
            return id;
        }
    }
    for (*rank = 1; *rank <= COUNT_OF(controlInfo[0].aliases); ++*rank) {
        for (int id = 0; id < CONTROL_COUNT; id++) {
            if (sameName(controlInfo[id].aliases[*rank - 1], name)) {
                return id;
            }
        }
    }
    return UNKNOWN_CONTROL;
}

static bool isBookkeeping(const char *name) {
    for (int i = 0; i < COUNT_OF(BOOKKEEPING); i++) {
        if (sameName(BOOKKEEPING[i], name)) {
            return true;
        }
    }
    return name[0] == '_';
}

static void nameUnknownControl(const char *name, Desk *desk) {
    const char *shown = isBookkeeping(name) ? NULL : deskFirstMention(desk, "control", name);
    if (!shown) {
        return;
    }
    Suggestion suggestion = {.wrong = name};
    for (int id = 0; id < CONTROL_COUNT; id++) {
        const ControlInfo *info = &controlInfo[id];
        if (!isBookkeeping(info->name)) {
            suggestionOffer(&suggestion, info->name);
        }
        for (int i = 0; i < COUNT_OF(info->aliases) && info->aliases[i]; i++) {
            suggestionOffer(&suggestion, info->aliases[i]);
        }
    }
    logWarning("the Sampler has no control '%s'%s", shown, suggestionHint(&suggestion));
}

static void nameBadValue(ControlId id, const char *text, const char *wanted, Desk *desk) {
    const char *shown = deskFirstMention(desk, controlInfo[id].name, text);
    if (shown) {
        logWarning("the control '%s' takes %s, not '%s'", controlInfo[id].name, wanted, shown);
    }
}

/* NaN unless all of the text is a number. */
static double readNumber(const char *text) {
    char *end = NULL;
    double number = strtod(text, &end);
    return end != text && !*end ? number : NAN;
}

/* Semitones from middle C for a name such as "e", "cs4" or "Bb3"; else NaN. */
static double readNoteName(const char *text) {
    static const char LETTERS[] = "c d ef g a bC D EF G A B";
    const char *letter = text[0] > ' ' ? strchr(LETTERS, text[0]) : NULL;
    if (!letter) {
        return NAN;
    }
    double note = (double)((letter - LETTERS) % OCTAVE);
    const char *rest = text + 1;
    for (; *rest && strchr("s#fbn", *rest); rest++) {
        note += (*rest == 's' || *rest == '#') - (*rest == 'f' || *rest == 'b');
    }
    char *end = NULL;
    double octave = *rest ? (double)strtol(rest, &end, DECIMAL) : MIDDLE_OCTAVE;
    return end && *end ? NAN : note + OCTAVE * (octave - MIDDLE_OCTAVE);
}

/* The index in "c2", else NO_BUS. */
static int readBus(const char *text) {
    if (text[0] != 'c' || text[1] < '0' || text[1] > '9') {
        return NO_BUS;
    }
    char *end = NULL;
    long index = strtol(text + 1, &end, DECIMAL);
    return !*end && index < BUSES ? (int)index : NO_BUS;
}

static double readText(Controls *controls, ControlId id, const char *text, Desk *desk) {
    bool isNote = id == CONTROL_N || id == CONTROL_NOTE || id == CONTROL_MIDINOTE;
    int bus = isNote ? NO_BUS : readBus(text);
    if (bus != NO_BUS && id < ALL_KNOBS) {
        controls->buses[id] = (int8_t)bus;
        return controlInfo[id].initial;
    }
    double value = bus != NO_BUS ? desk->buses[bus] : readNumber(text);
    if (isnan(value) && isNote) {
        value = readNoteName(text) + controlInfo[id].initial;
    }
    if (isnan(value)) {
        nameBadValue(id, text, isNote ? "a number or a note's name" : "a number", desk);
    }
    return value;
}

static void readNumeric(Controls *controls, ControlId id, const Field *field, Desk *desk) {
    double value = field->text ? readText(controls, id, field->text, desk) : field->number;
    if (!isnan(value)) {
        controls->given |= controlBit(id);
        controls->values[id] = controlClamp(id, value);
    }
}

/* A bank may be called 808. */
static void copyAsText(char text[LONGEST_SOUND_NAME + 1], const Field *field) {
    if (field->text) {
        size_t length = strnlen(field->text, LONGEST_SOUND_NAME);
        memcpy(text, field->text, length);
        text[length] = '\0';
    } else {
        snprintf(text, LONGEST_SOUND_NAME + 1, "%.15g", field->number);
    }
}

static void readSound(Controls *controls, const Field *field, bool splits) {
    copyAsText(controls->sound, field);
    char *colon = splits ? strrchr(controls->sound, ':') : NULL;
    double n = colon ? readNumber(colon + 1) : NAN;
    if (colon && !isnan(n)) {
        *colon = '\0';
        controls->values[CONTROL_N] = controlClamp(CONTROL_N, n);
    }
}

static SpeedUnit readUnit(const Field *field, Desk *desk) {
    char text[LONGEST_SOUND_NAME + 1];
    copyAsText(text, field);
    for (int i = 0; i < COUNT_OF(UNITS); i++) {
        if (strcmp(UNITS[i].name, text) == 0) {
            return UNITS[i].unit;
        }
    }
    nameBadValue(CONTROL_UNIT, text, "r, c or s", desk);
    return UNIT_RATE;
}

static void readWords(Controls *controls, const Field *const *chosen, Desk *desk) {
    controls->sound[0] = '\0';
    if (chosen[CONTROL_S]) {
        readSound(controls, chosen[CONTROL_S], !controlIsGiven(controls, CONTROL_FROM_OSC));
    } else if (chosen[CONTROL_SOUND]) {
        readSound(controls, chosen[CONTROL_SOUND], true);
    }
    controls->unit = chosen[CONTROL_UNIT] ? readUnit(chosen[CONTROL_UNIT], desk) : UNIT_RATE;
    const Field *vowel = chosen[CONTROL_VOWEL];
    controls->vowel = vowel && vowel->text ? vowelNamed(vowel->text) : NO_VOWEL;
}

/* Fields come in any order, so where two name one control it is the rank that decides. */
static void chooseFields(const Field **chosen, const Field *fields, int count, Desk *desk) {
    int ranks[CONTROL_COUNT] = {0};
    for (int i = 0; i < count; i++) {
        int rank = 0;
        int id = findControl(fields[i].name, &rank);
        if (id == UNKNOWN_CONTROL) {
            nameUnknownControl(fields[i].name, desk);
        } else if (!chosen[id] || rank <= ranks[id]) {
            chosen[id] = &fields[i];
            ranks[id] = rank;
        }
    }
}

void controlsRead(Controls *controls, const Field *fields, int count, Desk *desk) {
    const Field *chosen[CONTROL_COUNT] = {0};
    chooseFields(chosen, fields, count, desk);
    controls->given = 0;
    memset(controls->buses, NO_BUS, sizeof controls->buses);
    for (ControlId id = 0; id < NUMERIC_CONTROLS; id++) {
        controls->values[id] = controlInfo[id].initial;
        if (chosen[id]) {
            readNumeric(controls, id, chosen[id], desk);
        }
    }
    readWords(controls, chosen, desk);
}
