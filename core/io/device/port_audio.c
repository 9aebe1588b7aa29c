#include "core/io/device/port_audio.h"

#include <alsa/asoundlib.h>
#include <pa_jack.h>
#include <pa_linux_alsa.h>
#include <portaudio.h>
#include <signal.h>

#include "core/base/clock.h"
#include "core/base/log.h"
#include "core/base/worker.h"
#include "core/dsp/dsp.h"
#include "core/io/jack/client.h"

enum { USUAL_PERIOD_FRAMES = 256 };

static const double CLOSE_SECONDS = 1.0;
static const double STALLED_SECONDS = 0.5;
static const char HARDWARE_MARK[] = " (hw:";

struct CardStream {
    StreamOptions options;
    PaStream *stream;
    double latency;
    PaTime periodTime; /* [audio] */
    _Atomic double servedAt;
    atomic_bool retired;
};

/* Guards PortAudio's lists of devices and of streams. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int holds;

static atomic_bool hasPlayed;
static int realStderr = -1;

static _Atomic pthread_t threadThatRanDry;

void portAudioStopMuting(void) {
    hasPlayed = true;
}

static bool mute(void) {
    bool mutes = !hasPlayed;
    realStderr = mutes ? logMuteStderr() : STDERR_FILENO;
    return mutes;
}

static void unmute(bool muted) {
    if (muted) {
        logRestoreStderr(realStderr);
    }
}

/* [any] Through a plug-in, ALSA's remark is the only sign of an underrun that PortAudio leaves. */
static void takeRemark(const char *file, int line, const char *function, int code,
                       const char *format, ...) {
    (void)file;
    (void)line;
    (void)code;
    (void)format;
    if (strcmp(function, "snd_pcm_recover") == 0) {
        threadThatRanDry = pthread_self();
    }
}

static void explainAbort(int signalNumber) {
    static const char message[] =
        "error: PortAudio gave up on the audio devices; does ALSA's configuration define "
        "pcm.default?\n";
    (void)signalNumber;
    ssize_t written = write(realStderr, message, sizeof message - 1);
    (void)written;
    _exit(EXIT_FAILURE);
}

/* PortAudio would open a JACK client that we never use. After a server's death libjack frees that
 * behind its back, and PortAudio then closes it again. A name that is just too long for JACK, but
 * not for PortAudio, is the only way to decline it. */
static PaError initializeWithoutJack(void) {
    char *tooLong = formatText("%0*d", jack_client_name_size(), 0);
    PaJack_SetClientName(tooLong);
    jackStandBack();
    PaError status = Pa_Initialize();
    jackCarryOn();
    PaJack_SetClientName("PortAudio");
    free(tooLong);
    return status;
}

bool portAudioHold(Error *error) {
    struct sigaction before;
    pthread_mutex_lock(&lock);
    snd_lib_error_set_handler(takeRemark);
    jackBeQuiet();
    bool muted = mute();
    sigaction(SIGABRT, muted ? &(struct sigaction){.sa_handler = explainAbort} : NULL, &before);
    PaError status = holds == 0 ? initializeWithoutJack() : paNoError;
    holds += status == paNoError;
    if (muted) {
        sigaction(SIGABRT, &before, NULL);
    }
    unmute(muted);
    pthread_mutex_unlock(&lock);
    return status == paNoError ||
           FAIL(error, "cannot start PortAudio: %s", Pa_GetErrorText(status));
}

void portAudioRelease(void) {
    pthread_mutex_lock(&lock);
    if (--holds == 0) {
        Pa_Terminate();
    }
    pthread_mutex_unlock(&lock);
}

static PaHostApiTypeId systemOf(const PaDeviceInfo *info) {
    return Pa_GetHostApiInfo(info->hostApi)->type;
}

static bool describe(PaDeviceIndex index, Card *card) {
    const PaDeviceInfo *info = Pa_GetDeviceInfo(index);
    if (!info || systemOf(info) == paJACK) {
        return false;
    }
    *card = (Card){
        .kind = CARD_PORTAUDIO,
        .system = Pa_GetHostApiInfo(info->hostApi)->name,
        .outputs = info->maxOutputChannels,
        .inputs = info->maxInputChannels,
        .sampleRate = info->defaultSampleRate,
        .inputsAreHardware = info->maxInputChannels > 0,
        .isDefault = index == Pa_GetDefaultOutputDevice(),
    };
    snprintf(card->name, sizeof card->name, "%s", info->name);
    return true;
}

