/* A session is one engine with the Lua state that drives it. One thread, the control thread, makes
 * every call unless it is marked otherwise; a driver pulls session->engine on the audio thread.
 *
 * Lua lives in logical time, session->rack->now, which sessionAdvance moves on. Offline it is kept
 * one block ahead of the engine; live, far enough ahead that commands are never late. */
#pragma once

#include <locale.h>
#include <lua.h>

#include "core/graph/control/patch.h"
#include "core/script/guard.h"
#include "core/session/scheduler.h"
#include "core/session/transaction.h"

enum { MIN_SAMPLE_RATE = 8000, MAX_SAMPLE_RATE = 384000 };

typedef struct {
    double sampleRate;
    int channels, inputChannels;
    bool offline; /* a callback's error is then fatal, and the disk is waited for */
    bool dryRun;  /* no block will run, so nothing should be written */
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

typedef ARRAY(char *) PathArray;

/* The patch file, as of the last attempt to load it. */
typedef struct {
    char *path;      /* or NULL */
    char *folder;    /* where its relative paths start */
    PathArray files; /* the patch and what it requires */
    uint64_t digest; /* of their text */
} Source;

typedef struct Session {
    Host host; /* first, so that its callbacks can find the session */
    SessionOptions options;
    Engine *engine;
    Rack *rack;
    Patch *patch;
    lua_State *lua;
    locale_t plainLocale;
    Guard guard;
    Scheduler scheduler;
    Transaction transaction;
    ARRAY(Service) services;
    int64_t trimAt;

    Source source;
    uint64_t
        loadedDigest; /* of the running patch; 0 once it has been edited by hand or has failed */
} Session;

Session *sessionCreate(SessionOptions options, Error *error);

/* Once the audio thread has stopped. */
void sessionDestroy(Session *session);

/* Loads a patch file, or replaces the running one by the difference and says what changed. */
bool sessionLoad(Session *session, const char *path, Error *error);

/* Runs code as one edit from the prompt. If `result` is given, an expression's values come back
 * there as text for the caller to free, or NULL if it has none. */
bool sessionEvaluate(Session *session, const char *code, const char *name, char **result,
                     Error *error);

/* Whether code stops in the middle of a statement, so that a prompt should ask for more. */
bool sessionCodeIsUnfinished(Session *session, const char *code);

/* Runs all that is due before `frame` and sends its commands, with those of earlier edits.
 * Live it reports errors itself and always gives true. */
bool sessionAdvance(Session *session, int64_t frame, Error *error);

/* Offline: leaves the next block in session->engine->output. */
bool sessionRenderBlock(Session *session, Error *error);

void sessionAddService(Session *session, Service service);

static inline Session *sessionOf(lua_State *lua) {
    return *(Session **)lua_getextraspace(lua);
}

/* The transport in logical time. */
static inline TransportState sessionTransport(Session *session) {
    return transportAdvance(&session->patch->transport, session->rack->now);
}
