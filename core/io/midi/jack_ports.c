#include "core/io/midi/jack_ports.h"

#include <errno.h>
#include <jack/midiport.h>
#include <stdio.h>
#include <string.h>

#include "core/base/clock.h"

enum { LONGEST_NAME = 32, MOST_NAMES = 1000 };

static const double CYCLE_POLL_SECONDS = 0.0005;

/* [audio] */
static bool holdsEvent(void *buffer, const jack_midi_event_t *event) {
    jack_midi_event_t other;
    for (uint32_t i = 0, count = jack_midi_get_event_count(buffer); i < count; i++) {
        if (jack_midi_event_get(&other, buffer, i) == 0 && other.time == event->time &&
            other.size == event->size && memcmp(other.buffer, event->buffer, other.size) == 0) {
            return true;
        }
    }
    return false;
}

/* Where the messages of a cycle go in the engine's time. */
typedef struct {
    int frames;
    int64_t firstFrame;
    double scale;
} Cycle;

/* [audio] When JACK drives the engine, a message sounds in the cycle that brings it. */
static Cycle placeCycle(const JackPorts *jack, int frames) {
    const MidiWish *wish = jack->links.wish;
    int64_t first = jackEngineFrame(wish->engine);
    if (first >= 0) {
        bool isComputedAhead = frames % BLOCK_FRAMES != 0 || first % BLOCK_FRAMES != 0;
        return (Cycle){frames, first + (isComputedAhead ? BLOCK_FRAMES : 0), 1.0};
    }
    const MidiTiming *timing = &wish->player->timing;
    return (Cycle){frames, midiFrameOfArrival(timing, monotonicSeconds()),
                   timing->sampleRate / jack->sampleRate};
}

/* [audio] A sender that has been connected to our own port by hand is heard there alone. */
static void readInlet(const JackInlet *inlet, const JackInlet *own, Cycle cycle) {
    MidiLine *line = inlet->line;
    if (!line) {
        return;
    }
    jack_nframes_t frames = (jack_nframes_t)cycle.frames;
    void *buffer = jack_port_get_buffer(inlet->port, frames);
    uint32_t count = jack_midi_get_event_count(buffer);
    void *heard = count && own && own->line ? jack_port_get_buffer(own->port, frames) : NULL;
    for (uint32_t i = 0; i < count; i++) {
        jack_midi_event_t event;
        if (jack_midi_event_get(&event, buffer, i) == 0 && !(heard && holdsEvent(heard, &event))) {
            midiLineWrite(line, event.buffer, event.size,
                          cycle.firstFrame + (int64_t)(event.time * cycle.scale));
        }
    }
}

/* [audio] */
static void process(void *context, int frames) {
    JackPorts *jack = context;
    jack->cycleEdges++;
    Cycle cycle = placeCycle(jack, frames);
    readInlet(&jack->own, NULL, cycle);
    for (int i = 0; i < MIDI_MOST_LINES; i++) {
        readInlet(&jack->inlets[i], &jack->own, cycle);
    }
    jack->cycleEdges++;
}

/* The rest is for the keeper's thread. */

static bool hasPort(jack_client_t *client, const char *name) {
    char *whole = formatText("%s:%s", jack_get_client_name(client), name);
    bool found = jack_port_by_name(client, whole) != NULL;
    free(whole);
    return found;
}

/* "in", then "in_2" and so on. Their aliases are the names that they had with a client each. */
static jack_port_t *registerPort(jack_client_t *client) {
    char name[LONGEST_NAME] = "in";
    int others = 0;
    while (hasPort(client, name) && others < MOST_NAMES) {
        snprintf(name, sizeof name, "in_%d", ++others + 1);
    }
    jack_port_t *port =
        jack_port_register(client, name, JACK_DEFAULT_MIDI_TYPE, JackPortIsInput, 0);
    if (port && others > 0) {
        snprintf(name, sizeof name, "reelpatch-%02d:in", others);
        jack_port_set_alias(port, name);
    }
    return port;
}

static PortNames listPorts(jack_client_t *client) {
    PortNames ports = {0};
    const char **names = jack_get_ports(client, NULL, JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput);
    for (int i = 0; names && names[i]; i++) {
        const jack_port_t *port = jack_port_by_name(client, names[i]);
        if (port && !jack_port_is_mine(client, port)) {
            ARRAY_PUSH(ports, copyText(names[i]));
        }
    }
    jack_free((void *)names);
    return ports;
}

