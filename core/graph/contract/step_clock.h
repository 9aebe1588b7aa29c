/* What drives a module that steps: a clock cable if one is plugged, else the transport. The module
 * opens its lists of inputs and parameters with the ones here, and numbers its own after them. */
#pragma once

#include "core/graph/contract/module.h"
#include "core/graph/contract/stepper.h"

enum { IN_CLOCK, IN_RESET };
enum { P_BEATS, P_SWING, P_WIDTH, P_CHANCE, STEP_CLOCK_PARAM_COUNT };

// clang-format off
#define STEP_CLOCK_INPUTS                                                                          \
    [IN_CLOCK] = {"clock", "Steps as it rises, and times the gate. Unplugged, the transport does.",\
                  .channels = 1},                                                                  \
    [IN_RESET] = {"reset", "As it rises, the next step becomes the first.", .channels = 1}

#define STEP_CLOCK_PARAMS(initialBeats)                                                            \
    [P_BEATS] = {"beats", "The length of a step on the transport: 0.25 is a sixteenth note.",      \
                 PARAM_NUMBER, "beats", .min = 0.01, .max = 1024, .initial = (initialBeats)},      \
    [P_SWING] = {"swing", "Delays every second step by this share of a step: 1/3 is a shuffle.",   \
                 .max = MAX_SWING},                                                                \
    [P_WIDTH] = {"width", "The share of a step for which the gate is high.", .max = 1,             \
                 .initial = 0.5},                                                                  \
    [P_CHANCE] = {"chance", "The probability that a step plays.", .max = 1, .initial = 1}
// clang-format on

/* One frame of the clock. */
typedef struct {
    int64_t step; /* the latest, counted from beat 0 or from a reset */
    bool starts;  /* on this frame */
    bool plays;   /* `chance` let it */
    bool gate;    /* low for at least a frame between steps */
} Tick;

/* Zeroed is ready. */
typedef struct {
    Stepper stepper;
    Tick tick;
    int64_t origin;   /* the transport's step that counts as the first */
    int64_t nextStep; /* for a clock cable */
    uint64_t draws;
    bool overdue, restarts;
    bool clockHigh, resetHigh;
} StepClock;

/* [audio] From setTimingInfo. A stop restarts the count of a clock cable too. */
void stepClockFollow(StepClock *clock, const TransportState *transport);

/* [audio] For a module with STEP_CLOCK_INPUTS. */
void stepClockRun(StepClock *clock, const Block *block, Tick ticks[BLOCK_FRAMES]);

/* [audio] For one without. */
void stepClockRunOnTransport(StepClock *clock, const Block *block, Tick ticks[BLOCK_FRAMES]);
