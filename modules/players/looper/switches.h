/* A Looper's foot switches: finding their presses, and what each means just then. All [audio]. */
#pragma once

#include "modules/players/looper/calls.h"

enum { SWITCH_COUNT = ORDER_CLEAR + 1 };

typedef struct {
    bool high;
    int64_t calmFrom; /* the frame from which a rise counts */
} FootSwitch;

/* The switches are inputs in a row, in the order of their Orders. Sets a bit for each one that is
 * pressed, frame by frame, and gives whether any was. */
bool switchesFindPresses(FootSwitch *switches, const Block *block, int firstPort, uint8_t *presses);

/* Acts on one frame's bits. */
void switchesObey(unsigned presses, Calls *calls, Deck *deck);
