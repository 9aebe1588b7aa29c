#include "core/embed/reelpatch.h"

#include "core/live/live.h"
#include "core/session/load.h"

struct ReelpatchEngine {
    Session *session;
    Live *live;     /* NULL unless it has a device */
    int framesLeft; /* of the last block, not yet pulled */
    char *result;
};

static _Thread_local Error lastError;

static bool checkNumber(const char *name, int number, double min, double max) {
    ParamInfo range = {.kind = PARAM_INTEGER, .min = min, .max = max};
    return paramCheckNumber(&range, number, &lastError) ||
           FAIL(&lastError, "%s %s", name, lastError.text);
}

static bool checkSetup(int sampleRate, int channels, unsigned flags) {
    if (flags & ~(unsigned)(REELPATCH_UNSAFE | REELPATCH_NO_LIMITER)) {
        return FAIL(&lastError, "unknown flags: %u", flags);
    }
    return checkNumber("the sample rate", sampleRate, MIN_SAMPLE_RATE, MAX_SAMPLE_RATE) &&
           checkNumber("the number of channels", channels, 1, MAX_CHANNELS);
}

static SessionOptions sessionOptions(int sampleRate, int channels, unsigned flags) {
    return (SessionOptions){
        .sampleRate = sampleRate,
        .channels = channels,
        .offline = true,
        .unsafe = (flags & REELPATCH_UNSAFE) != 0,
        .noLimiter = (flags & REELPATCH_NO_LIMITER) != 0,
    };
}

static ReelpatchEngine *wrap(Session *session, Live *live) {
    ReelpatchEngine *engine = allocate(sizeof *engine);
    engine->session = session;
    engine->live = live;
    return engine;
}

ReelpatchEngine *reelpatchCreate(int sampleRate, int channels, unsigned flags) {
    if (!checkSetup(sampleRate, channels, flags)) {
        return NULL;
    }
    Session *session = sessionCreate(sessionOptions(sampleRate, channels, flags), &lastError);
    return session ? wrap(session, NULL) : NULL;
}

ReelpatchEngine *reelpatchCreateOnDevice(const char *device, int sampleRate, int channels,
                                         unsigned flags) {
    if (!checkSetup(sampleRate ? sampleRate : USUAL_SAMPLE_RATE, channels, flags)) {
        return NULL;
    }
    DeviceOptions wanted = {
        .name = device, .reconnects = true, .sampleRate = sampleRate, .channels = channels};
    Live *live = liveOpen(sessionOptions(sampleRate, channels, flags), wanted, &lastError);
    return live ? wrap(live->session, live) : NULL;
}

void reelpatchDestroy(ReelpatchEngine *engine) {
    if (!engine) {
        return;
    }
    if (engine->live) {
        liveClose(engine->live);
    } else {
        sessionDestroy(engine->session);
    }
    free(engine->result);
    free(engine);
}

static bool checkGiven(const void *pointer, const char *name) {
    return pointer || FAIL(&lastError, "%s is NULL", name);
}

/* Takes the session from the engine's own control thread, if it has one. */
static bool enter(ReelpatchEngine *engine) {
    if (!checkGiven(engine, "the engine")) {
        return false;
    }
    if (engine->live) {
        liveLock(engine->live);
    }
    return true;
}

static bool leave(ReelpatchEngine *engine, bool outcome) {
    if (engine->live) {
        liveUnlock(engine->live);
    }
    return outcome;
}

bool reelpatchEvaluate(ReelpatchEngine *engine, const char *lua) {
    if (!checkGiven(lua, "the code") || !enter(engine)) {
        return false;
    }
    char *result = NULL;
    bool done = sessionEvaluate(engine->session, lua, "code", &result, &lastError);
    free(engine->result);
    engine->result = result;
    return leave(engine, done);
}

const char *reelpatchResult(const ReelpatchEngine *engine) {
    return engine && engine->result ? engine->result : "";
}

bool reelpatchLoad(ReelpatchEngine *engine, const char *path) {
    return checkGiven(path, "the path") && enter(engine) &&
           leave(engine, sessionLoad(engine->session, path, &lastError));
}

static bool start(Live *live) {
    if (!live) {
        return FAIL(&lastError, "this engine has no device: pull its frames instead");
    }
    return live->started || liveStart(live, &lastError);
}

bool reelpatchStart(ReelpatchEngine *engine) {
    return enter(engine) && leave(engine, start(engine->live));
}

bool reelpatchRender(ReelpatchEngine *engine, float *samples, size_t frames) {
    if (!checkGiven(engine, "the engine") || (frames > 0 && !checkGiven(samples, "the buffer"))) {
        return false;
    }
    if (engine->live) {
        return FAIL(&lastError, "this engine plays on a device, so its frames cannot be pulled");
    }
    Session *session = engine->session;
    for (size_t done = 0; done < frames;) {
        if (engine->framesLeft == 0) {
            if (!sessionRenderBlock(session, &lastError)) {
                return false;
            }
            engine->framesLeft = BLOCK_FRAMES;
        }
        int count = (int)fmin(engine->framesLeft, (double)(frames - done));
        engineInterleave(session->engine, BLOCK_FRAMES - engine->framesLeft, count,
                         samples + done * (size_t)session->host.channels);
        engine->framesLeft -= count;
        done += (size_t)count;
    }
    return true;
}

int reelpatchSampleRate(const ReelpatchEngine *engine) {
    return engine ? (int)engine->session->host.sampleRate : 0;
}

const char *reelpatchError(void) {
    return lastError.text;
}

const char *reelpatchVersion(void) {
    return REELPATCH_VERSION;
}
