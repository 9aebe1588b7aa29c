/* Chorus: a copy of each side on a swaying delay, the two a quarter of a cycle apart. */
#include <string.h>

#include "core/dsp/delay_line.h"
#include "core/dsp/effects/dry_wet.h"
#include "core/dsp/phase.h"
#include "core/graph/contract/module.h"

enum { IN_SIGNAL };
enum { OUT_SIGNAL };
enum { P_RATE, P_DEPTH, P_TIME, P_FEEDBACK, P_MIX };

#define LONGEST_TIME 0.05

/* The sway at full depth doubles the time. */
static const double LONGEST_SECONDS = 2.0 * LONGEST_TIME;

/* A knob's own ramp is so short that a new time or depth would chirp. */
static const double GLIDE_SECONDS = 0.1;

static const PortInfo inputs[] = {
    [IN_SIGNAL] = {"input", "The signal to thicken.", .channels = 2},
};

static const PortInfo outputs[] = {
    [OUT_SIGNAL] = {"output", "The input mixed with its copies, in stereo.", .channels = 2},
};

static const ParamInfo params[] = {
    [P_RATE] = {"rate", "How often the delay sways.", .unit = "Hz", .max = 20, .initial = 0.6},
    [P_DEPTH] = {"depth", "How far it sways either way, as a share of the time.", .max = 1,
                 .initial = 0.2},
    [P_TIME] = {"time", "The delay at rest. Near 0.002, with feedback, it is a flanger.",
                .unit = "s", .max = LONGEST_TIME, .initial = 0.012},
    [P_FEEDBACK] = {"feedback", "How much of the copy goes round again.", .min = -0.95,
                    .max = 0.95},
    [P_MIX] = {"mix", "0 is the input alone, and 1 the copies alone: a vibrato.", .max = 1,
               .initial = 0.5},
};

typedef struct {
    DelayLine lines[2];
    Phase phase;
    double time, sway; /* in frames */
    bool running;
    float memory[]; /* left, then right */
} Chorus;

/* [control] */
static size_t extraStateSize(double sampleRate) {
    return 2 * (size_t)delayLineLength(LONGEST_SECONDS, sampleRate) * sizeof(float);
}

/* [control] */
static void init(void *state, const Setup *setup) {
    Chorus *chorus = state;
    int length = delayLineLength(LONGEST_SECONDS, setup->host->sampleRate);
    chorus->lines[0] = chorus->lines[1] = (DelayLine){.length = length};
}

/* [audio] */
static void reset(void *state) {
    Chorus *chorus = state;
    memset(chorus->memory, 0, 2 * (size_t)chorus->lines[0].length * sizeof(float));
}

/* [audio] Each side's delay in frames. */
INLINE void sway(Chorus *chorus, const Block *block, double delays[2][BLOCK_FRAMES]) {
    double rate = block->sampleRate;
    Angle angles[BLOCK_FRAMES];
    chorus->phase = anglesOfFrequency(angles, chorus->phase, CONTROL_OF(block->param[P_RATE]), rate,
                                      block->frames);
    for (int i = 0; i < block->frames; i++) {
        double time = paramAt(&block->param[P_TIME], i) * rate;
        double share = chorus->running ? 1.0 / (GLIDE_SECONDS * rate) : 1.0;
        chorus->running = true;
        chorus->time += (time - chorus->time) * share;
        chorus->sway += (time * paramAt(&block->param[P_DEPTH], i) - chorus->sway) * share;
        delays[0][i] = chorus->time + chorus->sway * sineAt(angles[i]);
        delays[1][i] = chorus->time + chorus->sway * sineAt(angles[i] + QUARTER_TURN);
    }
}

/* [audio] */
VECTORISED static void processBlock(void *state, const Block *block) {
    Chorus *chorus = state;
    double delays[2][BLOCK_FRAMES];
    sway(chorus, block, delays);
    Control mix = CONTROL_OF(block->param[P_MIX]);
    for (int side = 0; side < 2; side++) {
        DelayLine *line = &chorus->lines[side];
        float *memory = chorus->memory + side * line->length;
        const float *in = inputChannel(block, IN_SIGNAL, side);
        float *out = outputChannel(block, OUT_SIGNAL, side);
        for (int i = 0; i < block->frames; i++) {
            double delay = clampDouble(delays[side][i], SHORTEST_DELAY_FRAMES,
                                       line->length - DELAY_MARGIN_FRAMES);
            out[i] = delayLineRead(line, memory, delay);
            delayLineWrite(line, memory, in[i] + out[i] * paramAt(&block->param[P_FEEDBACK], i));
        }
        mixDry(out, in, mix, block->frames);
    }
}

const ModuleType chorusModule = {
    .name = "Chorus",
    .doc = "Thickens and widens a sound with detuned copies. Also a flanger and a vibrato.",
    .family = "Space",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .isEffect = true,
    .hasTail = true,
    .stateSize = sizeof(Chorus),
    .extraStateSize = extraStateSize,
    .init = init,
    .reset = reset,
    .processBlock = processBlock,
};