void portAudioList(CardList *cards) {
    Card card;
    for (PaDeviceIndex i = 0; i < Pa_GetDeviceCount(); i++) {
        if (describe(i, &card)) {
            ARRAY_PUSH(*cards, card);
        }
    }
}

bool portAudioDefault(bool forInput, Card *card) {
    return describe(forInput ? Pa_GetDefaultInputDevice() : Pa_GetDefaultOutputDevice(), card);
}

/* A card that is plugged in again may come back under another number. */
static PaDeviceIndex findAgain(const Card *wanted) {
    const char *mark = strstr(wanted->name, HARDWARE_MARK);
    size_t lasting = mark ? (size_t)(mark - wanted->name) + strlen(HARDWARE_MARK) : 0;
    PaDeviceIndex found = paNoDevice;
    Card card;
    for (PaDeviceIndex i = 0; i < Pa_GetDeviceCount(); i++) {
        if (!describe(i, &card)) {
            continue;
        }
        if (strcmp(card.name, wanted->name) == 0) {
            return i;
        }
        found = mark && strncmp(card.name, wanted->name, lasting) == 0 ? i : found;
    }
    return found;
}

/* Opens a device without making a stream. Gives ALSA's error code. */
static int probe(const char *name, bool isInput, SoundServer *server) {
    char hardware[LONGEST_CARD_NAME];
    const char *mark = strstr(name, HARDWARE_MARK);
    bool isHardware = mark && sscanf(mark, " (%255[^)]", hardware) == 1;
    snd_pcm_t *pcm;
    int code =
        snd_pcm_open(&pcm, isHardware ? hardware : name,
                     isInput ? SND_PCM_STREAM_CAPTURE : SND_PCM_STREAM_PLAYBACK, SND_PCM_NONBLOCK);
    if (code < 0) {
        return code;
    }
    /* Only the dump names a plug-in, through any that wrap it. */
    snd_output_t *dump;
    if (server && snd_output_buffer_open(&dump) == 0) {
        char *text;
        snd_pcm_dump(pcm, dump);
        size_t length = snd_output_buffer_string(dump, &text);
        if (memmem(text, length, "PulseAudio", strlen("PulseAudio"))) {
            *server = SERVER_PULSE;
        } else if (memmem(text, length, "PipeWire", strlen("PipeWire"))) {
            *server = SERVER_PIPEWIRE;
        }
        snd_output_close(dump);
    }
    snd_pcm_close(pcm);
    return 0;
}

SoundServer portAudioServerOf(const Card *card) {
    SoundServer server = SERVER_NONE;
    probe(card->name, true, &server);
    return server;
}

int portAudioPeriodFor(int bufferFrames) {
    int share = bufferFrames / PERIODS / BLOCK_FRAMES * BLOCK_FRAMES;
    return maxInt(share, minInt(bufferFrames, USUAL_PERIOD_FRAMES));
}

/* [audio] */
static int serve(const void *input, void *output, unsigned long frames,
                 const PaStreamCallbackTimeInfo *times, PaStreamCallbackFlags flags,
                 void *context) {
    CardStream *stream = context;
    if (output) {
        memset(output, 0, frames * (size_t)stream->options.channels * sizeof(float));
    }
    if (stream->retired) {
        return paAbort;
    }
    pthread_t self = pthread_self();
    bool remarked = atomic_compare_exchange_strong(&threadThatRanDry, &self, (pthread_t)0);
    Exchange exchange = {
        .input = input,
        .output = output,
        .frames = (int)frames,
        .delay = input ? times->currentTime - times->inputBufferAdcTime
                       : times->outputBufferDacTime - times->currentTime,
        /* PortAudio cuts a long period into several calls, which all carry the same time. */
        .beginsPeriod = times->currentTime != stream->periodTime || times->currentTime == 0.0,
        .followsUnderrun = remarked || (flags & paOutputUnderflow),
    };
    stream->periodTime = times->currentTime;
    stream->servedAt = monotonicSeconds();
    stream->options.serve(stream->options.context, &exchange);
    return paContinue;
}

