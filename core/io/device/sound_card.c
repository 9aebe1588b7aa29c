#include "core/io/device/sound_card.h"

#include <pa_linux_alsa.h>
#include <portaudio.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "core/base/log.h"
#include "core/base/worker.h"

enum { BUFFERS_OF_LATENCY = 3, STEREO = 2 };

static const double CLOSE_SECONDS = 1.0;

typedef struct {
    PaStream *stream;
    PaTime periodTime; /* [audio] */
} Card;

static Card *cardOf(const Device *device) {
    return device->driverState;
}

/* ALSA, JACK and PortAudio each print their every failed probe, and not all can be told not to. */
static int realStderr = -1;

static void explainAbort(int signalNumber) {
    static const char message[] =
        "error: PortAudio gave up on the audio devices; does ALSA's configuration define "
        "pcm.default?\n";
    (void)signalNumber;
    ssize_t written = write(realStderr, message, sizeof message - 1);
    (void)written;
    _exit(EXIT_FAILURE);
}

static bool initialise(Error *error) {
    struct sigaction before;
    realStderr = logMuteStderr();
    sigaction(SIGABRT, &(struct sigaction){.sa_handler = explainAbort}, &before);
    PaError status = Pa_Initialize();
    sigaction(SIGABRT, &before, NULL);
    logRestoreStderr(realStderr);
    return status == paNoError ||
           FAIL(error, "cannot start PortAudio: %s", Pa_GetErrorText(status));
}

static PaHostApiTypeId systemOf(const PaDeviceInfo *info) {
    return Pa_GetHostApiInfo(info->hostApi)->type;
}

/* A running JACK server usually holds the hardware, so it comes first. */
static PaDeviceIndex defaultOutput(void) {
    const PaHostApiInfo *jack = Pa_GetHostApiInfo(Pa_HostApiTypeIdToHostApiIndex(paJACK));
    return jack && jack->defaultOutputDevice != paNoDevice ? jack->defaultOutputDevice
                                                           : Pa_GetDefaultOutputDevice();
}

static PaDeviceIndex namedOutput(const char *name) {
    char *end;
    long number = strtol(name, &end, 10);
    PaDeviceIndex found = paNoDevice;
    for (PaDeviceIndex i = 0; i < Pa_GetDeviceCount(); i++) {
        const PaDeviceInfo *info = Pa_GetDeviceInfo(i);
        if (info->maxOutputChannels == 0) {
            continue;
        }
        if (*end ? strcmp(info->name, name) == 0 : number == i) {
            return i;
        }
        if (*end && found == paNoDevice && strcasestr(info->name, name)) {
            found = i;
        }
    }
    return found;
}

static bool chooseOutput(DeviceOptions options, PaDeviceIndex *index, Error *error) {
    *index = options.name ? namedOutput(options.name) : defaultOutput();
    if (*index == paNoDevice && options.name) {
        return FAIL(error, "there is no audio device '%s'; 'reelpatch devices' lists them",
                    options.name);
    }
    if (*index == paNoDevice) {
        return FAIL(error, "there is no audio device; 'reelpatch render' writes a file instead, "
                           "and --no-audio runs without sound");
    }
    const PaDeviceInfo *info = Pa_GetDeviceInfo(*index);
    return options.channels <= info->maxOutputChannels ||
           FAIL(error, "the audio device '%s' has %d output channels, not %d", info->name,
                info->maxOutputChannels, options.channels);
}

/* ALSA's plug-ins claim any number of inputs. */
static int inputsToOpen(const PaDeviceInfo *info) {
    bool isPlugin = systemOf(info) == paALSA && !strstr(info->name, "(hw:");
    return minInt(info->maxInputChannels, isPlugin ? STEREO : MAX_CHANNELS);
}

/* [audio] */
static int serve(const void *input, void *output, unsigned long frames,
                 const PaStreamCallbackTimeInfo *times, PaStreamCallbackFlags flags,
                 void *context) {
    Device *device = context;
    Pump *pump = &device->pump;
    /* PortAudio cuts a long period into several calls, which all carry the same time. */
    if (times->currentTime != cardOf(device)->periodTime || times->currentTime == 0.0) {
        cardOf(device)->periodTime = times->currentTime;
        pumpBeginPeriod(pump);
    }
    if (flags & paOutputUnderflow) {
        pump->engine->underruns++;
    }
    pumpRun(pump, input, output, (int)frames);
    return paContinue;
}

