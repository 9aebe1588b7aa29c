/* One midi.open() on the control thread: its player and ports, and its routes as the patch has
 * declared them, which it compiles to the player's table. All [control]. */
#pragma once

#include "core/io/midi/ports.h"
#include "core/live/live.h"

/* A route whose instance and layout are yet to be made. It holds its node and its sounds. */
typedef struct {
    Node *node;
    bool takesNotes;
    NoteRoute notes;
    KeyLayout layout;
    ControlRoute control;
} DeclaredRoute;

typedef ARRAY(DeclaredRoute) DeclaredRoutes;

typedef struct {
    Session *session;
    MidiPlayer *player;
    MidiPorts *ports; /* NULL offline */
    DeclaredRoutes routes;
    uint64_t digest;   /* of the modules, when the table was made */
    int64_t refreshAt; /* the frame, or NEVER */
    int receiver;      /* a reference to the Lua function that takes a message's three bytes */
} MidiInput;

/* It lasts as long as the session. `number` counts the session's inputs. */
MidiInput *midiInputOpen(Session *session, const char *name, int number, int receiver);

/* These act on the present frame, and no failed edit takes them back. The first takes the list. */
void midiInputRoute(MidiInput *input, DeclaredRoutes routes);
void midiInputOrder(MidiInput *input, MidiOrderKind kind, MidiMessage message);
