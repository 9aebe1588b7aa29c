/* What a player does with messages: a table that the control thread makes and the audio thread
 * keeps. It is a shared object, and holds its instances and layouts. */
#pragma once

#include "core/graph/audio/live_source.h"
#include "core/io/midi/message.h"

typedef struct {
    Instance *instance;
    int channel; /* from 0, or MIDI_NO_CHANNEL for all */
    KeyLayout *layout;
    double bendRange; /* in semitones, unless the sender sets another. With 0 nothing bends */
} NoteRoute;

typedef struct {
    Instance *instance;
    int channel, controller, param;
    double values[MIDI_VALUES];
    double latest; /* [audio] the value last sent, or NaN */
} ControlRoute;

typedef struct {
    Shared shared;
    ARRAY(NoteRoute) notes;
    ARRAY(ControlRoute) controls;
} MidiRoutes;