/* An input that is busy is no reason not to play. */
static PaError openAtRate(Device *device, PaDeviceIndex index, int buffer, double sampleRate) {
    const PaDeviceInfo *info = Pa_GetDeviceInfo(index);
    double latency = BUFFERS_OF_LATENCY * buffer / sampleRate;
    PaStreamParameters output = {index, device->channels, paFloat32, latency};
    PaStreamParameters input = {index, inputsToOpen(info), paFloat32, latency};
    unsigned long frames =
        systemOf(info) == paJACK ? paFramesPerBufferUnspecified : (unsigned long)buffer;
    for (;; input.channelCount = 0) {
        PaError status = Pa_OpenStream(&cardOf(device)->stream, input.channelCount ? &input : NULL,
                                       &output, sampleRate, frames, paNoFlag, serve, device);
        if (status == paNoError || input.channelCount == 0) {
            device->inputChannels = input.channelCount;
            device->sampleRate = sampleRate;
            return status;
        }
    }
}

static bool openStream(Device *device, PaDeviceIndex index, DeviceOptions options, Error *error) {
    const PaDeviceInfo *info = Pa_GetDeviceInfo(index);
    double sampleRate = options.sampleRate > 0 ? options.sampleRate : USUAL_SAMPLE_RATE;
    realStderr = logMuteStderr();
    PaError status = openAtRate(device, index, options.bufferFrames, sampleRate);
    if (status != paNoError && options.sampleRate == 0) {
        status = openAtRate(device, index, options.bufferFrames, info->defaultSampleRate);
    }
    logRestoreStderr(realStderr);
    if (status == paInvalidSampleRate) {
        return FAIL(error, "the audio device '%s' runs at %g Hz, not %g", info->name,
                    info->defaultSampleRate, sampleRate);
    }
    return status == paNoError || FAIL(error, "cannot open the audio device '%s': %s", info->name,
                                       Pa_GetErrorText(status));
}

static bool openCard(Device *device, DeviceOptions options, Error *error) {
    PaDeviceIndex index;
    if (!initialise(error)) {
        return false;
    }
    device->driverState = allocateForAudio(sizeof(Card));
    if (!chooseOutput(options, &index, error) || !openStream(device, index, options, error)) {
        Pa_Terminate();
        return false;
    }
    const PaDeviceInfo *info = Pa_GetDeviceInfo(index);
    device->name = formatText("%s (%s)", info->name, Pa_GetHostApiInfo(info->hostApi)->name);
    device->latency = Pa_GetStreamInfo(cardOf(device)->stream)->outputLatency;
    /* JACK asks for one period at a time. The others may refill their whole buffer at once. */
    if (systemOf(info) != paJACK) {
        device->burstFrames =
            maxInt((int)(device->latency * device->sampleRate), options.bufferFrames);
    }
    /* JACK sets the priority itself. Where it is not allowed, the stream runs without. */
    if (systemOf(info) == paALSA) {
        PaAlsa_EnableRealtimeScheduling(cardOf(device)->stream, true);
    }
    return true;
}

static bool startCard(Device *device, Error *error) {
    PaError status = Pa_StartStream(cardOf(device)->stream);
    return status == paNoError || FAIL(error, "cannot start the audio device '%s': %s",
                                       device->name, Pa_GetErrorText(status));
}

static bool cardIsRunning(Device *device) {
    return Pa_IsStreamActive(cardOf(device)->stream) == 1;
}

static void shutDown(void *context) {
    Device *device = context;
    if (cardOf(device)->stream) {
        Pa_StopStream(cardOf(device)->stream);
        Pa_CloseStream(cardOf(device)->stream);
        Pa_Terminate();
        cardOf(device)->stream = NULL;
    }
}

/* All of these calls hang for minutes if the sound server has just died. */
static bool closeCard(Device *device) {
    return workerStopWithin(workerStart(shutDown, device, CLOSE_SECONDS), CLOSE_SECONDS);
}

const Driver soundCardDriver = {openCard, startCard, cardIsRunning, closeCard};

bool soundCardsVisit(void (*visit)(const SoundCard *card, void *context), void *context,
                     Error *error) {
    if (!initialise(error)) {
        return false;
    }
    for (PaDeviceIndex i = 0; i < Pa_GetDeviceCount(); i++) {
        const PaDeviceInfo *info = Pa_GetDeviceInfo(i);
        SoundCard card = {
            .number = i,
            .name = info->name,
            .system = Pa_GetHostApiInfo(info->hostApi)->name,
            .outputs = info->maxOutputChannels,
            .inputs = info->maxInputChannels,
            .sampleRate = info->defaultSampleRate,
            .isDefault = i == defaultOutput(),
        };
        visit(&card, context);
    }
    Pa_Terminate();
    return true;
}
