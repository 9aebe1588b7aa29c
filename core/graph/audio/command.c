#include "core/graph/audio/command.h"

static void destroyParcel(void *object) {
    Parcel *parcel = object;
    for (int i = 0; i < parcel->commands.count; i++) {
        release(parcel->commands.items[i].instance);
        release(parcel->commands.items[i].object);
    }
    ARRAY_FREE(parcel->commands);
}

void queuePost(CommandQueue *queue, Command command) {
    if (!queue->filling) {
        queue->filling = sharedCreate(sizeof(Parcel), destroyParcel);
    }
    ARRAY_PUSH(queue->filling->commands, command);
}

void queueFlush(CommandQueue *queue) {
    unsigned written = atomic_load_explicit(&queue->written, memory_order_relaxed);
    if (queue->filling && written - atomic_load(&queue->read) < QUEUE_PARCELS) {
        queue->ring[written % QUEUE_PARCELS] = queue->filling;
        queue->filling = NULL;
        atomic_store_explicit(&queue->written, written + 1, memory_order_release);
    }
}

int queueBacklog(const CommandQueue *queue) {
    return queue->filling ? queue->filling->commands.count : 0;
}

static bool hasOpenCommand(const CommandQueue *queue) {
    return queue->opened && queue->position < queue->opened->commands.count;
}

Command *queuePeek(CommandQueue *queue) {
    if (!hasOpenCommand(queue)) {
        unsigned read = atomic_load_explicit(&queue->read, memory_order_relaxed);
        if (read == atomic_load_explicit(&queue->written, memory_order_acquire)) {
            return NULL;
        }
        Parcel *parcel = queue->ring[read % QUEUE_PARCELS];
        atomic_store_explicit(&queue->read, read + 1, memory_order_release);
        parcel->nextOpened = queue->opened;
        queue->opened = parcel;
        queue->position = 0;
    }
    return &queue->opened->commands.items[queue->position];
}

void queuePop(CommandQueue *queue) {
    queue->position++;
}

void queueEndBlock(CommandQueue *queue) {
    Parcel **finished = hasOpenCommand(queue) ? &queue->opened->nextOpened : &queue->opened;
    while (*finished) {
        Parcel *parcel = *finished;
        *finished = parcel->nextOpened;
        release(parcel);
    }
}

void queueClear(CommandQueue *queue) {
    while (queuePeek(queue)) {
        queuePop(queue);
    }
    queueEndBlock(queue);
    release(queue->filling);
    queue->filling = NULL;
}
