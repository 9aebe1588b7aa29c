/* Steps on the transport, each on its exact frame and each once, through tempo changes, pauses,
 * seeks and loop wraps. A module keeps a zeroed Stepper in its state. All [audio].
 *
 *     setTimingInfo:  stepperFollow(&state->stepper, transport);
 *     processBlock:   for (DueStep step; stepperNext(&state->stepper, grid, frames, &step);) ...
 */
#pragma once

#include "core/dsp/swing.h"
#include "core/graph/contract/transport.h"

typedef struct {
    double interval; /* beats from step to step, above 0 */
    double swing;    /* 0 to MAX_SWING */
} StepGrid;

typedef struct {
    int64_t index; /* counted from beat 0 */
    int offset;    /* frames into the block */
} DueStep;

typedef struct {
    TransportState transport;
    int64_t next;
    double interval; /* that `next` counts in, or 0 when its place must be found again */
} Stepper;

void stepperFollow(Stepper *stepper, const TransportState *transport);

/* Takes the next step that falls within the block's `frames`, if there is one. */
bool stepperNext(Stepper *stepper, StepGrid grid, int frames, DueStep *step);

/* Which of `length` places a step falls on, also before beat 0. */
static inline int stepPlace(int64_t index, int length) {
    return (int)((index % length + length) % length);
}
