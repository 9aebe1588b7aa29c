/* Tidal's controls: their names, defaults and ranges, and one event's values. */
#pragma once

#include "core/base/suggest.h"
#include "core/graph/contract/module.h"

enum { BUSES = 128, NO_BUS = -1, LONGEST_SOUND_NAME = 255 };

/* Tidal calls middle C c5. */
enum { OCTAVE = 12, MIDDLE_OCTAVE = 5, MIDDLE_C = OCTAVE * MIDDLE_OCTAVE };

/* In seconds. */
#define LONGEST_HIT 86400.0
#define LONGEST_DELAY 4.0

typedef enum {
    /* These can follow a bus while a voice plays, */
    CONTROL_SPEED,
    CONTROL_AMP,
    CONTROL_PAN,
    CONTROL_CUTOFF,
    CONTROL_RESONANCE,
    CONTROL_HCUTOFF,
    CONTROL_HRESONANCE,
    CONTROL_BANDF,
    CONTROL_BANDQ,
    CONTROL_SHAPE,
    CONTROL_CRUSH,
    CONTROL_COARSE,
    VOICE_KNOBS,

    /* and these on an orbit. */
    CONTROL_DELAY = VOICE_KNOBS,
    CONTROL_DELAYTIME,
    CONTROL_DELAYFEEDBACK,
    CONTROL_ROOM,
    CONTROL_SIZE,
    ALL_KNOBS,

    CONTROL_N = ALL_KNOBS,
    CONTROL_NOTE,
    CONTROL_MIDINOTE,
    CONTROL_OCTAVE,
    CONTROL_FREQ,
    CONTROL_BEGIN,
    CONTROL_END,
    CONTROL_LOOP,
    CONTROL_LEGATO,
    CONTROL_SUSTAIN,
    CONTROL_CUT,
    CONTROL_GAIN,
    CONTROL_OVERGAIN,
    CONTROL_ACCELERATE,
    CONTROL_ATTACK,
    CONTROL_HOLD,
    CONTROL_RELEASE,
    CONTROL_FADETIME,
    CONTROL_TIMESCALE,
    CONTROL_TIMESCALEWIN,
    CONTROL_ORBIT,
    CONTROL_LOCK,
    CONTROL_CPS,
    CONTROL_DELTA,
    CONTROL_FROM_OSC,
    NUMERIC_CONTROLS,

    CONTROL_S = NUMERIC_CONTROLS,
    CONTROL_SOUND,
    CONTROL_UNIT,
    CONTROL_VOWEL,
    CONTROL_COUNT,
} ControlId;

typedef struct {
    const char *name;
    double initial, min, max;
    const char *aliases[2];
} ControlInfo;

extern const ControlInfo controlInfo[CONTROL_COUNT];

typedef enum { UNIT_RATE, UNIT_CYCLES, UNIT_SECONDS } SpeedUnit;

/* Every number is finite and within its range. */
typedef struct {
    uint64_t given; /* one bit for each ControlId */
    double values[NUMERIC_CONTROLS];
    int8_t buses[ALL_KNOBS];
    char sound[LONGEST_SOUND_NAME + 1]; /* without any ":n" */
    SpeedUnit unit;
    int vowel;
} Controls;

struct Desk;

/* [control] What it cannot understand is left at its default, and named once. */
void controlsRead(Controls *controls, const Field *fields, int count, struct Desk *desk);

INLINE uint64_t controlBit(ControlId id) {
    return (uint64_t)1 << id;
}

INLINE bool controlIsGiven(const Controls *controls, ControlId id) {
    return controls->given & controlBit(id);
}

INLINE double controlClamp(ControlId id, double value) {
    return clampDouble(value, controlInfo[id].min, controlInfo[id].max);
}
