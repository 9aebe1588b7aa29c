#include "core/io/midi/player.h"

#include <string.h>

/* What Lua feeds counts as coming by a line of its own. */
enum { FED_LINE = MIDI_MOST_LINES };

typedef struct {
    LiveOrder order;
    MidiOrderKind kind;
    MidiMessage message;
    MidiRoutes *routes;
} MidiOrder;

/* Down to the end of `obey`, all is [audio]. */

static bool takesChannel(const MidiPlayer *player, int wanted, int channel) {
    return wanted == MIDI_NO_CHANNEL || midiChannelReaches(&player->channels, wanted, channel);
}

static void sendNote(MidiPlayer *player, const NoteRoute *route, int channel, NoteEvent note) {
    note.part = player->firstPart + channel;
    note.heldOnly = player->channels.channel[channel].manager != MIDI_NO_CHANNEL;
    note.layout = route->layout;
    liveSendNote(&player->source, route->instance, player->frame, note);
}

static void hearChange(void *context, NoteKind kind, int channel, int key, float value) {
    MidiPlayer *player = context;
    const MidiChannels *channels = &player->channels;
    NoteEvent note = {.kind = kind, .key = key};
    note.velocity = kind == NOTE_ON ? value : 0.0F;
    note.pressure = kind == NOTE_PRESSURE ? value : channels->channel[channel].pressure;
    for (int i = 0; i < player->routes->notes.count; i++) {
        const NoteRoute *route = &player->routes->notes.items[i];
        if (takesChannel(player, route->channel, channel)) {
            bool bends = route->bendRange != 0;
            note.bend = bends ? midiChannelBend(channels, channel, route->bendRange) : 0;
            sendNote(player, route, channel, note);
        }
    }
}

static bool movesControl(const MidiPlayer *player, const ControlRoute *route, MidiMessage message) {
    return midiType(message) == MIDI_CONTROL && message.first == route->controller &&
           takesChannel(player, route->channel, midiChannel(message));
}

static void sendControl(MidiPlayer *player, ControlRoute *route, double value) {
    route->latest = value;
    liveSendParam(&player->source, route->instance, player->frame, route->param, value);
}

static void hear(MidiPlayer *player, MidiMessage message, int line) {
    midiChannelsHear(&player->channels, message, line);
    for (int i = 0; i < player->routes->controls.count; i++) {
        ControlRoute *route = &player->routes->controls.items[i];
        if (movesControl(player, route, message)) {
            sendControl(player, route, route->values[message.second]);
        }
    }
}

/* So that what a handler in Lua has begun for a key ends too. */
static void tellLuaOfKeysUp(MidiPlayer *player, int firstLine, int lastLine) {
    for (int i = 0; i < player->channels.noteCount; i++) {
        const MidiNote *note = &player->channels.notes[i];
        if (note->down && note->line >= firstLine && note->line <= lastLine) {
            uint8_t status = (uint8_t)(MIDI_NOTE_OFF + note->channel);
            midiRingPush(&player->heard, (MidiMessage){player->frame, status, note->key});
        }
    }
}

/* The line whose next message is the earliest of those before `end`, or -1. */
static int nextLine(const MidiPlayer *player, int64_t end) {
    int earliest = -1;
    for (int i = 0; i < MIDI_MOST_LINES && player->lines[i]; i++) {
        const MidiMessage *message = midiRingPeek(&player->lines[i]->ring);
        if (message && message->frame < end) {
            earliest = i;
            end = message->frame;
        }
    }
    return earliest;
}

static void mendBrokenLines(MidiPlayer *player) {
    for (int i = 0; i < MIDI_MOST_LINES && player->lines[i]; i++) {
        MidiLine *line = player->lines[i];
        if (line->broken && !midiRingPeek(&line->ring) && liveHasRoom(&player->source)) {
            line->broken = false;
            tellLuaOfKeysUp(player, i, i);
            midiChannelsLetGo(&player->channels, i);
        }
    }
}

/* Time never goes back, so a message cannot overtake one that came before it. */
static void play(LiveSource *source, int64_t now, int64_t end) {
    MidiPlayer *player = (MidiPlayer *)source;
    player->frame = now;
    for (int line; liveHasRoom(source) && (line = nextLine(player, end)) >= 0;) {
        MidiRing *ring = &player->lines[line]->ring;
        MidiMessage message = *midiRingPeek(ring);
        midiRingPop(ring);
        player->frame = message.frame =
            message.frame > player->frame ? message.frame : player->frame;
        hear(player, message, line);
        midiRingPush(&player->heard, message);
    }
    mendBrokenLines(player);
    player->timing.frame = end;
}

static bool routesNotes(const MidiPlayer *player, const Instance *instance, int channel) {
    for (int i = 0; i < player->routes->notes.count; i++) {
        const NoteRoute *route = &player->routes->notes.items[i];
        if (route->instance == instance && takesChannel(player, route->channel, channel)) {
            return true;
        }
    }
    return false;
}

static void endOrphanedNotes(MidiPlayer *player, const NoteRoute *gone) {
    for (int i = 0; i < player->channels.noteCount; i++) {
        const MidiNote *note = &player->channels.notes[i];
        if (takesChannel(player, gone->channel, note->channel) &&
            !routesNotes(player, gone->instance, note->channel)) {
            sendNote(player, gone, note->channel, (NoteEvent){NOTE_OFF, .key = note->key});
        }
    }
}

