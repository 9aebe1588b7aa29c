/* Keeps a player connected to the ports of ALSA and JACK, as they come and go. Neither system has
 * to be there. Threads of its own do the work, so nothing waits for a port. */
#pragma once

#include "core/io/midi/player.h"

typedef void (*MidiPortVisitor)(const char *name, const char *system, void *context);

/* [control] */
void midiVisitPorts(MidiPortVisitor visit, void *context);

typedef struct MidiPorts MidiPorts;

/* [control] Listens to the first port whose name holds `name`. Without one it listens to every port
 * there is, and offers a port for other programs to connect to. `engine` is the player's. */
MidiPorts *midiPortsOpen(MidiPlayer *player, const char *name, const void *engine);

/* [control] Never hangs. */
void midiPortsClose(MidiPorts *ports);
