#include "core/io/device/jack_driver.h"

#include <stdio.h>
#include <string.h>

#include "core/base/clock.h"
#include "core/base/log.h"
#include "core/io/device/jack_ports.h"

enum { MOST_PORT_NUMBERS = 1024, LONGEST_PORT_NAME = 32 };

/* Our ports of one direction, and whom we have connected them to. Those connections are made once
 * for each peer, so what the user then does in a patchbay stands. */
typedef struct {
    bool isInput;
    const char *asked; /* a client's name, or NULL for the hardware */
    int count;
    jack_port_t *ports[MAX_CHANNELS];
    JackPeer peer;
} Side;

typedef struct {
    JackUser user;
    Device *device;
    Side out, in;
    bool isOpen; /* the rate and the channels are settled */
    bool saidSilent, saidNowhere;
    atomic_bool isUsable; /* this server has our ports, and our rate */
    unsigned xruns;       /* [audio] */
} Jack;

/* [audio] A block at a time, and the input first: it may be our own output. */
static void runCycle(Jack *jack, float *const *outputs, int frames) {
    const float *inputs[MAX_CHANNELS];
    int inCount = jack->in.count;
    int outCount = jack->out.count;
    for (int c = 0; c < inCount; c++) {
        inputs[c] = jack_port_get_buffer(jack->in.ports[c], (jack_nframes_t)frames);
    }
    for (int done = 0; done < frames; done += BLOCK_FRAMES) {
        float heard[MAX_CHANNELS * BLOCK_FRAMES];
        float played[MAX_CHANNELS * BLOCK_FRAMES];
        int count = minInt(frames - done, BLOCK_FRAMES);
        for (int c = 0; c < inCount; c++) {
            for (int i = 0; i < count; i++) {
                heard[i * inCount + c] = inputs[c][done + i];
            }
        }
        pumpRun(&jack->device->pump, inCount ? heard : NULL, played, count);
        for (int c = 0; c < outCount; c++) {
            for (int i = 0; i < count; i++) {
                outputs[c][done + i] = played[i * outCount + c];
            }
        }
    }
}

/* [audio] */
static void process(void *context, int frames) {
    Jack *jack = context;
    Device *device = jack->device;
    Pump *pump = &device->pump;
    if (!jack->isUsable) {
        return;
    }
    float *outputs[MAX_CHANNELS];
    for (int c = 0; c < jack->out.count; c++) {
        outputs[c] = jack_port_get_buffer(jack->out.ports[c], (jack_nframes_t)frames);
    }
    unsigned xruns = jackXruns();
    if (atomic_exchange(&device->burstFrames, frames) != frames) {
        pump->longestPeriod = 0;
    }
    if (pumpClaim(pump, RUNNER_DRIVER)) {
        bool followsDropout = pumpBeginPeriod(pump, device->latency);
        pump->engine->underruns += xruns == jack->xruns ? followsDropout : xruns - jack->xruns;
        runCycle(jack, outputs, frames);
        pumpRelease(pump);
    } else {
        for (int c = 0; c < jack->out.count; c++) {
            memset(outputs[c], 0, (size_t)frames * sizeof(float));
        }
    }
    jack->xruns = xruns;
}

/* [audio] */
static int64_t engineFrame(void *context, const void *engine) {
    Jack *jack = context;
    Pump *pump = &jack->device->pump;
    if (!jack->isUsable || !pumpClaim(pump, RUNNER_DRIVER)) {
        return -1;
    }
    int64_t frame = pump->engine == engine ? pump->engine->frame - pump->framesLeft : -1;
    pumpRelease(pump);
    return frame;
}

