#include "core/live/live.h"

#include <utlist.h>

#include "core/base/clock.h"
#include "core/sample/library.h"

#define LIVE_KEY "reelpatch.live"

static const double REST_SECONDS = 0.002;

/* How long the control thread may be kept waiting without a late command. */
static const double LEAST_SLACK_SECONDS = 0.02;
static const double MOST_LOOKAHEAD_SECONDS = 0.2;

static const double INPUT_CHECK_SECONDS = 0.02;
static const double NOTICEABLE_SECONDS = 0.05;
static const double CLOSE_SECONDS = 0.5;

int liveLookahead(const Live *live) {
    double sampleRate = live->device->sampleRate;
    int period = devicePeriod(live->device);
    int most = (int)(MOST_LOOKAHEAD_SECONDS * sampleRate);
    if (period == 0) {
        return most;
    }
    int wanted = period + maxInt(period, (int)(LEAST_SLACK_SECONDS * sampleRate));
    return maxInt(minInt(wanted, most), period + BLOCK_FRAMES);
}

static void checkInput(Live *live) {
    const Rack *rack = live->session->rack;
    if (rack->now < live->inputCheckFrame) {
        return;
    }
    live->inputCheckFrame = rack->now + (int64_t)(INPUT_CHECK_SECONDS * live->device->sampleRate);
    bool wanted = false;
    for (int i = 0; i < rack->units.count && !wanted; i++) {
        wanted = rack->units.items[i]->type->hearsDevice;
    }
    deviceListen(live->device, wanted);
}

void liveGetAhead(Live *live, double spareSeconds) {
    Session *session = live->session;
    int usual = liveLookahead(live);
    double seconds = usual / session->host.sampleRate + spareSeconds;
    int withSpare = (int)(fmin(seconds, MOST_LOOKAHEAD_SECONDS) * session->host.sampleRate);
    int64_t frame = session->engine->frame + maxInt(usual, withSpare);
    Error unused;
    sessionAdvance(session, frame < live->endFrame ? frame : live->endFrame, &unused);
    checkInput(live);
}

static LiveJob *takeJob(Live *live) {
    pthread_mutex_lock(&live->jobLock);
    LiveJob *job = live->jobs;
    live->jobs = job ? job->next : NULL;
    pthread_mutex_unlock(&live->jobLock);
    return job;
}

static void finishJob(Live *live, LiveJob *job) {
    pthread_mutex_lock(&live->jobLock);
    job->done = true;
    pthread_cond_broadcast(&live->jobDone);
    pthread_mutex_unlock(&live->jobLock);
    release(job);
}

/* One job a turn, so that a flood of them cannot hold up the music. */
static void takeTurn(void *context) {
    Live *live = context;
    liveLock(live);
    LiveJob *job = takeJob(live);
    if (job) {
        job->run(job, live);
        finishJob(live, job);
    }
    live->session->guard.interrupted = false;
    if (live->started) {
        liveGetAhead(live, live->spareSeconds);
    }
    liveUnlock(live);
}

void liveLock(Live *live) {
    pthread_mutex_lock(&live->sessionLock);
    live->busySince = monotonicSeconds();
}

void liveUnlock(Live *live) {
    live->busySince = 0.0;
    pthread_mutex_unlock(&live->sessionLock);
}

void livePost(Live *live, LiveJob *job) {
    retain(job);
    pthread_mutex_lock(&live->jobLock);
    LL_APPEND(live->jobs, job);
    pthread_mutex_unlock(&live->jobLock);
    workerWake(live->control);
}

bool liveWait(Live *live, LiveJob *job, double seconds) {
    double end = monotonicSeconds() + seconds;
    pthread_mutex_lock(&live->jobLock);
    while (!job->done && waitUntil(&live->jobDone, &live->jobLock, end)) {
    }
    bool done = job->done;
    pthread_mutex_unlock(&live->jobLock);
    return done;
}

/* A callback that merely happens to be running is left alone. */
bool liveInterrupt(Live *live) {
    double since = live->busySince;
    bool isBusy = since > 0.0 && monotonicSeconds() > since + NOTICEABLE_SECONDS;
    if (isBusy) {
        live->session->guard.interrupted = true;
    }
    return isBusy;
}

Live *liveOpen(SessionOptions options, DeviceOptions deviceOptions, Error *error) {
    Device *device = deviceOpen(deviceOptions, error);
    if (!device) {
        return NULL;
    }
    options.sampleRate = device->sampleRate;
    options.channels = device->channels;
    options.inputChannels = device->inputChannels;
    options.offline = false;
    Session *session = sessionCreate(options, error);
    if (!session) {
        deviceClose(device);
        return NULL;
    }
    Live *live = allocate(sizeof *live);
    live->session = session;
    live->device = device;
    live->endFrame = NEVER;
    device->pump.engine = session->engine;
    lua_pushlightuserdata(session->lua, live);
    lua_setfield(session->lua, LUA_REGISTRYINDEX, LIVE_KEY);
    pthread_mutex_init(&live->sessionLock, NULL);
    pthread_mutex_init(&live->jobLock, NULL);
    pthread_cond_init(&live->jobDone, NULL);
    live->control = workerStart(takeTurn, live, REST_SECONDS);
    return live;
}

Live *liveOf(Session *session) {
    lua_getfield(session->lua, LUA_REGISTRYINDEX, LIVE_KEY);
    Live *live = lua_touserdata(session->lua, -1);
    lua_pop(session->lua, 1);
    return live;
}

bool liveRecord(Live *live, const char *path, bool replace, Error *error) {
    const Host *host = &live->session->host;
    RecordingOptions options = {
        .path = path,
        .channels = host->channels,
        .sampleRate = (int)host->sampleRate,
        .replace = replace,
        .owner = host,
    };
    live->device->pump.recording = recordingCreate(options, error);
    return live->device->pump.recording && recordingOpen(live->device->pump.recording, error);
}

bool liveStart(Live *live, Error *error) {
    live->device->pump.recordsUntil = live->endFrame;
    liveGetAhead(live, live->spareSeconds);
    libraryHurry(live->session->host.sounds);
    live->started = deviceStart(live->device, error);
    return live->started;
}

static void fadeOut(const Live *live) {
    Engine *engine = live->session->engine;
    if (!live->started || live->device->lost) {
        return;
    }
    double period = devicePeriod(live->device) / live->device->sampleRate;
    double end = monotonicSeconds() + CLOSE_SECONDS + period;
    engine->fadingOut = true;
    while (!engine->fadedOut && monotonicSeconds() < end) {
        sleepSeconds(REST_SECONDS);
    }
    /* The end of the fade has yet to leave the device's buffer. */
    sleepSeconds(fmin(live->device->latency + period, CLOSE_SECONDS));
}

static void freeLive(Live *live) {
    for (LiveJob *job; (job = takeJob(live));) {
        release(job);
    }
    sessionDestroy(live->session);
    pthread_cond_destroy(&live->jobDone);
    pthread_mutex_destroy(&live->jobLock);
    pthread_mutex_destroy(&live->sessionLock);
    free(live);
}

LiveEnding liveClose(Live *live) {
    fadeOut(live);
    liveInterrupt(live);
    bool luaStopped = workerStopWithin(live->control, CLOSE_SECONDS);
    LiveEnding ending = {.takesAreWhole = recordingsClose(&live->session->host)};
    /* Services ask the device for the time, so it stays as long as Lua may run. */
    Recording *recording = luaStopped ? live->device->pump.recording : NULL;
    ending.freed = luaStopped && deviceClose(live->device);
    if (ending.freed) {
        release(recording);
        freeLive(live);
    }
    return ending;
}
