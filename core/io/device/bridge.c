#include "core/io/device/bridge.h"

#include <stdatomic.h>
#include <string.h>

#include "core/base/memory.h"
#include "core/dsp/resampling/interpolate.h"

enum { FADE_BLOCKS = 3, FADE_FRAMES = FADE_BLOCKS * BLOCK_FRAMES };

/* The allowance for a late writer begins as the periods, and doubles whenever it was too small. */
static const double LEAST_MARGIN_SECONDS = 0.008;
static const double MOST_MARGIN_SECONDS = 0.128;

/* An error in age is made good over this time, at no more than 3.5 cents. */
static const double CORRECTION_SECONDS = 3.0;
static const double MOST_DRIFT = 0.002;
static const double HOPELESS_SECONDS = 0.04;

/* The reported delay is averaged, and kept near its first value: PulseAudio's may wander off. */
static const double CAPTURE_SMOOTHING_SECONDS = 0.5;
static const double MOST_WANDER_SECONDS = 0.002;

typedef enum { WAITING, PLAYING, LEAVING } Phase;

struct Bridge {
    BridgeOptions options;
    double step;      /* input frames for each output frame, if neither clock drifts */
    int reach, span;  /* what a block reads: before its position, and in all */
    int64_t capacity; /* a power of two */
    float *ring, *window;

    /* [input] */
    int timings;
    double captureLag; /* from capture to arrival */

    /* [audio] */
    Phase phase;
    double position;
    int fade; /* frames of FADE_FRAMES */

    /* [any] At best, frame n arrives at arrivalEpoch + n / rate. Likewise for its capture. */
    _Atomic double arrivalEpoch, captureEpoch;
    _Atomic double margin;
    _Atomic int64_t written, oldestNeeded;
    atomic_bool writing, needsTiming, discards;

    float memory[];
};

Bridge *bridgeCreate(BridgeOptions options) {
    interpolateInit();
    double step = options.inputRate / options.outputRate;
    double fastest = step * (1.0 + MOST_DRIFT);
    int reach = interpolationReach(INTERPOLATE_SINC, fastest);
    int span = (int)ceil(fastest * BLOCK_FRAMES) + 2 * reach + 1;
    double oldest = options.periodSeconds + MOST_MARGIN_SECONDS + HOPELESS_SECONDS;
    int64_t capacity = 1;
    while ((double)capacity < 2.0 * (oldest * options.inputRate + (FADE_BLOCKS + 1) * span)) {
        capacity *= 2;
    }
    size_t floats = (size_t)(capacity * options.channels + span);
    Bridge *bridge = allocateForAudio(sizeof *bridge + floats * sizeof(float));
    bridge->options = options;
    bridge->step = step;
    bridge->reach = reach;
    bridge->span = span;
    bridge->capacity = capacity;
    bridge->ring = bridge->memory;
    bridge->window = bridge->ring + capacity * options.channels;
    bridgeExpectStream(bridge);
    return bridge;
}

void bridgeExpectStream(Bridge *bridge) {
    bridge->margin =
        clampDouble(bridge->options.periodSeconds, LEAST_MARGIN_SECONDS, MOST_MARGIN_SECONDS);
    bridge->needsTiming = true;
}

void bridgeDiscard(Bridge *bridge) {
    bridge->discards = true;
}

/* A buffer can be late but never early, so the earliest arrivals show the input's clock. */
static void noteTimes(Bridge *bridge, int frames, double now, double delay) {
    double seconds = frames / bridge->options.inputRate;
    double before = (double)bridge->written / bridge->options.inputRate;
    double arrival = now - before - seconds;
    if (atomic_exchange(&bridge->needsTiming, false)) {
        bridge->timings = 0;
    } else {
        arrival = fmin(arrival, bridge->arrivalEpoch + MOST_DRIFT * seconds);
    }
    bridge->arrivalEpoch = arrival;

    int most = (int)(CAPTURE_SMOOTHING_SECONDS / seconds) + 1;
    bridge->timings = minInt(bridge->timings + 1, most);
    double capture = bridge->captureEpoch;
    capture += (now - delay - before - capture) / bridge->timings;
    if (bridge->timings < most) {
        bridge->captureLag = arrival - capture;
    }
    double expected = arrival - bridge->captureLag;
    bridge->captureEpoch =
        clampDouble(capture, expected - MOST_WANDER_SECONDS, expected + MOST_WANDER_SECONDS);
}

