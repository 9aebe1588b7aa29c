#include "core/io/midi/channels.h"

enum {
    CC_DATA_ENTRY = 6,
    CC_DATA_ENTRY_FINE = 38,
    CC_SUSTAIN = 64,
    CC_SOSTENUTO = 66,
    CC_UNREGISTERED_FINE = 98,
    CC_UNREGISTERED = 99,
    CC_REGISTERED_FINE = 100,
    CC_REGISTERED = 101,
    CC_ALL_SOUND_OFF = 120,
    CC_RESET_CONTROLLERS = 121,
    CC_ALL_NOTES_OFF = 123,
    CC_OMNI_OFF = 124,
    CC_OMNI_ON = 125,
    CC_MONO = 126,
    CC_POLY = 127,
};

enum { RPN_BEND_RANGE = 0, RPN_MPE_ZONE = 6, RPN_NONE = MIDI_VALUES * MIDI_VALUES - 1 };
enum { BEND_CENTRE = 8192, PEDAL_DOWN = 64, CENTS = 100 };
enum { LOWER_MANAGER = 0, UPPER_MANAGER = MIDI_CHANNELS - 1 };
enum { MANAGER_BEND_RANGE = 2, MEMBER_BEND_RANGE = 48 };

static const MidiChannel AT_POWER_UP = {
    .bendRange = NAN, .parameter = RPN_NONE, .manager = MIDI_NO_CHANNEL};

void midiChannelsInit(MidiChannels *channels, MidiListener listener, void *context) {
    *channels = (MidiChannels){listener, context};
    for (int c = 0; c < MIDI_CHANNELS; c++) {
        channels->channel[c] = AT_POWER_UP;
    }
}

bool midiChannelReaches(const MidiChannels *channels, int sender, int channel) {
    return sender == channel || channels->channel[channel].manager == sender;
}

static double ownBend(const MidiChannel *channel, double usualRange) {
    return channel->bend * (isnan(channel->bendRange) ? usualRange : channel->bendRange);
}

double midiChannelBend(const MidiChannels *channels, int channel, double usualRange) {
    int manager = channels->channel[channel].manager;
    double zone = manager == MIDI_NO_CHANNEL ? 0 : ownBend(&channels->channel[manager], usualRange);
    return zone + ownBend(&channels->channel[channel], usualRange);
}

static void tell(const MidiChannels *channels, NoteKind kind, int channel, int key, float value) {
    channels->listener(channels->context, kind, channel, key, value);
}

static void tellReached(const MidiChannels *channels, int sender, NoteKind kind, float value) {
    for (int c = 0; c < MIDI_CHANNELS; c++) {
        if (midiChannelReaches(channels, sender, c)) {
            tell(channels, kind, c, EVERY_KEY, value);
        }
    }
}

static void forgetNote(MidiChannels *channels, int index) {
    channels->noteCount--;
    for (int i = index; i < channels->noteCount; i++) {
        channels->notes[i] = channels->notes[i + 1];
    }
}

static void endNote(MidiChannels *channels, int index) {
    tell(channels, NOTE_OFF, channels->notes[index].channel, channels->notes[index].key, 0);
    forgetNote(channels, index);
}

static bool isHeld(const MidiChannels *channels, const MidiNote *note) {
    const MidiChannel *channel = &channels->channel[note->channel];
    bool zoneSustains =
        channel->manager != MIDI_NO_CHANNEL && channels->channel[channel->manager].sustain;
    return note->down || note->caught || channel->sustain || zoneSustains;
}

/* The oldest first, so that none comes back to a voice for no time at all. */
static void endUnheldNotes(MidiChannels *channels) {
    for (int i = 0; i < channels->noteCount;) {
        if (isHeld(channels, &channels->notes[i])) {
            i++;
        } else {
            endNote(channels, i);
        }
    }
}

