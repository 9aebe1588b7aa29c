/* Controls that move while they sound. All [audio]. */
#pragma once

#include "core/dsp/control.h"
#include "modules/players/sampler/controls.h"

/* A short straight line to a new value, as a function of the engine's frame count. */
typedef struct {
    float from, to;
    int64_t start, end;
} Glide;

/* A control's own value, or the bus that it follows. */
typedef struct {
    float value;
    int bus;
    const FieldInfo *control; /* for the range of a bus */
} Knob;

/* The frames that are being played, and the buses during them. */
typedef struct {
    int64_t frame;
    int frames;
    double sampleRate;
    const Glide *buses;
} Moment;

void glideTo(Glide *glide, float target, int64_t frame, double sampleRate);

/* The result may point into `scratch`. */
Control glideRead(const Glide *glide, const Moment *now, float scratch[BLOCK_FRAMES]);

/* For a voice that began on frame `onset`. One that began with a bus's move does not glide. */
Control knobRead(Knob knob, int64_t onset, const Moment *now, float scratch[BLOCK_FRAMES]);

/* Where it is going. */
float knobTarget(Knob knob, const Moment *now);

/* [control] */
INLINE Knob knobOf(const Controls *controls, const FieldInfo *control) {
    const Given *given = controlFind(controls, control);
    return given ? (Knob){(float)given->value, given->bus, control}
                 : (Knob){(float)control->initial, NO_BUS, control};
}
