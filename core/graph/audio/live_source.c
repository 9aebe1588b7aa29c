#include "core/graph/audio/live_source.h"

/* The instance may already hold commands for later frames of the block. */
static void enqueueInOrder(Instance *instance, Command *command) {
    if (!instance->firstEvent || instance->lastEvent->frame <= command->frame) {
        instanceEnqueue(instance, command);
        return;
    }
    Command **link = &instance->firstEvent;
    while ((*link)->frame <= command->frame) {
        link = &(*link)->next;
    }
    command->next = *link;
    *link = command;
}

/* An event holds what it points at, since an order may let go of that before the slice has run. */
static void send(LiveSource *source, Command command, NoteEvent note) {
    if (source->eventCount == LIVE_EVENTS_MOST) {
        return;
    }
    LiveEvent *event = &source->events[source->eventCount++];
    *event = (LiveEvent){command, note};
    event->command.object = command.kind == COMMAND_NOTE ? &event->note : NULL;
    retain(command.instance);
    retain(note.layout);
    enqueueInOrder(command.instance, &event->command);
}

void liveSendNote(LiveSource *source, Instance *instance, int64_t frame, NoteEvent note) {
    send(source, (Command){.frame = frame, .kind = COMMAND_NOTE, .instance = instance}, note);
}

void liveSendParam(LiveSource *source, Instance *instance, int64_t frame, int param, double value) {
    Command command = {.frame = frame, .kind = COMMAND_PARAM, .instance = instance};
    command.index = param;
    command.number = value;
    send(source, command, (NoteEvent){0});
}

bool liveSourcesObey(LiveSource **sources, const LiveOrder *order, int64_t now) {
    LiveSource *source = order->source;
    if (!source->attached) {
        source->attached = true;
        source->next = *sources;
        *sources = retain(source);
    }
    if (!liveHasRoom(source)) {
        return false;
    }
    order->run(order, now);
    return true;
}

void liveSourcesBeginSlice(LiveSource *sources, int64_t now, int64_t end) {
    for (LiveSource *source = sources; source; source = source->next) {
        source->play(source, now, end);
    }
}

/* A module that has left the plan has not taken its event. */
static void withdraw(const Command *command) {
    Instance *instance = command->instance;
    Command *before = NULL;
    for (Command **link = &instance->firstEvent; *link; before = *link, link = &before->next) {
        if (*link == command) {
            *link = command->next;
            instance->lastEvent = command->next ? instance->lastEvent : before;
            return;
        }
    }
}

void liveSourcesEndSlice(LiveSource *sources) {
    for (LiveSource *source = sources; source; source = source->next) {
        for (int i = 0; i < source->eventCount; i++) {
            LiveEvent *event = &source->events[i];
            withdraw(&event->command);
            release(event->command.instance);
            release(event->note.layout);
        }
        source->eventCount = 0;
    }
}

void liveSourcesRelease(LiveSource *sources) {
    while (sources) {
        LiveSource *next = sources->next;
        release(sources);
        sources = next;
    }
}
