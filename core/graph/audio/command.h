/* Frame-stamped commands, and the lock-free queue that takes them to the audio thread.
 *
 * The control thread stamps commands in logical time, which never goes back, so the queue is in
 * order. They travel in parcels: an edit arrives whole or not yet, whatever its size. */
#pragma once

#include "core/base/array.h"
#include "core/graph/contract/transport.h"
#include "core/graph/contract/value.h"

typedef enum {
    COMMAND_PLAN,      /* object: the Plan */
    COMMAND_TRANSPORT, /* object: a TransportUpdate */
    COMMAND_PARAM,     /* index and number; object: the value's data */
    COMMAND_RESOURCE,  /* object: what `prepare` made */
    COMMAND_CALL,      /* object: the Call; index: 1 if it was made on a sibling */
    COMMAND_ORDER,     /* object: a LiveOrder */
    COMMAND_NOTE,      /* object: a NoteEvent. Only a LiveSource makes these, outside the queue */
} CommandKind;

/* Holds a reference to its instance and its object. */
typedef struct Command {
    int64_t frame;
    CommandKind kind;
    int index;
    double number;
    struct Instance *instance; /* NULL if the command is for the engine */
    void *object;
    struct Command *next; /* [audio] in its instance's list */
} Command;

/* A method call that has been checked and prepared. It never changes afterwards. */
typedef struct {
    Shared shared;
    int method;
    int argCount;
    void *payload;
    bool toSiblings, dropped;
    uint64_t id, undoes; /* see Event */
    uint64_t digest;     /* the same for calls that were written the same */
    Value args[];
} Call;

/* The whole transport, not the change: one that arrives late then leaves no lasting offset. */
typedef struct {
    Shared shared;
    Transport transport;
} TransportUpdate;

typedef struct Parcel {
    Shared shared;
    ARRAY(Command) commands;
    struct Parcel *nextOpened;
} Parcel;

enum { QUEUE_PARCELS = 256 };

typedef struct {
    Parcel *ring[QUEUE_PARCELS];
    atomic_uint written, read;

    Parcel *filling; /* [control] grows while the ring is full, so nothing is lost */

    Parcel *opened; /* [audio] newest first */
    int position;   /* [audio] in the newest */
} CommandQueue;

/* [control] Takes over the command's references. Nothing is sent before the flush. */
void queuePost(CommandQueue *queue, Command command);
void queueFlush(CommandQueue *queue);

/* [control] Commands that have been posted but not sent. */
int queueBacklog(const CommandQueue *queue);

/* [audio] The next command, or NULL. Popped commands stay valid until queueEndBlock. */
Command *queuePeek(CommandQueue *queue);
void queuePop(CommandQueue *queue);
void queueEndBlock(CommandQueue *queue);

/* [control] Once the audio thread has stopped. */
void queueClear(CommandQueue *queue);