static void handDownLatest(MidiRoutes *routes, const ControlRoute *old) {
    for (int i = 0; i < routes->controls.count; i++) {
        ControlRoute *route = &routes->controls.items[i];
        if (route->instance == old->instance && route->param == old->param &&
            route->controller == old->controller) {
            route->latest = old->latest;
        }
    }
}

static void changeRoutes(MidiPlayer *player, MidiRoutes *routes) {
    MidiRoutes *old = player->routes;
    player->routes = retain(routes);
    for (int i = 0; i < old->notes.count; i++) {
        endOrphanedNotes(player, &old->notes.items[i]);
    }
    for (int i = 0; i < old->controls.count; i++) {
        handDownLatest(routes, &old->controls.items[i]);
    }
    release(old);
}

/* Where a knob is bound for, once the commands that wait for its module have been applied. */
static double comingTarget(const MidiPlayer *player, const ControlRoute *route) {
    double target = route->instance->params[route->param].target;
    for (const Command *command = route->instance->firstEvent;
         command && command->frame <= player->frame; command = command->next) {
        if (command->kind == COMMAND_PARAM && command->index == route->param) {
            target = command->number;
        }
    }
    return target;
}

static void restoreControls(MidiPlayer *player, MidiMessage message) {
    for (int i = 0; i < player->routes->controls.count; i++) {
        ControlRoute *route = &player->routes->controls.items[i];
        double value = isnan(route->latest) ? route->values[message.second] : route->latest;
        if (movesControl(player, route, message) && comingTarget(player, route) != value) {
            sendControl(player, route, value);
        }
    }
}

static void obey(const LiveOrder *given, int64_t frame) {
    const MidiOrder *order = (const MidiOrder *)given;
    MidiPlayer *player = (MidiPlayer *)given->source;
    player->frame = frame;
    switch (order->kind) {
    case MIDI_ORDER_ROUTES:
        changeRoutes(player, order->routes);
        break;
    case MIDI_ORDER_FEED:
        hear(player, order->message, FED_LINE);
        break;
    case MIDI_ORDER_PANIC:
        tellLuaOfKeysUp(player, 0, FED_LINE);
        midiChannelsPanic(&player->channels);
        break;
    case MIDI_ORDER_CAUGHT_UP:
        restoreControls(player, order->message);
        break;
    }
}

static void destroyOrder(void *object) {
    MidiOrder *order = object;
    release(order->order.source);
    release(order->routes);
}

void midiPlayerOrder(MidiPlayer *player, CommandQueue *queue, MidiOrderKind kind,
                     MidiMessage message, MidiRoutes *routes) {
    MidiOrder *order = sharedCreate(sizeof *order, destroyOrder);
    order->order.source = retain(player);
    order->order.run = obey;
    order->kind = kind;
    order->message = message;
    order->routes = routes;
    queuePost(queue, (Command){.frame = message.frame, .kind = COMMAND_ORDER, .object = order});
}

static void destroyRoutes(void *object) {
    MidiRoutes *routes = object;
    for (int i = 0; i < routes->notes.count; i++) {
        release(routes->notes.items[i].instance);
        release(routes->notes.items[i].layout);
    }
    for (int i = 0; i < routes->controls.count; i++) {
        release(routes->controls.items[i].instance);
    }
    ARRAY_FREE(routes->notes);
    ARRAY_FREE(routes->controls);
}

MidiRoutes *midiRoutesCreate(void) {
    return sharedCreate(sizeof(MidiRoutes), destroyRoutes);
}

static void destroyPlayer(void *object) {
    MidiPlayer *player = object;
    for (int i = 0; i < MIDI_MOST_LINES; i++) {
        free(player->lines[i]);
    }
    release(player->routes);
}

MidiPlayer *midiPlayerCreate(int number, double sampleRate) {
    MidiPlayer *player = sharedCreate(sizeof *player, destroyPlayer);
    /* So that the audio thread meets no page fault. */
    explicit_bzero(player->source.events, sizeof player->source.events);
    explicit_bzero(player->heard.messages, sizeof player->heard.messages);
    player->source.play = play;
    player->firstPart = NO_PART + 1 + number * MIDI_CHANNELS;
    player->timing.sampleRate = sampleRate;
    player->routes = midiRoutesCreate();
    midiChannelsInit(&player->channels, hearChange, player);
    return player;
}

MidiLine *midiPlayerTakeLine(MidiPlayer *player) {
    for (int i = 0; i < MIDI_MOST_LINES; i++) {
        if (!player->lines[i]) {
            MidiLine *none = NULL;
            MidiLine *fresh = allocateForAudio(sizeof *fresh);
            if (!atomic_compare_exchange_strong(&player->lines[i], &none, fresh)) {
                free(fresh);
            }
        }
        MidiLine *line = player->lines[i];
        if (!line->broken && !atomic_exchange(&line->taken, true)) {
            line->parser = (MidiParser){0};
            return line;
        }
    }
    return NULL;
}

void midiPlayerReturnLine(MidiLine *line) {
    line->broken = true;
    line->taken = false;
}
