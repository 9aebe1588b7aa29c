#include "core/io/device/sound_card.h"

#include "core/io/device/port_audio.h"

/* A suspended sink may wake the stream that it has; a server that was restarted never will. */
static const double REOPEN_SECONDS = 3.0;

typedef struct {
    StreamOptions options;
    CardStream *stream;
    atomic_bool hasEnded;
    bool lostStream; /* one could not be closed */
} Output;

/* [audio] */
static void serve(void *context, const Exchange *exchange) {
    Pump *pump = context;
    if (!pumpClaim(pump, RUNNER_DRIVER)) {
        return;
    }
    bool followsDropout = exchange->beginsPeriod && pumpBeginPeriod(pump, exchange->delay);
    if (followsDropout || exchange->followsUnderrun) {
        pump->engine->underruns++;
    }
    pumpRun(pump, NULL, exchange->output, exchange->frames);
    pumpRelease(pump);
}

static bool openCard(Device *device, DeviceOptions options, Error *error) {
    if (!deviceCheckChannels(device, error)) {
        return false;
    }
    Output *output = device->driverState = allocateForAudio(sizeof *output);
    output->options = (StreamOptions){
        .card = &device->card,
        .channels = device->channels,
        .sampleRate = options.sampleRate > 0 ? options.sampleRate : USUAL_SAMPLE_RATE,
        .periodFrames = portAudioPeriodFor(options.bufferFrames),
        .serve = serve,
        .context = &device->pump,
        .hasEnded = &output->hasEnded,
    };
    output->stream = cardStreamOpen(output->options, error);
    if (!output->stream && options.sampleRate == 0) {
        output->options.sampleRate = device->card.sampleRate;
        output->stream = cardStreamOpen(output->options, error);
    }
    if (!output->stream) {
        return false;
    }
    deviceRename(device);
    device->sampleRate = output->options.sampleRate;
    device->latency = cardStreamLatency(output->stream);
    device->periodFrames = output->options.periodFrames;
    device->burstFrames = maxInt((int)(device->latency * device->sampleRate), device->periodFrames);
    return true;
}

static bool startCard(Device *device, Error *error) {
    const Output *output = device->driverState;
    return cardStreamStart(output->stream, error);
}

static bool cardIsRunning(Device *device) {
    const Output *output = device->driverState;
    return !output->hasEnded;
}

static bool closeCard(Device *device) {
    Output *output = device->driverState;
    output->hasEnded = true;
    output->lostStream = !cardStreamClose(output->stream) || output->lostStream;
    output->stream = NULL;
    return !output->lostStream;
}

/* Only ever the same device: to take the hardware while a server restarts would shut it out. */
static void recoverCard(Device *device) {
    Output *output = device->driverState;
    if (!output->hasEnded && cardStreamIdleSeconds(output->stream) < REOPEN_SECONDS) {
        return;
    }
    Error unused;
    closeCard(device);
    output->stream = cardStreamOpen(output->options, &unused);
    if (output->stream) {
        cardStreamStart(output->stream, &unused);
    }
}

const Driver soundCardDriver = {openCard, startCard, cardIsRunning, closeCard, recoverCard};
