/* A knob's long way to a new value. Its place is a function of the time, like the transport's, so
 * the control thread and the audio thread agree on it and it cannot drift. */
#pragma once

#include "core/graph/contract/value.h"

/* A time on both clocks. The beats follow the tempo, through pauses and jumps. */
typedef struct {
    int64_t frame;
    double beats;
} Moment;

typedef struct Ramp {
    double from, to;
    Moment start;
    double length; /* in frames or in beats; above 0 */
    bool inBeats;
    bool exponential; /* then `from` and `to` don't differ in sign */
} Ramp;

/* [any] */
bool rampIsOver(const Ramp *ramp, Moment now);
double rampValue(const Ramp *ramp, Moment now);

/* [control] Its number is where the ramp ends. Ramps that were written the same are equal values,
 * wherever and whenever they began. */
Value valueOfRamp(Ramp ramp);

static inline const Ramp *valueRamp(Value value) {
    return value.data ? value.data->ramp : NULL;
}
