/* MIDI from ALSA's sequencer, through RtMidi. A message gets its frame from the time it arrives. */
#pragma once

#include "core/io/midi/links.h"

/* Zeroed but for `links.wish`, it is ready to be tended. */
typedef struct {
    MidiLinks links;
    void *lister; /* NULL until the sequencer answers */
    MidiLink own;
} AlsaPorts;

/* [not audio] All from one thread at a time. The first gives how many ports there are. */
int alsaPortsTend(AlsaPorts *alsa);
void alsaPortsClose(AlsaPorts *alsa);

void alsaVisitPorts(MidiPortVisitor visit, void *context);
