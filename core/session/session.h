/* A session is one engine with the Lua state that drives it. One thread, the control thread, makes
 * every call unless it is marked otherwise; a driver pulls session->engine on the audio thread.
 *
 * Lua lives in logical time, session->rack->now, which sessionAdvance moves on. Offline it is kept
 * one block ahead of the engine; live, far enough ahead that commands are never late. */
#pragma once

#include "core/graph/control/patch.h"
#include "core/script/guard.h"
#include "core/script/source.h"
#include "core/session/scheduler.h"
#include "core/session/transaction.h"

enum { MIN_SAMPLE_RATE = 8000, MAX_SAMPLE_RATE = 384000 };

/* The Lua table of functions to call at the start of each load, inside its edit. */
#define RELOAD_LISTENERS "reelpatch.on_reload"

/* The same for when the file has run, before its modules are merged. */
#define FILE_END_LISTENERS "reelpatch.on_file_end"

typedef struct {
    double sampleRate;
    int channels, inputChannels;
    bool offline; /* a callback's error is then fatal, and the disk is waited for */
    bool dryRun;  /* the patch is only checked, so nothing should be written */
    bool noLimiter;
    bool unsafe;    /* no sandbox */
    bool overwrite; /* the patch may replace files in its folder */
    bool stems;     /* fills rack->stems */
    uint64_t seed;
    const char *const *sampleFolders;
    int sampleFolderCount;
} SessionOptions;

/* Work beside Lua, such as a socket: polled at the start of every sessionAdvance. */
typedef struct {
    void *context;
    void (*poll)(void *context);
    void (*destroy)(void *context); /* Lua is still open then */
} Service;

typedef struct Session {
    Host host; /* first, so that its callbacks can find the session */
    SessionOptions options;
    Engine *engine;
    Rack *rack;
    Patch *patch;
    lua_State *lua;
    Guard guard;
    Scheduler scheduler;
    Transaction transaction;
    ARRAY(Service) services;
    int64_t trimAt;

    Source source;
    bool homeIsPinned;      /* while a patch undoes or redoes, which must not take it elsewhere */
    char *recoveryFolder;   /* a second home, only while the library writes loops there */
    PathArray writtenFiles; /* every path that the sandbox has let a take or a save have */
} Session;

Session *sessionCreate(SessionOptions options, Error *error);

/* Once the audio thread has stopped. */
void sessionDestroy(Session *session);

/* Runs all that is due before `frame` and sends its commands, with those of earlier edits.
 * Live it reports errors itself and always gives true. */
bool sessionAdvance(Session *session, int64_t frame, Error *error);

/* Offline: leaves the next block in session->engine->output. */
bool sessionRenderBlock(Session *session, Error *error);

void sessionAddService(Session *session, Service service);

static inline Session *sessionOf(lua_State *lua) {
    return (Session *)((char *)guardOf(lua) - offsetof(Session, guard));
}
