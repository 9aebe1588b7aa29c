/* Which of one system's ports a player listens to. The rules are here, and each system brings the
 * calls that carry them out. One thread tends a system's links. */
#pragma once

#include "core/io/midi/ports.h"

/* What the systems of one input have in common. */
typedef struct {
    MidiPlayer *player;
    const void *engine;
    char *name;            /* or NULL for all */
    atomic_int linkCount;  /* in all systems */
    atomic_bool announces; /* ports that come, which it does once the first look is over */
} MidiWish;

typedef ARRAY(char *) PortNames;

typedef struct {
    char *port;
    MidiLine *line;
    void *handle; /* the system's */
} MidiLink;

typedef struct MidiLinks {
    MidiWish *wish;
    bool (*connect)(struct MidiLinks *links, MidiLink *link);
    bool (*holds)(struct MidiLinks *links, const MidiLink *link); /* optional */

    /* Once this is over, nothing writes to the link's line. */
    void (*disconnect)(struct MidiLinks *links, const MidiLink *link);

    ARRAY(MidiLink) open;
} MidiLinks;

/* Makes the links fit the ports that there are now, says what has changed, and frees the names. */
void midiLinksUpdate(MidiLinks *links, PortNames ports);

/* Ends them all without a word. */
void midiLinksClose(MidiLinks *links);

/* Frees the names too. */
void portNamesVisit(PortNames ports, const char *system, MidiPortVisitor visit, void *context);
