#include "core/io/device/capture.h"

#include <string.h>

#include "core/base/clock.h"
#include "core/base/worker.h"
#include "core/io/device/port_audio.h"
#include "core/io/device/pulse_sources.h"

enum { LONGEST_PERIOD_FRAMES = 1024 };

static const double TURN_SECONDS = 0.1;
static const double RETRY_SECONDS = 1.0;
static const double STALLED_SECONDS = 3.0;
static const double STOP_SECONDS = 1.0;

struct Capture {
    Device *device;
    Card card;      /* with no name if there is none */
    char *source;   /* of the server behind the card, or NULL for its default */
    char *alsaName; /* that leads to the source */
    bool asked;
    Worker *keeper;

    /* [keeper] */
    StreamOptions options;
    CardStream *stream;
    Pulse *pulse;
    bool mustAsk; /* a server has answered before, so its silence is no leave to listen */
    double retryAt;
    bool saidSilent, lostStream;

    atomic_bool hasEnded, hasHeard, isDeaf, isClosing;
};

/* [input] */
static void serve(void *context, const Exchange *exchange) {
    Capture *capture = context;
    if (capture->isDeaf) {
        return;
    }
    capture->hasHeard = true;
    bridgeWrite(capture->device->pump.bridge, exchange->input, capture->options.channels,
                exchange->frames, monotonicSeconds(), exchange->delay);
}

/* Closing takes time, and what it has heard last may be the monitor. */
static void closeStream(Capture *capture) {
    capture->isDeaf = true;
    if (capture->stream && capture->device->pump.bridge) {
        bridgeDiscard(capture->device->pump.bridge);
    }
    capture->lostStream = !cardStreamClose(capture->stream) || capture->lostStream;
    capture->stream = NULL;
    capture->hasHeard = false;
}

static void letGo(Capture *capture) {
    closeStream(capture);
    pulseDisconnect(capture->pulse);
    capture->pulse = NULL;
}

static bool checkSource(Capture *capture, Error *error) {
    if (!capture->mustAsk) {
        return true;
    }
    SourceKind kind =
        capture->pulse ? pulseSourceKind(capture->pulse, capture->source) : SOURCE_UNKNOWN;
    if (kind == SOURCE_UNKNOWN) {
        letGo(capture);
        return FAIL(error, "the sound server does not answer");
    }
    if (capture->source) {
        return kind != SOURCE_MISSING || FAIL(error, "'%s' has gone away", capture->source);
    }
    return kind == SOURCE_REAL ||
           FAIL(error, "there is no microphone%s",
                kind == SOURCE_MONITOR ? ", only a monitor of the output, which would howl" : "");
}

/* The first stream settles the rate: the engine's, or else the card's own. */
static bool openStream(Capture *capture, Error *error) {
    Device *device = capture->device;
    StreamOptions *options = &capture->options;
    capture->stream = cardStreamOpen(*options, error);
    if (!capture->stream && !device->pump.bridge &&
        options->sampleRate != capture->card.sampleRate) {
        options->sampleRate = capture->card.sampleRate;
        capture->stream = cardStreamOpen(*options, error);
    }
    if (!capture->stream) {
        return false;
    }
    if (!device->pump.bridge) {
        device->pump.bridge = bridgeCreate((BridgeOptions){
            .channels = device->inputChannels,
            .inputRate = options->sampleRate,
            .outputRate = device->sampleRate,
            .periodSeconds = options->periodFrames / options->sampleRate +
                             device->periodFrames / device->sampleRate,
        });
    }
    bridgeExpectStream(device->pump.bridge);
    capture->isDeaf = false;
    return cardStreamStart(capture->stream, error);
}

