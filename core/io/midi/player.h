/* Plays MIDI on the audio thread: it takes messages from its lines in the order of their arrival,
 * and sends what they mean along its routes. Lua hears of them afterwards. */
#pragma once

#include "core/io/midi/channels.h"
#include "core/io/midi/line.h"
#include "core/io/midi/routes.h"

enum { MIDI_MOST_LINES = 63 };

/* A shared object. */
typedef struct {
    LiveSource source;
    int firstPart;
    MidiTiming timing;
    _Atomic(MidiLine *) lines[MIDI_MOST_LINES]; /* they stay, from the first on */
    MidiRing heard; /* for the control thread: all that came by a line, and offs for keys let go */

    /* [audio] */
    MidiRoutes *routes;
    MidiChannels channels;
    int64_t frame; /* of the message that is being played */
} MidiPlayer;

/* [control] `number` tells its notes from those of the session's other players. */
MidiPlayer *midiPlayerCreate(int number, double sampleRate);

/* [control] An empty table. */
MidiRoutes *midiRoutesCreate(void);

/* [not audio] A line for a port, or NULL if all are taken. Giving it back lets go of its keys. */
MidiLine *midiPlayerTakeLine(MidiPlayer *player);
void midiPlayerReturnLine(MidiLine *line);

typedef enum {
    MIDI_ORDER_ROUTES, /* notes go on if a route still takes them to their module, and else end */
    MIDI_ORDER_FEED,   /* plays the message */
    MIDI_ORDER_PANIC,

    /* Lua has caught up with this controller message. It runs ahead, and so may have set the mapped
     * parameters in the meantime: they go back to the controller. */
    MIDI_ORDER_CAUGHT_UP,
} MidiOrderKind;

/* [control] Posts an order for the message's frame. Takes the reference to `routes`, if any. */
void midiPlayerOrder(MidiPlayer *player, CommandQueue *queue, MidiOrderKind kind,
                     MidiMessage message, MidiRoutes *routes);