static bool connectPort(MidiLinks *links, MidiLink *link) {
    JackPorts *jack = (JackPorts *)links;
    JackInlet *inlet = jack->inlets;
    while (inlet->line) { /* there are as many as lines */
        inlet++;
    }
    inlet->port = inlet->port ? inlet->port : registerPort(jack->client);
    if (!inlet->port) {
        return false;
    }
    int status = jack_connect(jack->client, link->port, jack_port_name(inlet->port));
    if (status != 0 && status != EEXIST) {
        return false;
    }
    inlet->line = link->line;
    link->handle = inlet;
    return true;
}

/* A sender may have left and returned since the last look. */
static bool holds(MidiLinks *links, const MidiLink *link) {
    (void)links;
    return jack_port_connected_to(((const JackInlet *)link->handle)->port, link->port);
}

static void disconnectPort(MidiLinks *links, const MidiLink *link) {
    const JackPorts *jack = (const JackPorts *)links;
    JackInlet *inlet = link->handle;
    inlet->line = NULL;
    for (unsigned edges = jack->cycleEdges; edges % 2 == 1 && edges == jack->cycleEdges;) {
        sleepSeconds(CYCLE_POLL_SECONDS);
    }
    if (jack->client) {
        jack_disconnect(jack->client, link->port, jack_port_name(inlet->port));
    }
}

static void attach(void *context, jack_client_t *client) {
    JackPorts *jack = context;
    jack->client = client;
    jack->sampleRate = jack_get_sample_rate(client);
    jack->own.port = jack->links.wish->name ? NULL : registerPort(client);
    if (jack->own.port) {
        jack->own.line = midiPlayerTakeLine(jack->links.wish->player);
    }
}

/* Senders to our own port cannot be told apart, so one that leaves lets go of the keys of all. */
static void watchOwnPort(JackPorts *jack) {
    MidiLine *line = jack->own.line;
    unsigned written = line->ring.written;
    int senders = jack_port_connected(jack->own.port);
    bool cameAndWent = senders == 0 && written != jack->ownWritten;
    if (senders < jack->ownSenders || cameAndWent) {
        line->broken = true;
    }
    jack->ownSenders = senders;
    jack->ownWritten = written;
}

static void tend(void *context, jack_client_t *client) {
    JackPorts *jack = context;
    if (jack->own.line) {
        watchOwnPort(jack);
    }
    if (jack->links.wish->name || jack->linksToAll || jack->links.open.count > 0) {
        midiLinksUpdate(&jack->links, listPorts(client));
    }
}

static void unregisterPort(JackInlet *inlet, jack_client_t *client) {
    if (client && inlet->port) {
        jack_port_unregister(client, inlet->port);
    }
    inlet->port = NULL;
}

static void detach(void *context, jack_client_t *client) {
    JackPorts *jack = context;
    jack->client = client;
    if (!client) {
        midiLinksUpdate(&jack->links, (PortNames){0});
    }
    midiLinksClose(&jack->links);
    MidiLine *own = atomic_exchange(&jack->own.line, NULL);
    if (own) {
        midiPlayerReturnLine(own);
    }
    unregisterPort(&jack->own, client);
    for (int i = 0; i < MIDI_MOST_LINES; i++) {
        unregisterPort(&jack->inlets[i], client);
    }
}

void jackPortsInit(JackPorts *jack, MidiWish *wish) {
    jack->links = (MidiLinks){wish, connectPort, holds, disconnectPort};
    jack->user.context = jack;
    jack->user.stage = JACK_BEFORE_AUDIO;
    jack->user.attach = attach;
    jack->user.tend = tend;
    jack->user.detach = detach;
    jack->user.process = process;
}

static void takeList(void *context, jack_client_t *client) {
    *(PortNames *)context = listPorts(client);
}

void jackVisitPorts(MidiPortVisitor visit, void *context) {
    PortNames *ports = allocate(sizeof *ports);
    JackUser *user = allocate(sizeof *user);
    user->context = ports;
    user->attach = takeList;
    jackJoin(user);
    if (jackLeave(user)) {
        portNamesVisit(*ports, "JACK", visit, context);
        free(ports);
        free(user);
    }
}
