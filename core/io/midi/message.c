#include "core/io/midi/message.h"

#include <stddef.h>

static int dataBytesOf(uint8_t status) {
    switch (midiType((MidiMessage){.status = status})) {
    case MIDI_PROGRAM:
    case MIDI_PRESSURE:
    case MIDI_TIME_CODE:
    case MIDI_SONG_SELECT:
        return 1;
    case MIDI_SONG_POSITION:
        return 2;
    default:
        return status >= MIDI_NOTE_OFF && status < MIDI_SYSTEM ? 2 : 0;
    }
}

bool midiParse(MidiParser *parser, uint8_t byte, MidiMessage *message) {
    /* These may come in the middle of another message, which then goes on. */
    if (byte >= MIDI_FIRST_REAL_TIME) {
        *parser = byte == MIDI_RESET ? (MidiParser){0} : *parser;
        *message = (MidiMessage){.status = byte};
        return byte != MIDI_ACTIVE_SENSING;
    }
    if (byte >= MIDI_NOTE_OFF) {
        *parser = (MidiParser){.status = byte};
        return false;
    }
    int wanted = dataBytesOf(parser->status);
    if (wanted == 0) {
        return false;
    }
    parser->data[parser->count++] = byte;
    if (parser->count < wanted) {
        return false;
    }
    *message = (MidiMessage){0, parser->status, parser->data[0], parser->data[1]};
    /* Running status: a channel's status byte serves until the next one. */
    *parser = (MidiParser){.status = parser->status < MIDI_SYSTEM ? parser->status : 0};
    return true;
}

bool midiRingPush(MidiRing *ring, MidiMessage message) {
    unsigned written = ring->written;
    if (written - ring->read == MIDI_RING_MESSAGES) {
        return false;
    }
    ring->messages[written % MIDI_RING_MESSAGES] = message;
    ring->written = written + 1;
    return true;
}

const MidiMessage *midiRingPeek(const MidiRing *ring) {
    unsigned read = ring->read;
    return read == ring->written ? NULL : &ring->messages[read % MIDI_RING_MESSAGES];
}

void midiRingPop(MidiRing *ring) {
    ring->read++;
}