void bridgeWrite(Bridge *bridge, const float *input, int channels, int frames, double now,
                 double delay) {
    /* A stream that was given up may wake beside its successor. */
    if (atomic_exchange(&bridge->writing, true)) {
        return;
    }
    int64_t first = bridge->written;
    if (first + frames - bridge->oldestNeeded <= bridge->capacity) {
        for (int c = 0; c < bridge->options.channels; c++) {
            float *plane = bridge->ring + c * bridge->capacity;
            for (int i = 0; i < frames; i++) {
                plane[(first + i) & (bridge->capacity - 1)] = input[i * channels + c % channels];
            }
        }
        noteTimes(bridge, frames, now, delay);
        bridge->written = first + frames;
    }
    bridge->writing = false;
}

/* What must lie ahead of a position, to play a block and still be able to fade out. */
static double reserve(const Bridge *bridge) {
    return (FADE_FRAMES + BLOCK_FRAMES) * bridge->step * (1.0 + MOST_DRIFT) + bridge->reach + 2;
}

static double idealPosition(const Bridge *bridge, double now) {
    double seconds = now - bridge->arrivalEpoch - bridge->options.periodSeconds - bridge->margin;
    return seconds * bridge->options.inputRate - reserve(bridge);
}

/* Whatever has arrived so far may end in a break, so none of it is played. */
static void startWaiting(Bridge *bridge) {
    bridge->phase = WAITING;
    bridge->oldestNeeded = bridge->written;
    bridge->needsTiming = true;
}

static void tryToStart(Bridge *bridge, double ideal, int64_t written) {
    int64_t unread = written - bridge->oldestNeeded;
    if (unread == 0 || bridge->needsTiming) {
        return;
    }
    if (ideal + reserve(bridge) > (double)written || unread > bridge->capacity * 3 / 4) {
        startWaiting(bridge);
    } else if (ideal - bridge->reach >= (double)bridge->oldestNeeded) {
        bridge->phase = PLAYING;
        bridge->position = ideal;
    }
}

static void resample(Bridge *bridge, float *block, double step) {
    float envelope[BLOCK_FRAMES];
    for (int i = 0; i < BLOCK_FRAMES; i++) {
        bridge->fade = bridge->phase == LEAVING ? maxInt(bridge->fade - 1, 0)
                                                : minInt(bridge->fade + 1, FADE_FRAMES);
        envelope[i] = smoothStep((float)bridge->fade / FADE_FRAMES);
    }
    double whole = floor(bridge->position);
    int64_t first = (int64_t)whole - bridge->reach;
    for (int c = 0; c < bridge->options.channels; c++) {
        const float *plane = bridge->ring + c * bridge->capacity;
        for (int i = 0; i < bridge->span; i++) {
            bridge->window[i] = plane[(first + i) & (bridge->capacity - 1)];
        }
        interpolate(&(Resampling){
            .source = {bridge->window + bridge->reach},
            .out = {block + c * BLOCK_FRAMES},
            .gains = {1.0F},
            .envelope = envelope,
            .frames = BLOCK_FRAMES,
            .replaces = true,
            .interpolation = INTERPOLATE_SINC,
            .start = bridge->position - whole,
            .step = step,
        });
    }
    bridge->position += step * BLOCK_FRAMES;
    bridge->oldestNeeded = first;
}

double bridgeRead(Bridge *bridge, float *block, double now) {
    double rate = bridge->options.inputRate;
    int64_t written = bridge->written;
    double ideal = idealPosition(bridge, now);
    bool discards = atomic_exchange(&bridge->discards, false);
    if (discards && bridge->phase == WAITING) {
        startWaiting(bridge);
    } else if (discards) {
        bridge->phase = LEAVING;
    } else if (bridge->phase == WAITING) {
        tryToStart(bridge, ideal, written);
    }
    if (bridge->phase == WAITING) {
        memset(block, 0, (size_t)bridge->options.channels * BLOCK_FRAMES * sizeof(float));
        return NAN;
    }
    double behind = (ideal - bridge->position) / rate;
    if (bridge->phase == PLAYING && fabs(behind) > HOPELESS_SECONDS) {
        bridge->phase = LEAVING;
    } else if (bridge->phase == PLAYING && bridge->position + reserve(bridge) > (double)written) {
        bridge->phase = LEAVING;
        bridge->margin = fmin(2.0 * bridge->margin, MOST_MARGIN_SECONDS);
    }
    double age = now - bridge->captureEpoch - bridge->position / rate;
    double drift = clampDouble(behind / CORRECTION_SECONDS, -MOST_DRIFT, MOST_DRIFT);
    resample(bridge, block, bridge->step * (1.0 + drift));
    if (bridge->fade == 0) {
        startWaiting(bridge);
    }
    return age;
}
