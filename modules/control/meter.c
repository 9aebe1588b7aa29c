/* Meter: levels for Lua to read. */
#include <string.h>

#include "core/graph/contract/module.h"

enum { IN_SIGNAL };
enum { OUT_SIGNAL };
enum { P_WINDOW };
enum { R_PEAK, R_RMS, R_VALUE };

/* The window slides by one of these at a time. */
enum { SEGMENTS = 32 };

static const PortInfo inputs[] = {
    [IN_SIGNAL] = {"input", "The signal to measure."},
};

static const PortInfo outputs[] = {
    [OUT_SIGNAL] = {"output", "The input, untouched. It need not be plugged."},
};

static const ParamInfo params[] = {
    [P_WINDOW] = {"window", "How far back the peak and the rms look.", .unit = "s", .min = 0.01,
                  .max = 60, .initial = 0.3, .instant = true},
};

static const ReadoutInfo readouts[] = {
    [R_PEAK] = {"peak", "The largest size of any channel within the window."},
    [R_RMS] = {"rms", "The root mean square of all channels within the window."},
    [R_VALUE] = {"value", "The latest frame of the first channel, for reading a control signal."},
};

typedef struct {
    double energy;
    float peak;
    int frames;
} Segment;

typedef struct {
    Segment past[SEGMENTS], allPast, present;
    int oldest;
} Meter;

static Segment joined(Segment a, Segment b) {
    return (Segment){a.energy + b.energy, a.peak > b.peak ? a.peak : b.peak, a.frames + b.frames};
}

static Segment measureFrame(const Block *block, int frame) {
    int channels = maxInt(block->inChannels[IN_SIGNAL], 1);
    Segment all = {.frames = 1};
    for (int c = 0; c < channels; c++) {
        float sample = inputChannel(block, IN_SIGNAL, c)[frame];
        all = joined(all, (Segment){(double)sample * sample, fabsf(sample)});
    }
    all.energy /= channels;
    return all;
}

/* [audio] */
static void slide(Meter *meter) {
    meter->past[meter->oldest] = meter->present;
    meter->oldest = (meter->oldest + 1) % SEGMENTS;
    meter->present = meter->allPast = (Segment){0};
    for (int i = 0; i < SEGMENTS; i++) {
        meter->allPast = joined(meter->allPast, meter->past[i]);
    }
}

/* [audio] */
static void processBlock(void *state, const Block *block) {
    Meter *meter = state;
    double segmentsToFrames = block->sampleRate / SEGMENTS;
    for (int i = 0; i < block->frames; i++) {
        meter->present = joined(meter->present, measureFrame(block, i));
        if (meter->present.frames + 0.5 >= paramAt(&block->param[P_WINDOW], i) * segmentsToFrames) {
            slide(meter);
        }
    }
    Segment window = joined(meter->allPast, meter->present);
    publish(block, R_PEAK, window.peak);
    publish(block, R_RMS, sqrt(window.energy / window.frames));
    publish(block, R_VALUE, block->in[IN_SIGNAL][block->frames - 1]);

    for (int c = 0; c < block->outChannels[OUT_SIGNAL]; c++) {
        memcpy(outputChannel(block, OUT_SIGNAL, c), inputChannel(block, IN_SIGNAL, c),
               (size_t)block->frames * sizeof(float));
    }
}

const ModuleType meterModule = {
    .name = "Meter",
    .doc = "Measures a signal for Lua to read, and passes it on.",
    .family = "Control",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .readouts = LIST_OF(readouts),
    .isEffect = true,
    .stateSize = sizeof(Meter),
    .processBlock = processBlock,
};
