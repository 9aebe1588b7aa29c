/* MIDI from JACK, where each message has a frame of its own. Every sender gets a port of ours, so
 * that one which leaves takes only its own keys with it. */
#pragma once

#include "core/io/jack/client.h"
#include "core/io/midi/links.h"

/* A port of ours. */
typedef struct {
    jack_port_t *port; /* once registered, it stays as long as the server */
    _Atomic(MidiLine *) line;
} JackInlet;

typedef struct {
    MidiLinks links;
    JackUser user;
    atomic_bool linksToAll; /* if the wish names no port */
    JackInlet own, inlets[MIDI_MOST_LINES];
    double sampleRate;      /* the server's */
    atomic_uint cycleEdges; /* odd during a cycle */

    /* [keeper] */
    jack_client_t *client;
    int ownSenders;
    unsigned ownWritten;
} JackPorts;

/* [not audio] Readies zeroed ports, whose `user` is then to join. */
void jackPortsInit(JackPorts *jack, MidiWish *wish);

void jackVisitPorts(MidiPortVisitor visit, void *context);
