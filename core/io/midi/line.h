/* The way from one port to the audio thread, and the frame that a message is given on it. */
#pragma once

#include <stddef.h>

#include "core/io/midi/message.h"

typedef struct {
    MidiRing ring;
    MidiParser parser;  /* the writer's */
    atomic_bool broken; /* a note-off may never come: its keys are let go once the ring is empty */
    atomic_bool taken;  /* by a port */
} MidiLine;

/* [any] From one thread at a time. */
void midiLineWrite(MidiLine *line, const uint8_t *bytes, size_t count, int64_t frame);

/* How the engine runs against the wall clock, for ports that don't share a clock with it. */
typedef struct {
    double sampleRate;
    _Atomic double epoch;  /* as in Pump */
    atomic_int period;     /* the most frames that it runs in a row */
    _Atomic int64_t frame; /* how far it has come */
} MidiTiming;

/* [any] For a time of monotonicSeconds(). Every message is delayed by the same, least time that is
 * never late, so rhythm is kept. */
int64_t midiFrameOfArrival(const MidiTiming *timing, double time);
