#include "core/io/device/device.h"

#include "core/base/clock.h"
#include "core/io/device/sound_card.h"
#include "core/io/device/timer.h"

static const double LOST_AFTER_SECONDS = 2.0;

/* A longer gap between two checks means that the whole program was suspended. */
static const double LONGEST_CHECK_SECONDS = 0.5;

static void freeDevice(Device *device) {
    free(device->driverState);
    free(device->name);
    free(device);
}

Device *deviceOpen(DeviceOptions options, Error *error) {
    Device *device = allocateForAudio(sizeof *device);
    device->driver = options.noAudio ? &timerDriver : &soundCardDriver;
    device->channels = options.channels;
    device->pump.recordsUntil = NEVER;
    options.bufferFrames = options.bufferFrames ? options.bufferFrames : USUAL_BUFFER_FRAMES;
    if (!device->driver->open(device, options, error)) {
        freeDevice(device);
        return NULL;
    }
    device->pump.epoch = monotonicSeconds();
    return device;
}

bool deviceStart(Device *device, Error *error) {
    device->pump.epoch = device->checkedAt = monotonicSeconds();
    return device->driver->start(device, error);
}

/* A stream whose server has died may still claim to be active, so its frames are watched too. */
bool deviceIsLost(Device *device) {
    double now = monotonicSeconds();
    int64_t frame = device->pump.engine->frame;
    double waited = fmin(now - device->checkedAt, LONGEST_CHECK_SECONDS);
    device->stalledSeconds = frame == device->checkedFrame ? device->stalledSeconds + waited : 0.0;
    device->checkedAt = now;
    device->checkedFrame = frame;
    double patience = LOST_AFTER_SECONDS + devicePeriod(device) / device->sampleRate;
    device->lost =
        device->lost || device->stalledSeconds > patience || !device->driver->isRunning(device);
    return device->lost;
}

bool deviceClose(Device *device) {
    if (device->lost || !device->driver->close(device)) {
        return false;
    }
    freeDevice(device);
    return true;
}

int devicePeriod(const Device *device) {
    return maxInt(device->burstFrames, device->pump.longestPeriod);
}

double deviceFrameAt(const Device *device, double monotonicTime) {
    return (monotonicTime - device->latency - device->pump.epoch) * device->sampleRate;
}
