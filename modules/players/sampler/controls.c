#include "modules/players/sampler/controls.h"

#include <stdio.h>
#include <string.h>

#include "core/base/log.h"
#include "modules/players/sampler/catalogue.h"
#include "modules/players/sampler/desk.h"

enum { DECIMAL = 10 };

const FieldInfo sControl = {
    .name = "s",
    .doc = "The bank or synth sound. \"bd:3\" also sets `n`; over OSC only `sound` is split like "
           "that.",
    .group = "Sound and pitch",
    .kind = FIELD_SOUND,
    .aliases = {{"sound"}},
};

const FieldInfo nControl = {
    .name = "n",
    .doc = "Which file of the bank, from 0, in the byte order of the names. It is cut to a whole "
           "number and wraps, so -1 is the last. For a synth sound without `note`, the note.",
    .group = "Sound and pitch",
    .kind = FIELD_NOTE,
    .range = {-LARGEST_INDEX, LARGEST_INDEX},
};

const FieldInfo unitControl = {
    .name = "unit",
    .doc = "What `speed` counts in. \"r\" or \"rate\", the default: the sound's own rate. \"c\": "
           "the whole file takes 1/`speed` cycles, whatever the note. \"s\": seconds, by the rule "
           "of the Sampler's `dialect`.",
    .group = "Sound and pitch",
    .kind = FIELD_TEXT,
};

const FieldInfo nudgeControl = {
    .name = "nudge",
    .doc = "Moves the event by so many seconds, up to a beat either way.",
    .group = "Timing",
    .use = FOR_PATTERNS,
};

const FieldInfo velocityControl = {
    .name = "velocity",
    .doc = "For a Notes module, from 0 to 1.",
    .group = "Level",
    .use = FOR_PATTERNS,
    .optional = true,
};

const FieldInfo fromOscControl = {
    .name = "_osc",
    .range = {0, 1},
    .use = FOR_EVENTS,
};

/* What senders keep for themselves, besides the names that start with an underscore. */
static const char *const BOOKKEEPING[] = {"cycle", "nudge", "lag", "latency"};

static const struct {
    const char *name;
    SpeedUnit unit;
} UNITS[] = {{"r", UNIT_RATE}, {"rate", UNIT_RATE}, {"c", UNIT_CYCLES}, {"s", UNIT_SECONDS}};

static bool isBookkeeping(const char *name) {
    for (int i = 0; i < COUNT_OF(BOOKKEEPING); i++) {
        if (strcmp(BOOKKEEPING[i], name) == 0) {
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
    catalogueSuggest(&suggestion);
    logWarning("the Sampler has no control '%s'%s", shown, suggestionHint(&suggestion));
}

static void nameBadValue(const FieldInfo *control, const char *text, const char *wanted,
                         Desk *desk) {
    const char *shown = deskFirstMention(desk, control->name, text);
    if (shown) {
        logWarning("the control '%s' takes %s, not '%s'", control->name, wanted, shown);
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

static double readText(Given *given, const char *text, Desk *desk) {
    const FieldInfo *control = given->control;
    bool isNote = control->kind == FIELD_NOTE;
    int bus = isNote ? NO_BUS : readBus(text);
    if (bus != NO_BUS && control->followsBus) {
        given->bus = bus;
        return control->initial;
    }
    double value = bus != NO_BUS ? desk->buses[bus] : readNumber(text);
    if (isnan(value) && isNote) {
        value = readNoteName(text) + control->initial;
    }
    if (isnan(value)) {
        nameBadValue(control, text, isNote ? "a number or a note's name" : "a number", desk);
    }
    return value;
}

/* False if it counts as not given. */
static bool readValue(Given *given, Desk *desk) {
    if (given->control->kind == FIELD_TEXT || given->control->kind == FIELD_SOUND) {
        return true;
    }
    const Field *field = given->field;
    double value = field->text ? readText(given, field->text, desk) : field->number;
    given->value = controlClamp(given->control, value);
    return !isnan(value);
}

/* Its entry, which is added if there is none. */
static Given *entryFor(Controls *controls, const FieldInfo *control) {
    const Given *found = controlFind(controls, control);
    if (found) {
        return &controls->given[found - controls->given];
    }
    Given *added = &controls->given[controls->count++];
    *added = (Given){control, .bus = NO_BUS};
    return added;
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

static void readSound(Controls *controls, const Given *sound) {
    copyAsText(controls->sound, sound->field);
    bool splits = sound->rank > 0 || !controlIsGiven(controls, &fromOscControl);
    char *colon = splits ? strrchr(controls->sound, ':') : NULL;
    double n = colon ? readNumber(colon + 1) : NAN;
    if (colon && !isnan(n)) {
        *colon = '\0';
        Given *index = entryFor(controls, &nControl);
        index->field = sound->field;
        index->value = controlClamp(&nControl, n);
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
    nameBadValue(&unitControl, text, "r, c or s", desk);
    return UNIT_RATE;
}

static void readWords(Controls *controls, Desk *desk) {
    const Given *sound = controlFind(controls, &sControl);
    controls->sound[0] = '\0';
    if (sound) {
        readSound(controls, sound);
    }
    const Given *unit = controlFind(controls, &unitControl);
    controls->unit = unit ? readUnit(unit->field, desk) : UNIT_RATE;
}

/* Fields come in any order, so where two name one control it is the rank that decides. */
static void chooseField(Controls *controls, const Field *field, Desk *desk) {
    const Meaning *meaning = catalogueFind(field->name);
    if (!meaning) {
        nameUnknownControl(field->name, desk);
        return;
    }
    Given *given = entryFor(controls, meaning->control);
    if (!given->field || meaning->rank <= given->rank) {
        given->field = field;
        given->rank = meaning->rank;
    }
    controls->namesEffect |= meaning->isOfEffect;
}

void controlsRead(Controls *controls, const Field *fields, int count, Desk *desk) {
    controls->count = 0;
    controls->namesEffect = false;
    for (int i = 0; i < count && controls->count < MAX_FIELDS; i++) {
        chooseField(controls, &fields[i], desk);
    }
    int kept = 0;
    for (int i = 0; i < controls->count; i++) {
        if (readValue(&controls->given[i], desk)) {
            controls->given[kept++] = controls->given[i];
        }
    }
    controls->count = kept;
    readWords(controls, desk);
}
