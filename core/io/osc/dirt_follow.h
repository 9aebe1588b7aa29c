/* Keeps the transport on the tempo and the cycle that Tidal's events report. */
#pragma once

#include "core/io/osc/osc_dirt.h"

/* Zeroed is ready. */
typedef struct {
    double bpm;      /* the sender's, or 0 before its first event */
    bool heardSlots; /* so that Tidal's `once`, which counts cycles of its own, can be ignored */
} Follower;

typedef struct {
    TransportChange items[2];
    int count;
} Corrections;

/* What to do to a transport in this state, for an event that sounds `secondsLate` after its time.
 */
Corrections followerCorrect(Follower *follower, const TransportState *transport,
                            DirtPosition position, double secondsLate);
