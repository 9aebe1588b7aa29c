/* What pulls the engine in real time: a sound card through PortAudio, or a timer. */
#pragma once

#include "core/io/device/pump.h"

enum { USUAL_SAMPLE_RATE = 48000, USUAL_BUFFER_FRAMES = 256 };

typedef struct {
    const char *name;  /* part of one, or a number; NULL for the default */
    bool noAudio;      /* a timer in place of a device */
    double sampleRate; /* 0 for the usual one, or else the device's own */
    int channels;
    int bufferFrames; /* 0 for the usual; a JACK server keeps its own */
} DeviceOptions;

typedef struct Device Device;

typedef struct {
    bool (*open)(Device *device, DeviceOptions options, Error *error);
    bool (*start)(Device *device, Error *error);
    bool (*isRunning)(Device *device);
    bool (*close)(Device *device); /* false if the audio thread cannot be stopped */
} Driver;

struct Device {
    const Driver *driver;
    void *driverState; /* freed with the device */
    char *name;
    double sampleRate;
    int channels, inputChannels;
    int burstFrames; /* the most that it may ask for in a row, or 0 if only playing will tell */
    double latency;  /* seconds from computing a frame to hearing it */
    Pump pump;       /* give it an engine before the start */

    int64_t checkedFrame;
    double checkedAt, stalledSeconds;
    bool lost;
};

Device *deviceOpen(DeviceOptions options, Error *error);
bool deviceStart(Device *device, Error *error);

/* Whether it has stopped asking for sound. One thread calls this, several times a second. */
bool deviceIsLost(Device *device);

/* Never hangs. On false the audio thread may yet run, so the device is not freed and the engine
 * must not be. */
bool deviceClose(Device *device);

/* [any] The most frames that the engine runs without a pause, or 0 if that is not known yet. */
int devicePeriod(const Device *device);

/* [any] The frame that is heard at a time of monotonicSeconds(), free of callback jitter. */
double deviceFrameAt(const Device *device, double monotonicTime);
