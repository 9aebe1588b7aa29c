/* A session that plays. A device pulls the engine, and a control thread of its own keeps Lua a
 * little ahead of that. Lua can be stuck for good, so neither the sound nor closing waits for it.
 *
 * Services run on the control thread. Other threads reach the session through a job or the lock. */
#pragma once

#include "core/base/worker.h"
#include "core/io/device/device.h"
#include "core/session/session.h"

typedef struct Live Live;

/* Work for the control thread: the first member of a shared object that holds its data. */
typedef struct LiveJob {
    Shared shared;
    void (*run)(struct LiveJob *job, Live *live);
    struct LiveJob *next;
    bool done;
} LiveJob;

struct Live {
    Session *session;
    Device *device;
    int64_t endFrame;    /* set before the start: Lua and the recording stop there. Else NEVER */
    double spareSeconds; /* [control] more lookahead, while slow work is about to be done */
    atomic_bool started;
    int64_t inputCheckFrame; /* [control] when to look again for modules that hear the device */

    Worker *control;
    pthread_mutex_t sessionLock;
    _Atomic double busySince; /* 0 while the control thread rests */

    pthread_mutex_t jobLock;
    pthread_cond_t jobDone;
    LiveJob *jobs;
};

/* The device decides the session's rate and channels. Time stands still until the start. */
Live *liveOpen(SessionOptions session, DeviceOptions device, Error *error);

/* [control] Before the start: records the output from its first frame. */
bool liveRecord(Live *live, const char *path, bool replace, Error *error);

/* [control] Sends the first stretch of commands, so that none is late, and starts the sound. */
bool liveStart(Live *live, Error *error);

/* [control] Runs Lua up to its usual lead and that much further, so that slow work which follows
 * makes no command late. Not from a service. */
void liveGetAhead(Live *live, double spareSeconds);

/* Makes the calling thread the control thread in between. It waits as long as Lua runs. */
void liveLock(Live *live);
void liveUnlock(Live *live);

/* [not audio] Jobs run in order. The caller keeps its reference. */
void livePost(Live *live, LiveJob *job);
bool liveWait(Live *live, LiveJob *job, double seconds);

/* [any] Stops Lua that has been running for a noticeable time, and gives whether there was any. */
bool liveInterrupt(Live *live);

/* [any] By how many frames Lua runs ahead of the engine. */
int liveLookahead(const Live *live);

/* [control] The player of a session, or NULL if it is offline. */
Live *liveOf(Session *session);

typedef struct {
    bool takesAreWhole;
    bool freed; /* else a thread is stuck in Lua or in a lost device, and keeps all that it uses */
} LiveEnding;

/* Fades out, closes the recordings and the device, and never hangs. Not with the lock held. */
LiveEnding liveClose(Live *live);