/* A second engine in the process numbers on from the first. Scripts know the alias. */
static bool registerPorts(Side *side, jack_client_t *client) {
    int done = 0;
    for (int number = 0; done < side->count && number < MOST_PORT_NUMBERS; number++) {
        char alias[LONGEST_PORT_NAME];
        char whole[2 * LONGEST_CARD_NAME];
        snprintf(alias, sizeof alias, "PortAudio:%s_%d", side->isInput ? "in" : "out", number);
        const char *name = strchr(alias, ':') + 1;
        snprintf(whole, sizeof whole, "%s:%s", jack_get_client_name(client), name);
        if (jack_port_by_name(client, whole)) {
            continue;
        }
        jack_port_t *port =
            jack_port_register(client, name, JACK_DEFAULT_AUDIO_TYPE,
                               side->isInput ? JackPortIsInput : JackPortIsOutput, 0);
        if (!port) {
            break;
        }
        if (!jack_port_by_name(client, alias)) {
            jack_port_set_alias(port, alias);
        }
        side->ports[done++] = port;
    }
    return done == side->count;
}

static void dropPorts(Side *side, jack_client_t *client) {
    for (int c = 0; c < side->count; c++) {
        if (client && side->ports[c]) {
            jack_port_unregister(client, side->ports[c]);
        }
        side->ports[c] = NULL;
    }
    memset(&side->peer, 0, sizeof side->peer);
}

static void wire(const Side *side, jack_client_t *client,
                 int (*change)(jack_client_t *, const char *, const char *)) {
    for (int c = 0; c < minInt(side->count, side->peer.count); c++) {
        const char *ours = jack_port_name(side->ports[c]);
        const char *theirs = side->peer.ports[c];
        change(client, side->isInput ? theirs : ours, side->isInput ? ours : theirs);
    }
}

static bool isSamePeer(const JackPeer *a, const JackPeer *b) {
    return memcmp(a->ports, b->ports, sizeof a->ports) == 0;
}

static void moveTo(Side *side, jack_client_t *client, const JackPeer *peer) {
    wire(side, client, jack_disconnect);
    side->peer = *peer;
    wire(side, client, jack_connect);
}

static void tendOutput(Jack *jack, jack_client_t *client) {
    Device *device = jack->device;
    JackPeer peer;
    jackFindPeer(client, jack->out.asked, false, &peer);
    if (isSamePeer(&peer, &jack->out.peer)) {
        return;
    }
    bool isHeard = device->pump.runner == RUNNER_DRIVER;
    bool isAnother = peer.count > 0 && strcmp(peer.card.name, device->card.name) != 0;
    if (isHeard) {
        device->pump.hushed = true;
        sleepSeconds(HUSH_SECONDS + 2.0 * device->burstFrames / device->sampleRate);
    }
    moveTo(&jack->out, client, &peer);
    device->pump.hushed = false;
    if (isAnother) {
        device->card = peer.card;
        deviceRename(device);
    }
    if (peer.count == 0) {
        logWarning("the ports of %s have gone; the music goes on at our own", device->name);
    } else if (isAnother || jack->saidNowhere) {
        logMessage("the output is now %s", device->name);
    }
    jack->saidNowhere = peer.count == 0;
}

static bool isPlugged(const Side *side) {
    for (int c = 0; c < side->count; c++) {
        if (jack_port_connected(side->ports[c])) {
            return true;
        }
    }
    return false;
}

static void tendInput(Jack *jack, jack_client_t *client) {
    JackPeer peer = {0};
    bool wanted = jack->in.count > 0 && jack->device->inputIsWanted;
    if (wanted) {
        jackFindPeer(client, jack->in.asked, true, &peer);
    }
    if (!isSamePeer(&peer, &jack->in.peer)) {
        moveTo(&jack->in, client, &peer);
    }
    if (wanted) {
        bool hears = peer.count > 0 || isPlugged(&jack->in);
        deviceSayOfInput(&jack->saidSilent,
                         hears ? NULL : "there is no microphone among JACK's ports");
    } else {
        jack->saidSilent = false;
    }
}

static int latencyOf(const Side *side) {
    int most = 0;
    for (int c = 0; c < side->count; c++) {
        jack_latency_range_t range;
        jack_port_get_latency_range(
            side->ports[c], side->isInput ? JackCaptureLatency : JackPlaybackLatency, &range);
        most = maxInt(most, (int)range.max);
    }
    return most;
}

