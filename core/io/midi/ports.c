#include "core/io/midi/ports.h"

#include "core/base/log.h"
#include "core/base/worker.h"
#include "core/io/midi/alsa_ports.h"
#include "core/io/midi/jack_ports.h"

static const double LOOK_SECONDS = 0.25;
static const double CLOSE_SECONDS = 1.0;

struct MidiPorts {
    MidiWish wish;
    AlsaPorts alsa;
    JackPorts jack;
    Worker *watcher;
};

void midiVisitPorts(MidiPortVisitor visit, void *context) {
    alsaVisitPorts(visit, context);
    jackVisitPorts(visit, context);
}

static void warnOfSilence(const MidiPorts *ports) {
    if (ports->wish.name && ports->wish.linkCount == 0) {
        logWarning("there is no MIDI port '%s' yet; 'reelpatch devices' lists them",
                   ports->wish.name);
    } else if (!ports->alsa.lister && !ports->jack.user.attached) {
        logWarning("there is no MIDI system: neither ALSA's sequencer nor JACK answers");
    }
}

/* JACK usually repeats ALSA's ports, so "all" means its own only where ALSA has none. */
static void look(void *context) {
    MidiPorts *ports = context;
    ports->jack.linksToAll = alsaPortsTend(&ports->alsa) == 0;
    if (!ports->wish.announces) {
        jackJoin(&ports->jack.user);
        ports->wish.announces = true;
        warnOfSilence(ports);
    }
}

MidiPorts *midiPortsOpen(MidiPlayer *player, const char *name, const void *engine) {
    MidiPorts *ports = allocateForAudio(sizeof *ports);
    ports->wish.player = retain(player);
    ports->wish.engine = engine;
    ports->wish.name = name ? copyText(name) : NULL;
    ports->alsa.links.wish = &ports->wish;
    jackPortsInit(&ports->jack, &ports->wish);
    ports->watcher = workerStart(look, ports, LOOK_SECONDS);
    return ports;
}

/* A thread that is stuck in a frozen server keeps all that it uses. */
void midiPortsClose(MidiPorts *ports) {
    if (workerStopWithin(ports->watcher, CLOSE_SECONDS) && jackLeave(&ports->jack.user)) {
        alsaPortsClose(&ports->alsa);
        release(ports->wish.player);
        free(ports->wish.name);
        free(ports);
    }
}