/* Gives false, and why, if the input is found to be silent. */
static bool keepOpen(Capture *capture, Error *error) {
    if (!capture->card.name[0]) {
        return FAIL(error, "there is no input device");
    }
    if (capture->stream) {
        bool runs = !capture->hasEnded && cardStreamIdleSeconds(capture->stream) < STALLED_SECONDS;
        return checkSource(capture, error) &&
               (runs || FAIL(error, "'%s' has gone away", capture->card.name));
    }
    if (monotonicSeconds() < capture->retryAt) {
        return true;
    }
    bool watches = capture->source || !capture->asked;
    if (watches && !capture->pulse && portAudioServerOf(&capture->card) != SERVER_NONE) {
        capture->pulse = pulseConnect();
        capture->mustAsk = capture->mustAsk || capture->pulse;
    }
    return checkSource(capture, error) && openStream(capture, error);
}

static void attend(Capture *capture) {
    Error error;
    if (!capture->device->inputIsWanted) {
        letGo(capture);
        capture->saidSilent = false;
        capture->retryAt = 0.0;
    } else if (!keepOpen(capture, &error)) {
        closeStream(capture);
        capture->retryAt = monotonicSeconds() + RETRY_SECONDS;
        deviceSayOfInput(&capture->saidSilent, error.text);
    } else if (capture->hasHeard) {
        deviceSayOfInput(&capture->saidSilent, NULL);
    }
}

/* A server moves a stream to the monitor when its microphone is unplugged. That must be known
 * before the sound has crossed the bridge, so there is no resting while it could happen. */
static void takeTurn(void *context) {
    Capture *capture = context;
    attend(capture);
    while (capture->stream && capture->pulse && !capture->isClosing) {
        pulseAwaitChange(capture->pulse, TURN_SECONDS);
        attend(capture);
    }
}

/* A source is reached through ALSA's default, whose plug-in must be told of it. */
static void aimAtSource(Capture *capture, const Card *source) {
    capture->source = copyText(source->name);
    portAudioDefault(true, &capture->card);
    if (portAudioServerOf(&capture->card) == SERVER_PIPEWIRE) {
        /* There a monitor goes by the name of its sink. */
        size_t suffix = source->monitors ? strlen(".monitor") : 0;
        capture->alsaName = formatText("pipewire:NODE=\"%.*s\"",
                                       (int)(strlen(source->name) - suffix), source->name);
    } else {
        setenv("PULSE_SOURCE", source->name, true);
    }
}

/* ALSA's plug-ins claim any number of inputs. */
static int channelsToOpen(const Card *card) {
    bool isPlugin = card->kind == CARD_PORTAUDIO && !strstr(card->name, "(hw:");
    return minInt(card->inputs + card->monitors, isPlugin ? STEREO_CHANNELS : MAX_CHANNELS);
}

Capture *captureCreate(Device *device, const Card *card, bool asked) {
    Capture *capture = allocate(sizeof *capture);
    capture->device = device;
    capture->asked = asked;
    if (card && card->kind == CARD_SOURCE) {
        aimAtSource(capture, card);
    } else if (card) {
        const char *source = getenv("PULSE_SOURCE");
        capture->card = *card;
        if (source && source[0] && portAudioServerOf(card) == SERVER_PULSE) {
            capture->source = copyText(source);
        }
    }
    device->inputChannels = card ? channelsToOpen(card) : 0;
    capture->options = (StreamOptions){
        .card = &capture->card,
        .alsaName = capture->alsaName,
        .isInput = true,
        .channels = device->inputChannels,
        .sampleRate = device->sampleRate,
        .periodFrames = minInt(device->periodFrames, LONGEST_PERIOD_FRAMES),
        .serve = serve,
        .context = capture,
        .hasEnded = &capture->hasEnded,
    };
    return capture;
}

void captureWake(Capture *capture) {
    if (capture->keeper) {
        workerWake(capture->keeper);
    } else {
        portAudioStopMuting();
        capture->keeper = workerStart(takeTurn, capture, TURN_SECONDS);
    }
}

bool captureDestroy(Capture *capture) {
    if (!capture) {
        return true;
    }
    capture->isClosing = true;
    if (capture->keeper && !workerStopWithin(capture->keeper, STOP_SECONDS)) {
        return false;
    }
    letGo(capture);
    if (capture->lostStream) {
        return false;
    }
    free(capture->source);
    free(capture->alsaName);
    free(capture);
    return true;
}
