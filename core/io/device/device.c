#include "core/io/device/device.h"

#include <string.h>

#include "core/base/clock.h"
#include "core/base/log.h"
#include "core/io/device/capture.h"
#include "core/io/device/card_list.h"
#include "core/io/device/jack_driver.h"
#include "core/io/device/port_audio.h"
#include "core/io/device/sound_card.h"
#include "core/io/device/stand_in.h"
#include "core/io/device/timer.h"

/* A longer gap between two checks means that the whole program was suspended. */
static const double LONGEST_CHECK_SECONDS = 0.2;

static bool isNamed(const Card *card) {
    return card->name[0] != '\0';
}

static bool hearsDevice(DeviceOptions options) {
    if (options.inputName) {
        return strcmp(options.inputName, "none") != 0;
    }
    return !options.inputFile && !options.noAudio;
}

/* An output that was asked for by name brings its own input, if it has one. */
static bool findAsked(Device *device, DeviceOptions options, Error *error) {
    if (options.name && !options.noAudio &&
        !cardFind(options.name, false, &device->askedOutput, error)) {
        return false;
    }
    if (options.inputName && hearsDevice(options)) {
        return cardFind(options.inputName, true, &device->askedInput, error);
    }
    if (device->askedOutput.inputsAreHardware) {
        device->askedInput = device->askedOutput;
    }
    return true;
}

static bool openWith(Device *device, const Driver *driver, DeviceOptions options, Error *error) {
    device->driver = driver;
    device->driverMayHear = driver->listen && hearsDevice(options) &&
                            (!isNamed(&device->askedInput) || device->askedInput.kind == CARD_JACK);
    return driver->open(device, options, error);
}

static bool closeDriver(Device *device) {
    if (device->driverState && !device->driver->close(device)) {
        return false;
    }
    free(device->driverState);
    device->driverState = NULL;
    return true;
}

static bool openCapture(Device *device, DeviceOptions options, Error *error) {
    Card card = device->askedInput;
    if (device->driverMayHear || !hearsDevice(options)) {
        return true;
    }
    if (card.kind == CARD_JACK) {
        return FAIL(error, "the input '%s' is on JACK, so the output must be too", card.name);
    }
    if (!portAudioHold(error)) {
        return false;
    }
    bool isThere = isNamed(&card) || portAudioDefault(true, &card);
    device->capture = captureCreate(device, isThere ? &card : NULL, options.inputName != NULL);
    portAudioRelease();
    return true;
}

static bool openSoundCard(Device *device, DeviceOptions options, Error *error) {
    if (!portAudioHold(error)) {
        return false;
    }
    device->card = device->askedOutput;
    bool opened = (isNamed(&device->card) || portAudioDefault(false, &device->card) ||
                   FAIL(error, "there is no audio device; 'reelpatch render' writes a file "
                               "instead, and --no-audio runs without sound")) &&
                  openWith(device, &soundCardDriver, options, error);
    portAudioRelease();
    return opened;
}

/* A running JACK server usually holds the hardware, so it comes first. */
static bool openOutput(Device *device, DeviceOptions options, Error *error) {
    if (options.noAudio) {
        return openWith(device, &timerDriver, options, error);
    }
    if (!options.name || device->askedOutput.kind == CARD_JACK) {
        if (openWith(device, &jackDriver, options, error)) {
            return true;
        }
        if (options.name || !closeDriver(device) || isNamed(&device->card)) {
            return false;
        }
    }
    return openSoundCard(device, options, error);
}

static bool openFile(Device *device, const char *path, Error *error) {
    if (!path) {
        return true;
    }
    device->pump.file = inputFileOpen(path, device->sampleRate, false, error);
    device->inputChannels = device->pump.file ? inputFileChannels(device->pump.file) : 0;
    return device->pump.file != NULL;
}

Device *deviceOpen(DeviceOptions options, Error *error) {
    Device *device = allocateForAudio(sizeof *device);
    device->channels = options.channels;
    device->reconnects = options.reconnects && !options.noAudio;
    device->pump.recordsUntil = NEVER;
    device->pump.runner = RUNNER_NONE;
    options.bufferFrames = options.bufferFrames ? options.bufferFrames : USUAL_BUFFER_FRAMES;
    if (!findAsked(device, options, error) || !openOutput(device, options, error) ||
        !openCapture(device, options, error) || !openFile(device, options.inputFile, error)) {
        deviceClose(device);
        return NULL;
    }
    device->pump.epoch = monotonicSeconds();
    return device;
}

bool deviceStart(Device *device, Error *error) {
    portAudioStopMuting();
    device->pump.epoch = device->checkedAt = monotonicSeconds();
    device->pump.runner = RUNNER_DRIVER;
    if (!device->driver->start(device, error)) {
        return false;
    }
    device->standIn = device->reconnects ? standInStart(device) : NULL;
    return true;
}

void deviceListen(Device *device, bool wanted) {
    if (atomic_exchange(&device->inputIsWanted, wanted) == wanted) {
        return;
    }
    if (device->capture) {
        captureWake(device->capture);
    } else if (device->driverMayHear) {
        device->driver->listen();
    }
}

/* A stream whose server has died may still claim to be active, so its frames are watched too. */
bool deviceHasStopped(Device *device, double patienceSeconds) {
    double now = monotonicSeconds();
    int64_t frame = device->pump.engine->frame;
    double waited = fmin(now - device->checkedAt, LONGEST_CHECK_SECONDS);
    device->stalledSeconds = frame == device->checkedFrame ? device->stalledSeconds + waited : 0.0;
    device->checkedAt = now;
    device->checkedFrame = frame;
    double patience = patienceSeconds + devicePeriod(device) / device->sampleRate;
    return device->stalledSeconds > patience || !device->driver->isRunning(device);
}

bool deviceIsLost(Device *device) {
    device->lost =
        device->lost || (!device->reconnects && deviceHasStopped(device, LOST_AFTER_SECONDS));
    return device->lost;
}

bool deviceClose(Device *device) {
    bool standInStopped = standInStop(device->standIn);
    device->pump.runner = RUNNER_NONE;
    if (device->lost) {
        return false;
    }
    bool captureStopped = captureDestroy(device->capture);
    if (!standInStopped || !closeDriver(device) || !captureStopped) {
        return false;
    }
    inputFileClose(device->pump.file);
    free(device->pump.bridge);
    for (int i = 0; i < device->names.count; i++) {
        free(device->names.items[i]);
    }
    ARRAY_FREE(device->names);
    free(device);
    return true;
}

int devicePeriod(const Device *device) {
    return maxInt(device->burstFrames, device->pump.longestPeriod);
}

double deviceFrameAt(const Device *device, double monotonicTime) {
    return (monotonicTime - device->latency - device->pump.epoch) * device->sampleRate;
}

bool deviceCheckChannels(const Device *device, Error *error) {
    const Card *card = &device->card;
    return device->channels <= card->outputs ||
           FAIL(error, "the audio device '%s' has %d output channels, not %d", card->name,
                card->outputs, device->channels);
}

void deviceRename(Device *device) {
    char *name = formatText("%s (%s)", device->card.name, device->card.system);
    ARRAY_PUSH(device->names, name);
    device->name = name;
}

void deviceSayOfInput(bool *saidSilent, const char *whySilent) {
    if (whySilent && !*saidSilent) {
        logWarning("Input is silent: %s; --input-device chooses an input", whySilent);
    } else if (!whySilent && *saidSilent) {
        logMessage("the input is there now");
    }
    *saidSilent = whySilent != NULL;
}
