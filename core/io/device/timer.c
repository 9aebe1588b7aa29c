#include "core/io/device/timer.h"

#include "core/base/clock.h"
#include "core/base/worker.h"

/* After a stall the timer catches up gently, so that it does not overtake Lua. */
static const double SHORTEST_PERIOD_SHARE = 0.75;
static const double GIVE_UP_SECONDS = 0.25;

static const double CLOSE_SECONDS = 1.0;

struct Timer {
    Pump *pump;
    Runner runner;
    int periodFrames;
    Worker *worker;
    double due;
};

static void runPeriod(void *context) {
    Timer *timer = context;
    Pump *pump = timer->pump;
    double period = timer->periodFrames / pump->engine->options.sampleRate;
    double started = monotonicSeconds();
    if (started > timer->due + GIVE_UP_SECONDS) {
        pump->engine->underruns++;
        timer->due = started;
    }
    if (pumpClaim(pump, timer->runner)) {
        pumpBeginPeriod(pump, 0.0);
        pumpRun(pump, NULL, NULL, timer->periodFrames);
        pumpRelease(pump);
    }
    timer->due += period;
    double next = fmax(timer->due, started + SHORTEST_PERIOD_SHARE * period);
    sleepSeconds(fmax(next - monotonicSeconds(), 0.0));
}

Timer *timerStart(Pump *pump, Runner runner, int periodFrames) {
    Timer *timer = allocate(sizeof *timer);
    *timer = (Timer){pump, runner, periodFrames, .due = monotonicSeconds()};
    timer->worker = workerStart(runPeriod, timer, 0.0);
    return timer;
}

bool timerStop(Timer *timer) {
    if (timer && !workerStopWithin(timer->worker, CLOSE_SECONDS)) {
        return false;
    }
    free(timer);
    return true;
}

static bool openTimer(Device *device, DeviceOptions options, Error *error) {
    (void)error;
    device->name = "no device";
    device->sampleRate = options.sampleRate > 0 ? options.sampleRate : USUAL_SAMPLE_RATE;
    device->periodFrames = maxInt(options.bufferFrames, BLOCK_FRAMES);
    device->burstFrames = device->periodFrames;
    return true;
}

static bool startTimer(Device *device, Error *error) {
    (void)error;
    device->driverState = timerStart(&device->pump, RUNNER_DRIVER, device->periodFrames);
    return true;
}

static bool timerIsRunning(Device *device) {
    (void)device;
    return true;
}

static bool closeTimer(Device *device) {
    Timer *timer = device->driverState;
    device->driverState = NULL;
    return timerStop(timer);
}

const Driver timerDriver = {openTimer, startTimer, timerIsRunning, closeTimer};