static bool hearsItself(const Jack *jack) {
    for (int in = 0; in < jack->in.count; in++) {
        for (int out = 0; out < jack->out.count; out++) {
            if (jack_port_connected_to(jack->in.ports[in], jack_port_name(jack->out.ports[out]))) {
                return true;
            }
        }
    }
    return false;
}

/* Nothing comes back sooner than the next cycle, and a cable inside JACK takes just that. */
static void measure(Jack *jack, jack_client_t *client) {
    Device *device = jack->device;
    int period = (int)jack_get_buffer_size(client);
    int playback = latencyOf(&jack->out);
    device->latency = maxInt(playback, period) / device->sampleRate;
    int roundTrip = hearsItself(jack) ? period : maxInt(playback + latencyOf(&jack->in), period);
    device->pump.roundTripFrames = jack->in.count > 0 ? roundTrip : 0;
}

static void tend(void *context, jack_client_t *client) {
    Jack *jack = context;
    if (jack->isUsable) {
        tendOutput(jack, client);
        tendInput(jack, client);
        measure(jack, client);
    }
}

/* The first server decides. Ports for a stereo input are there even if no input is, as yet. */
static bool settle(Jack *jack, jack_client_t *client) {
    Device *device = jack->device;
    JackPeer peer;
    jackFindPeer(client, jack->out.asked, false, &peer);
    if (peer.count == 0) {
        return false;
    }
    device->card = peer.card;
    deviceRename(device);
    device->sampleRate = peer.card.sampleRate;
    device->periodFrames = (int)jack_get_buffer_size(client);
    device->burstFrames = device->periodFrames;
    if (jack->in.count > 0) {
        jackFindPeer(client, jack->in.asked, true, &peer);
        device->inputChannels = jack->in.count = peer.count ? peer.count : STEREO_CHANNELS;
    }
    return true;
}

static void attach(void *context, jack_client_t *client) {
    Jack *jack = context;
    jack->isOpen = jack->isOpen || settle(jack, client);
    if (!jack->isOpen) {
        return;
    }
    double sampleRate = jack_get_sample_rate(client);
    if (sampleRate != jack->device->sampleRate) {
        logWarning("JACK is back at %g Hz, but the music runs at %g; start JACK at that rate",
                   sampleRate, jack->device->sampleRate);
        return;
    }
    jack->isUsable = registerPorts(&jack->out, client) && registerPorts(&jack->in, client);
}

static void detach(void *context, jack_client_t *client) {
    Jack *jack = context;
    jack->isUsable = false;
    dropPorts(&jack->out, client);
    dropPorts(&jack->in, client);
}

static bool closeJack(Device *device) {
    Jack *jack = device->driverState;
    return jackLeave(&jack->user);
}

static const char *nameOf(const Card *card) {
    return card && card->name[0] ? card->name : NULL;
}

static bool openJack(Device *device, DeviceOptions options, Error *error) {
    Jack *jack = device->driverState = allocateForAudio(sizeof *jack);
    jack->device = device;
    jack->user = (JackUser){jack, JACK_AUDIO, attach, tend, detach, process, engineFrame};
    jack->out.count = device->channels;
    jack->out.asked = nameOf(&device->askedOutput);
    jack->in.isInput = true;
    jack->in.count = device->driverMayHear ? STEREO_CHANNELS : 0;
    jack->in.asked = nameOf(&device->askedInput);
    if (!jackJoin(&jack->user) || !jack->isOpen) {
        return FAIL(error, "JACK does not answer");
    }
    if (!jack->isUsable) {
        return FAIL(error, "JACK has no room for more ports");
    }
    if (options.sampleRate > 0 && options.sampleRate != device->sampleRate) {
        return FAIL(error, "the audio device '%s' runs at %g Hz, not %g", device->card.name,
                    device->sampleRate, options.sampleRate);
    }
    return deviceCheckChannels(device, error);
}

static bool startJack(Device *device, Error *error) {
    (void)device;
    (void)error;
    return true; /* its cycles are under way, and have only been turned away */
}

static bool jackIsRunning(Device *device) {
    const Jack *jack = device->driverState;
    return jack->isUsable;
}

const Driver jackDriver = {openJack, startJack, jackIsRunning, closeJack, .listen = jackWake};
