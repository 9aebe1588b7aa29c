#include "core/io/device/stand_in.h"

#include "core/base/clock.h"
#include "core/base/log.h"
#include "core/base/worker.h"
#include "core/io/device/timer.h"

static const double WATCH_SECONDS = 0.05;
static const double RECOVER_SECONDS = 0.5;
static const double STOP_SECONDS = 0.5;

/* A server may take much longer to begin than it ever pauses later. */
static const double AWAY_AFTER_SECONDS = 0.4;
static const double BEGINNING_SECONDS = 0.5;

/* A stream on a suspended sink fills its buffer once. One that is back goes on asking. */
static const double STEADY_SECONDS = 0.2;

struct StandIn {
    Device *device;
    Worker *watcher, *recoverer;
    Timer *timer; /* while the device is away */
    bool lostTimer;
    unsigned calls;
    double calledAt, steadySince;
};

static void recover(void *context) {
    Device *device = context;
    if (device->pump.runner == RUNNER_STAND_IN) {
        device->driver->recover(device);
    }
}

static void takeOver(StandIn *standIn) {
    Device *device = standIn->device;
    device->pump.runner = RUNNER_STAND_IN;
    device->pump.engine->underruns++;
    standIn->timer = timerStart(&device->pump, RUNNER_STAND_IN, USUAL_BUFFER_FRAMES);
    standIn->calls = device->pump.driverCalls;
    standIn->calledAt = 0.0;
    if (device->driver->recover && !standIn->recoverer) {
        standIn->recoverer = workerStart(recover, device, RECOVER_SECONDS);
    }
    logWarning("the audio device %s has gone away; the music goes on unheard until it returns",
               device->name);
}

static void stopTimer(StandIn *standIn) {
    standIn->lostTimer = !timerStop(standIn->timer) || standIn->lostTimer;
    standIn->timer = NULL;
}

static void handBack(StandIn *standIn) {
    Device *device = standIn->device;
    device->pump.runner = RUNNER_DRIVER;
    device->stalledSeconds = 0.0;
    stopTimer(standIn);
    logMessage("the audio device %s is back", device->name);
}

static bool driverIsSteady(StandIn *standIn) {
    Device *device = standIn->device;
    unsigned calls = device->pump.driverCalls;
    if (calls == standIn->calls) {
        return false;
    }
    double now = monotonicSeconds();
    double longestPause = STEADY_SECONDS + device->burstFrames / device->sampleRate;
    if (now - standIn->calledAt > longestPause) {
        standIn->steadySince = now;
    }
    standIn->calls = calls;
    standIn->calledAt = now;
    return now - standIn->steadySince > longestPause && device->driver->isRunning(device);
}

static void watch(void *context) {
    StandIn *standIn = context;
    Device *device = standIn->device;
    bool isBeginning = (double)device->pump.engine->frame < BEGINNING_SECONDS * device->sampleRate;
    if (standIn->timer) {
        if (driverIsSteady(standIn)) {
            handBack(standIn);
        }
    } else if (deviceHasStopped(device, isBeginning ? LOST_AFTER_SECONDS : AWAY_AFTER_SECONDS)) {
        takeOver(standIn);
    }
}

StandIn *standInStart(Device *device) {
    StandIn *standIn = allocate(sizeof *standIn);
    standIn->device = device;
    standIn->watcher = workerStart(watch, standIn, WATCH_SECONDS);
    return standIn;
}

bool standInStop(StandIn *standIn) {
    if (!standIn) {
        return true;
    }
    if (!workerStopWithin(standIn->watcher, STOP_SECONDS)) {
        return false;
    }
    standIn->device->pump.runner = RUNNER_NONE;
    stopTimer(standIn);
    bool stopped = !standIn->recoverer || workerStopWithin(standIn->recoverer, STOP_SECONDS);
    stopped = stopped && !standIn->lostTimer;
    free(standIn);
    return stopped;
}