static void press(MidiChannels *channels, MidiNote pressed, float velocity) {
    for (int i = channels->noteCount - 1; i >= 0; i--) {
        const MidiNote *note = &channels->notes[i];
        if (note->channel == pressed.channel && note->key == pressed.key) {
            pressed.caught = note->caught;
            forgetNote(channels, i);
        } else if (note->channel == pressed.channel && channels->channel[note->channel].mono) {
            endNote(channels, i);
        }
    }
    if (channels->noteCount == MIDI_MOST_NOTES) {
        endNote(channels, 0);
    }
    channels->notes[channels->noteCount++] = pressed;
    tell(channels, NOTE_ON, pressed.channel, pressed.key, velocity);
}

static void lift(MidiChannels *channels, int channel, int key) {
    for (MidiNote *note = channels->notes; note < channels->notes + channels->noteCount; note++) {
        if (key == EVERY_KEY ? midiChannelReaches(channels, channel, note->channel)
                             : note->channel == channel && note->key == key) {
            note->down = false;
        }
    }
    endUnheldNotes(channels);
}

static void setSostenuto(MidiChannels *channels, int channel, bool down) {
    if (channels->channel[channel].sostenuto == down) {
        return;
    }
    channels->channel[channel].sostenuto = down;
    for (MidiNote *note = channels->notes; note < channels->notes + channels->noteCount; note++) {
        if (midiChannelReaches(channels, channel, note->channel)) {
            note->caught = down && note->down;
        }
    }
    endUnheldNotes(channels);
}

static void silence(MidiChannels *channels, int channel) {
    for (int i = channels->noteCount - 1; i >= 0; i--) {
        if (midiChannelReaches(channels, channel, channels->notes[i].channel)) {
            forgetNote(channels, i);
        }
    }
    tellReached(channels, channel, NOTE_SILENCE, 0);
}

static void resetControllers(MidiChannels *channels, int sender) {
    for (int c = 0; c < MIDI_CHANNELS; c++) {
        MidiChannel *channel = &channels->channel[c];
        if (midiChannelReaches(channels, sender, c)) {
            channel->sustain = false;
            channel->bend = channel->pressure = 0;
            channel->parameter = RPN_NONE;
            setSostenuto(channels, c, false);
        }
    }
    tellReached(channels, sender, NOTE_BEND, 0);
    tellReached(channels, sender, NOTE_PRESSURE, 0);
    endUnheldNotes(channels);
}

/* The members of a zone share one range. */
static void setBendRange(MidiChannels *channels, int channel, double semitones) {
    int manager = channels->channel[channel].manager;
    for (int c = 0; c < MIDI_CHANNELS; c++) {
        if (c == channel ||
            (manager != MIDI_NO_CHANNEL && channels->channel[c].manager == manager)) {
            channels->channel[c].bendRange = semitones;
            tellReached(channels, c, NOTE_BEND, 0);
        }
    }
}

/* A channel that joins or leaves a zone starts afresh. The other zone gives way. */
static void setZone(MidiChannels *channels, int manager, int members) {
    for (int c = 0; c < MIDI_CHANNELS; c++) {
        MidiChannel *channel = &channels->channel[c];
        bool isInside = members > 0 && abs(c - manager) <= members;
        if (!isInside && channel->manager != manager) {
            continue;
        }
        resetControllers(channels, c);
        lift(channels, c, EVERY_KEY);
        *channel = AT_POWER_UP;
        if (isInside) {
            channel->manager = c == manager ? MIDI_NO_CHANNEL : manager;
            channel->bendRange = c == manager ? MANAGER_BEND_RANGE : MEMBER_BEND_RANGE;
        }
    }
}

static void enterData(MidiChannels *channels, int number, int controller, int value) {
    const MidiChannel *channel = &channels->channel[number];
    bool isCoarse = controller == CC_DATA_ENTRY;
    bool mayManage = number == LOWER_MANAGER || number == UPPER_MANAGER;
    if (channel->parameter == RPN_BEND_RANGE) {
        double cents = minInt(value, CENTS - 1);
        setBendRange(channels, number,
                     isCoarse ? value : floor(channel->bendRange) + cents / CENTS);
    } else if (channel->parameter == RPN_MPE_ZONE && isCoarse && mayManage) {
        setZone(channels, number, value);
    }
}

