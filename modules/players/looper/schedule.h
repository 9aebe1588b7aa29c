/* Runs a Looper's block in stretches, from one moment at which something happens to the next: a
 * press, a bar line, or the end of a take. All [audio]. */
#pragma once

#include "core/graph/contract/stepper.h"
#include "modules/players/looper/switches.h"

typedef struct {
    Deck deck;
    Calls calls;
    Stepper stepper;
    FootSwitch switches[SWITCH_COUNT];
} Looper;

/* `whole` is the block as one stretch. `presses` has the switches' bits for each frame, or is NULL
 * if there are none. */
void scheduleRun(Looper *looper, const Stretch *whole, const uint8_t *presses);
