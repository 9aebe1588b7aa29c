/* MIDI's bytes as messages, and the ring that takes them from one thread to another. All [any]. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

enum {
    MIDI_NOTE_OFF = 0x80,
    MIDI_NOTE_ON = 0x90,
    MIDI_KEY_PRESSURE = 0xa0,
    MIDI_CONTROL = 0xb0,
    MIDI_PROGRAM = 0xc0,
    MIDI_PRESSURE = 0xd0,
    MIDI_PITCH_BEND = 0xe0,
    MIDI_SYSTEM = 0xf0,
    MIDI_TIME_CODE = 0xf1,
    MIDI_SONG_POSITION = 0xf2,
    MIDI_SONG_SELECT = 0xf3,
    MIDI_FIRST_REAL_TIME = 0xf8,
    MIDI_ACTIVE_SENSING = 0xfe,
    MIDI_RESET = 0xff,
};

enum { MIDI_CHANNELS = 16, MIDI_VALUES = 128, MIDI_HIGHEST = MIDI_VALUES - 1 };

typedef struct {
    int64_t frame; /* of the engine, on which it is to be played */
    uint8_t status, first, second;
} MidiMessage;

static inline int midiType(MidiMessage message) {
    return message.status < MIDI_SYSTEM ? message.status & MIDI_SYSTEM : message.status;
}

/* From 0. */
static inline int midiChannel(MidiMessage message) {
    return message.status % MIDI_CHANNELS;
}

/* Zeroed, it waits for a status byte. */
typedef struct {
    uint8_t status, data[2];
    int count;
} MidiParser;

/* Gives whether the byte completes a message. System exclusive and active sensing make none. */
bool midiParse(MidiParser *parser, uint8_t byte, MidiMessage *message);

enum { MIDI_RING_MESSAGES = 8192 };

/* For one writer and one reader. Zeroed is empty. */
typedef struct {
    MidiMessage messages[MIDI_RING_MESSAGES];
    atomic_uint written, read;
} MidiRing;

/* False if it is full. */
bool midiRingPush(MidiRing *ring, MidiMessage message);

/* The oldest, or NULL. */
const MidiMessage *midiRingPeek(const MidiRing *ring);
void midiRingPop(MidiRing *ring);
