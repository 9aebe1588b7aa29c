/* MIDI input through RtMidi, from ALSA and from JACK. Neither has to be there. All [control]. */
#pragma once

#include <stdint.h>

#include "core/base/error.h"

/* Anything but system exclusive, which is dropped. */
typedef struct {
    uint8_t bytes[3];
    double time; /* of its arrival, by monotonicSeconds() */
} MidiMessage;

typedef struct MidiInput MidiInput;

void midiVisitPorts(void (*visit)(const char *name, const char *system, void *context),
                    void *context);

/* Listens to the first port whose name holds `name`. Without one it listens to every port there
 * is, and offers a port "reelpatch:in" for other programs to connect to. */
MidiInput *midiOpen(const char *name, Error *error);

/* False when no more are waiting. */
bool midiRead(MidiInput *input, MidiMessage *message);

void midiClose(MidiInput *input);
