#include "core/io/device/timer.h"

#include "core/base/clock.h"
#include "core/base/worker.h"

/* After a stall the timer catches up gently, so that it does not overtake Lua. */
static const double SHORTEST_PERIOD_SHARE = 0.75;
static const double GIVE_UP_SECONDS = 0.25;

static const double CLOSE_SECONDS = 1.0;

typedef struct {
    Worker *worker;
    double due;
} Timer;

static bool openTimer(Device *device, DeviceOptions options, Error *error) {
    (void)error;
    device->name = copyText("no device");
    device->sampleRate = options.sampleRate > 0 ? options.sampleRate : USUAL_SAMPLE_RATE;
    device->burstFrames = maxInt(options.bufferFrames, BLOCK_FRAMES);
    device->driverState = allocate(sizeof(Timer));
    return true;
}

static void runPeriod(void *context) {
    Device *device = context;
    Timer *timer = device->driverState;
    double period = device->burstFrames / device->sampleRate;
    double started = monotonicSeconds();
    if (started > timer->due + GIVE_UP_SECONDS) {
        device->pump.engine->underruns++;
        timer->due = started;
    }
    pumpBeginPeriod(&device->pump);
    pumpRun(&device->pump, NULL, NULL, device->burstFrames);
    timer->due += period;
    double next = fmax(timer->due, started + SHORTEST_PERIOD_SHARE * period);
    sleepSeconds(fmax(next - monotonicSeconds(), 0.0));
}

static bool startTimer(Device *device, Error *error) {
    (void)error;
    Timer *timer = device->driverState;
    timer->due = monotonicSeconds();
    timer->worker = workerStart(runPeriod, device, 0.0);
    return true;
}

static bool timerIsRunning(Device *device) {
    (void)device;
    return true;
}

static bool closeTimer(Device *device) {
    Timer *timer = device->driverState;
    return !timer->worker || workerStopWithin(timer->worker, CLOSE_SECONDS);
}

const Driver timerDriver = {openTimer, startTimer, timerIsRunning, closeTimer};