static void noteEnd(void *context) {
    CardStream *stream = context;
    if (!stream->retired) {
        *stream->options.hasEnded = true;
    }
}

static bool openStream(CardStream *stream, Error *error) {
    const StreamOptions *options = &stream->options;
    const char *name = options->card->name;
    PaDeviceIndex index = findAgain(options->card);
    if (index == paNoDevice) {
        return FAIL(error, "the audio device '%s' is not there", name);
    }
    const PaDeviceInfo *info = Pa_GetDeviceInfo(index);
    bool isAlsa = systemOf(info) == paALSA;
    int code = isAlsa && hasPlayed ? probe(info->name, options->isInput, NULL) : 0;
    if (code < 0) {
        return FAIL(error, "cannot open the audio device '%s': %s", name, snd_strerror(code));
    }
    double latency = (PERIODS - 1) * options->periodFrames / options->sampleRate;
    PaStreamParameters side = {index, options->channels, paFloat32, latency};
    PaAlsaStreamInfo byName;
    if (options->alsaName) {
        PaAlsa_InitializeStreamInfo(&byName);
        byName.deviceString = options->alsaName;
        side.device = paUseHostApiSpecificDeviceSpecification;
        side.hostApiSpecificStreamInfo = &byName;
    }
    bool muted = mute();
    PaError status = Pa_OpenStream(&stream->stream, options->isInput ? &side : NULL,
                                   options->isInput ? NULL : &side, options->sampleRate,
                                   (unsigned long)options->periodFrames, paNoFlag, serve, stream);
    unmute(muted);
    if (status == paInvalidSampleRate) {
        return FAIL(error, "the audio device '%s' runs at %g Hz, not %g", name,
                    info->defaultSampleRate, options->sampleRate);
    }
    if (status != paNoError) {
        return FAIL(error, "cannot open the audio device '%s': %s", name, Pa_GetErrorText(status));
    }
    Pa_SetStreamFinishedCallback(stream->stream, noteEnd);
    stream->latency = Pa_GetStreamInfo(stream->stream)->outputLatency;
    if (isAlsa) {
        PaAlsa_EnableRealtimeScheduling(stream->stream, true); /* if refused, it runs without */
    }
    return true;
}

CardStream *cardStreamOpen(StreamOptions options, Error *error) {
    if (!portAudioHold(error)) {
        return NULL;
    }
    CardStream *stream = allocateForAudio(sizeof *stream);
    stream->options = options;
    pthread_mutex_lock(&lock);
    bool opened = openStream(stream, error);
    pthread_mutex_unlock(&lock);
    if (!opened) {
        portAudioRelease();
        free(stream);
        return NULL;
    }
    stream->servedAt = monotonicSeconds();
    *options.hasEnded = false;
    return stream;
}

bool cardStreamStart(CardStream *stream, Error *error) {
    PaError status = Pa_StartStream(stream->stream);
    if (status != paNoError) {
        *stream->options.hasEnded = true;
    }
    return status == paNoError || FAIL(error, "cannot start the audio device '%s': %s",
                                       stream->options.card->name, Pa_GetErrorText(status));
}

double cardStreamLatency(const CardStream *stream) {
    return stream->latency;
}

double cardStreamIdleSeconds(const CardStream *stream) {
    return monotonicSeconds() - stream->servedAt;
}

/* Stopping waits for the next buffer, which a stalled stream never asks for. */
static void shutDown(void *context) {
    CardStream *stream = context;
    if (!stream->stream) {
        return;
    }
    if (cardStreamIdleSeconds(stream) > STALLED_SECONDS) {
        Pa_AbortStream(stream->stream);
    } else {
        Pa_StopStream(stream->stream);
    }
    pthread_mutex_lock(&lock);
    Pa_CloseStream(stream->stream);
    pthread_mutex_unlock(&lock);
    stream->stream = NULL;
    portAudioRelease();
}

bool cardStreamClose(CardStream *stream) {
    if (!stream) {
        return true;
    }
    stream->retired = true;
    if (!workerStopWithin(workerStart(shutDown, stream, CLOSE_SECONDS), CLOSE_SECONDS)) {
        return false;
    }
    free(stream);
    return true;
}
