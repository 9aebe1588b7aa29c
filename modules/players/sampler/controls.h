/* One event's controls. A control is a `const FieldInfo` in the file that reads it, where the
 * build finds it. All [control]. */
#pragma once

#include "core/base/suggest.h"
#include "core/graph/contract/module.h"

enum { BUSES = 128, NO_BUS = -1, LONGEST_SOUND_NAME = 255 };

/* Tidal calls middle C c5. */
enum { OCTAVE = 12, MIDDLE_OCTAVE = 5, MIDDLE_C = OCTAVE * MIDDLE_OCTAVE };

/* In seconds. */
#define LONGEST_HIT 86400.0

#define HIGHEST_HZ 1e6
#define LARGEST_INDEX 1e9

/* Those that several files read. */
extern const FieldInfo nControl, speedControl, cpsControl;

typedef enum { UNIT_RATE, UNIT_CYCLES, UNIT_SECONDS } SpeedUnit;

typedef struct {
    const FieldInfo *control;
    const Field *field;
    int rank;     /* of the name that it came by */
    double value; /* finite, and within its range */
    int bus;
} Given;

/* Only what the event gives is kept, so it costs the same however many controls there are. */
typedef struct {
    int count;
    Given given[MAX_FIELDS + 1];        /* a sound's ":n" may add one */
    bool namesEffect;                   /* some control of a voice effect is among them */
    char sound[LONGEST_SOUND_NAME + 1]; /* without any ":n" */
    SpeedUnit unit;
} Controls;

struct Desk;

/* What it cannot understand is left at its default, and named once. The result points into
 * `fields`. */
void controlsRead(Controls *controls, const Field *fields, int count, struct Desk *desk);

/* NULL if it is not given. */
INLINE const Given *controlFind(const Controls *controls, const FieldInfo *control) {
    for (int i = 0; i < controls->count; i++) {
        if (controls->given[i].control == control) {
            return &controls->given[i];
        }
    }
    return NULL;
}

INLINE bool controlIsGiven(const Controls *controls, const FieldInfo *control) {
    return controlFind(controls, control) != NULL;
}

INLINE double controlValue(const Controls *controls, const FieldInfo *control) {
    const Given *given = controlFind(controls, control);
    return given ? given->value : control->initial;
}

INLINE bool controlIsOnBus(const Controls *controls, const FieldInfo *control) {
    const Given *given = controlFind(controls, control);
    return given && given->bus != NO_BUS;
}

/* NULL unless it is given as text. */
INLINE const char *controlText(const Controls *controls, const FieldInfo *control) {
    const Given *given = controlFind(controls, control);
    return given ? given->field->text : NULL;
}

/* [any] */
INLINE double controlClamp(const FieldInfo *control, double value) {
    return clampDouble(value, control->range.min, control->range.max);
}
