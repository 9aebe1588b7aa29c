/* What pulls the engine in real time: JACK, a sound card through PortAudio, or a timer. A device
 * outlives its streams: its rate and channels are settled once, and what stands behind them may
 * come and go. */
#pragma once

#include "core/io/device/card.h"
#include "core/io/device/pump.h"

enum { USUAL_SAMPLE_RATE = 48000, USUAL_BUFFER_FRAMES = 256 };

#define LOST_AFTER_SECONDS 2.0

typedef struct {
    const char *name;      /* part of one, or a number; NULL for the default */
    const char *inputName; /* the same, or "none" */
    const char *inputFile; /* in place of that */
    bool noAudio;          /* a timer in place of a device */
    bool reconnects;       /* it is never lost: a timer stands in until it is back */
    double sampleRate;     /* 0 for the usual one, or else the device's own */
    int channels;
    int bufferFrames; /* 0 for the usual; a JACK server keeps its own */
} DeviceOptions;

typedef struct Device Device;
typedef struct Capture Capture;
typedef struct StandIn StandIn;

typedef struct {
    bool (*open)(Device *device, DeviceOptions options, Error *error);
    bool (*start)(Device *device, Error *error);
    bool (*isRunning)(Device *device); /* [any] */
    bool (*close)(Device *device);     /* also after `open` has failed; false if a thread hangs */

    /* Optional. Called now and then while the device is away, on a thread that may hang. */
    void (*recover)(Device *device);

    /* Of a driver that brings its own input: `inputIsWanted` has changed. */
    void (*listen)(void);
} Driver;

struct Device {
    _Atomic(const char *) name; /* it may change, but the text lasts as long as the device */
    double sampleRate;
    int channels, inputChannels;
    _Atomic double latency; /* seconds from computing a frame to hearing it */
    Pump pump;              /* give it an engine before the start */
    bool lost;

    /* For the drivers. */
    const Driver *driver;
    void *driverState;            /* freed with the device */
    Card askedOutput, askedInput; /* with no name for the default */
    Card card;                    /* where it plays */
    int periodFrames;             /* what it usually asks for, as it was opened */
    atomic_int burstFrames;       /* the most that it is expected to ask for in a row */
    bool driverMayHear;
    atomic_bool inputIsWanted;
    ARRAY(char *) names;

    Capture *capture;
    bool reconnects;
    StandIn *standIn;
    int64_t checkedFrame;
    double checkedAt, stalledSeconds;
};

Device *deviceOpen(DeviceOptions options, Error *error);
bool deviceStart(Device *device, Error *error);

/* [control] Has the input opened or closed, and never waits for that. */
void deviceListen(Device *device, bool wanted);

/* Whether it has stopped asking for sound for good. One thread calls this, several times a second.
 */
bool deviceIsLost(Device *device);

/* Never hangs. On false the audio thread may yet run, so the device is not freed and the engine
 * must not be. */
bool deviceClose(Device *device);

/* [any] The most frames that the engine runs without a pause, or 0 if that is not known yet. */
int devicePeriod(const Device *device);

/* [any] The frame that is heard at a time of monotonicSeconds(), free of callback jitter. */
double deviceFrameAt(const Device *device, double monotonicTime);

/* For the drivers and the stand-in. */
bool deviceHasStopped(Device *device, double patienceSeconds);
bool deviceCheckChannels(const Device *device, Error *error);
void deviceRename(Device *device); /* after its card */

/* Says once why the input is silent, and once, given NULL, that it no longer is. */
void deviceSayOfInput(bool *saidSilent, const char *whySilent);
