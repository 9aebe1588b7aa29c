/* Events that reach modules without passing through Lua, such as keys and controllers.
 *
 * The control thread directs a source by orders, which travel as commands. From its first order on,
 * the engine asks it before each slice for what is due. */
#pragma once

#include "core/graph/audio/instance.h"
#include "core/graph/contract/keyboard.h"

/* A source stops at the first number, and leaves the rest for the next slice. What lies between the
 * two is room for one message that ends many notes. */
enum { LIVE_EVENTS_WANTED = 512, LIVE_EVENTS_MOST = 4096 };

typedef struct {
    Command command;
    NoteEvent note;
} LiveEvent;

/* The first member of a shared object. */
typedef struct LiveSource {
    Shared shared;

    /* [audio] Sends what is due before `end`, on no frame before `now`. */
    void (*play)(struct LiveSource *source, int64_t now, int64_t end);

    /* [audio] */
    struct LiveSource *next;
    bool attached;
    int eventCount;
    LiveEvent events[LIVE_EVENTS_MOST]; /* of this slice */
} LiveSource;

/* The first member of the object of a COMMAND_ORDER. It holds a reference to its source. */
typedef struct LiveOrder {
    Shared shared;
    LiveSource *source;
    void (*run)(const struct LiveOrder *order, int64_t frame); /* [audio] */
} LiveOrder;

/* [audio] For sources. The frame must lie in the slice. */
void liveSendNote(LiveSource *source, Instance *instance, int64_t frame, NoteEvent note);
void liveSendParam(LiveSource *source, Instance *instance, int64_t frame, int param, double value);

INLINE bool liveHasRoom(const LiveSource *source) {
    return source->eventCount < LIVE_EVENTS_WANTED;
}

/* [audio] For the engine, with its list of sources. An order that gives false has to wait. */
bool liveSourcesObey(LiveSource **sources, const LiveOrder *order, int64_t now);
void liveSourcesBeginSlice(LiveSource *sources, int64_t now, int64_t end);
void liveSourcesEndSlice(LiveSource *sources);

/* [control] Once the audio thread has stopped. */
void liveSourcesRelease(LiveSource *sources);
