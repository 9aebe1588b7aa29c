/* Turns time tags into frames. The sender's clock and the sound card's drift apart, and any reading
 * of one against the other is noisy. So the mapping stays put while the readings are near it, which
 * keeps the spacing of events exact, and otherwise creeps after them too slowly to hear. */
#pragma once

#include "core/io/osc/osc_packet.h"

/* Zeroed is ready. */
typedef struct {
    bool isSet;
    OscTime time;        /* of the last reading */
    double frame;        /* what that time maps to */
    double secondsAhead; /* for how long the mapping has been far ahead of the readings */
} OscClock;

OscTime oscTimeNow(void);

/* Right across NTP's wrap in 2036. */
double oscSecondsBetween(OscTime from, OscTime to);

/* Takes a reading: `frame` is the one that seems to belong to `now`. */
void oscClockFollow(OscClock *clock, OscTime now, double frame, double sampleRate);

double oscClockFrame(const OscClock *clock, OscTime time, double sampleRate);