static void control(MidiChannels *channels, int number, int controller, int value) {
    MidiChannel *channel = &channels->channel[number];
    switch (controller) {
    case CC_SUSTAIN:
        channel->sustain = value >= PEDAL_DOWN;
        endUnheldNotes(channels);
        break;
    case CC_SOSTENUTO:
        setSostenuto(channels, number, value >= PEDAL_DOWN);
        break;
    case CC_REGISTERED:
        channel->parameter = value * MIDI_VALUES + channel->parameter % MIDI_VALUES;
        break;
    case CC_REGISTERED_FINE:
        channel->parameter += value - channel->parameter % MIDI_VALUES;
        break;
    case CC_UNREGISTERED:
    case CC_UNREGISTERED_FINE:
        channel->parameter = RPN_NONE;
        break;
    case CC_DATA_ENTRY:
    case CC_DATA_ENTRY_FINE:
        enterData(channels, number, controller, value);
        break;
    case CC_ALL_SOUND_OFF:
        silence(channels, number);
        break;
    case CC_RESET_CONTROLLERS:
        resetControllers(channels, number);
        break;
    case CC_MONO:
    case CC_POLY:
        channel->mono = controller == CC_MONO;
        lift(channels, number, EVERY_KEY);
        break;
    case CC_ALL_NOTES_OFF:
    case CC_OMNI_OFF:
    case CC_OMNI_ON:
        lift(channels, number, EVERY_KEY);
        break;
    default:
        break;
    }
}

void midiChannelsHear(MidiChannels *channels, MidiMessage message, int line) {
    int number = midiChannel(message);
    MidiChannel *channel = &channels->channel[number];
    float value = (float)message.second / MIDI_HIGHEST;
    switch (midiType(message)) {
    case MIDI_NOTE_ON:
    case MIDI_NOTE_OFF:
        if (midiType(message) == MIDI_NOTE_ON && message.second > 0) {
            press(channels, (MidiNote){line, (uint8_t)number, message.first, .down = true}, value);
        } else {
            lift(channels, number, message.first);
        }
        break;
    case MIDI_KEY_PRESSURE:
        tell(channels, NOTE_PRESSURE, number, message.first, value);
        break;
    case MIDI_PRESSURE:
        channel->lines |= 1ULL << line;
        channel->pressure = (float)message.first / MIDI_HIGHEST;
        tellReached(channels, number, NOTE_PRESSURE, channel->pressure);
        break;
    case MIDI_PITCH_BEND:
        channel->lines |= 1ULL << line;
        channel->bend = (double)(message.second * MIDI_VALUES + message.first) / BEND_CENTRE - 1;
        tellReached(channels, number, NOTE_BEND, 0);
        break;
    case MIDI_CONTROL:
        if (message.first == CC_SUSTAIN || message.first == CC_SOSTENUTO) {
            channel->lines |= 1ULL << line;
        }
        control(channels, number, message.first, message.second);
        break;
    case MIDI_RESET:
        midiChannelsPanic(channels);
        midiChannelsInit(channels, channels->listener, channels->context);
        break;
    default:
        break;
    }
}

void midiChannelsLetGo(MidiChannels *channels, int line) {
    for (MidiNote *note = channels->notes; note < channels->notes + channels->noteCount; note++) {
        note->down = note->down && note->line != line;
    }
    endUnheldNotes(channels);
    for (int c = 0; c < MIDI_CHANNELS; c++) {
        MidiChannel *channel = &channels->channel[c];
        if (channel->lines >> line & 1U) {
            channel->lines &= ~(1ULL << line);
            resetControllers(channels, c);
        }
    }
}

void midiChannelsPanic(MidiChannels *channels) {
    for (int c = 0; c < MIDI_CHANNELS; c++) {
        silence(channels, c);
        resetControllers(channels, c);
    }
}
