/* A MIDI 1.0 receiver: what messages do to the keys, pedals and modes of sixteen channels, with the
 * zones of MPE. It knows nothing of routes. All [audio]. */
#pragma once

#include "core/graph/contract/keyboard.h"
#include "core/io/midi/message.h"

/* One note more ends the oldest. */
enum { MIDI_MOST_NOTES = 256 };

enum { MIDI_NO_CHANNEL = -1 };

/* A note that sounds, because its key is down or a pedal holds it. */
typedef struct {
    int line; /* that it came by */
    uint8_t channel, key;
    bool down, caught; /* by the sostenuto pedal */
} MidiNote;

typedef struct {
    uint64_t lines; /* a bit for each that has moved its pedals, bend or pressure */
    bool sustain, sostenuto, mono;
    double bend;      /* -1 to 1 */
    double bendRange; /* in semitones, or NaN until the sender has said */
    float pressure;
    int parameter; /* the registered one that data entry sets */
    int manager;   /* the channel that speaks for its MPE zone, if it is a member of one */
} MidiChannel;

/* Told of each change. `value` is the velocity or the pressure. */
typedef void (*MidiListener)(void *context, NoteKind kind, int channel, int key, float value);

typedef struct {
    MidiListener listener;
    void *context;
    MidiChannel channel[MIDI_CHANNELS];
    MidiNote notes[MIDI_MOST_NOTES]; /* the oldest first */
    int noteCount;
} MidiChannels;

/* [control] */
void midiChannelsInit(MidiChannels *channels, MidiListener listener, void *context);

void midiChannelsHear(MidiChannels *channels, MidiMessage message, int line);

/* Lets go of the keys, pedals and wheels that came by a line. */
void midiChannelsLetGo(MidiChannels *channels, int line);

/* Silences every channel and resets its controllers. Bend ranges and zones stay. */
void midiChannelsPanic(MidiChannels *channels);

/* Whether what is sent on the channel `sender` is meant for `channel`. */
bool midiChannelReaches(const MidiChannels *channels, int sender, int channel);

/* In semitones, with its zone's. `usualRange` holds where the sender has set none. */
double midiChannelBend(const MidiChannels *channels, int channel, double usualRange);
