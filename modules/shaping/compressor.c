/* Compressor: feed-forward, with one gain for all channels so that a stereo image stays put.
 * The reduction is smoothed in decibels, release first and attack after, which keeps the two times
 * apart and lets a steady tone settle on the static curve. */
#include "core/dsp/fast_math.h"
#include "core/graph/contract/module.h"

enum { IN_SIGNAL, IN_SIDECHAIN };
enum { OUT_SIGNAL };
enum { P_THRESHOLD, P_RATIO, P_KNEE, P_ATTACK, P_RELEASE, P_GAIN };
enum { R_REDUCTION };

/* The detector's range: -160 to +120 dB. */
static const float QUIETEST = 1e-8F;
static const float LOUDEST = 1e6F;

static const PortInfo inputs[] = {
    [IN_SIGNAL] = {"input", "The signal to compress."},
    [IN_SIDECHAIN] = {"sidechain", "If plugged, the level of this turns the input down instead."},
};

static const PortInfo outputs[] = {
    [OUT_SIGNAL] = {"output", "The compressed signal."},
};

static const ParamInfo params[] = {
    [P_THRESHOLD] = {"threshold", "The peak level above which it works.", .unit = "dB", .min = -120,
                     .max = 24, .initial = -18},
    [P_RATIO] = {"ratio", "How many decibels above the threshold go in for each that comes out.",
                 .min = 1, .max = 1000, .initial = 4},
    [P_KNEE] = {"knee", "The width of the soft bend around the threshold.", .unit = "dB", .max = 48,
                .initial = 6},
    [P_ATTACK] = {"attack", "The time to get two thirds of the way down.", .unit = "s", .max = 10,
                  .initial = 0.005},
    [P_RELEASE] = {"release", "The time to get two thirds of the way back.", .unit = "s", .max = 60,
                   .initial = 0.12},
    [P_GAIN] = {"gain", "The make-up gain, as a factor.", .max = 64, .initial = 1},
};

static const ReadoutInfo readouts[] = {
    [R_REDUCTION] = {"reduction", "How far the signal is being turned down: 0 or more.", "dB"},
};

/* In decibels. Doubles, because a long release moves by less than a float can show. */
typedef struct {
    double held, reduction;
} Compressor;

/* [audio] Of the loudest channel. */
INLINE void measurePeaks(const Block *block, float *peaks) {
    int port = inputIsPlugged(block, IN_SIDECHAIN) ? IN_SIDECHAIN : IN_SIGNAL;
    for (int i = 0; i < block->frames; i++) {
        peaks[i] = QUIETEST;
    }
    for (int c = 0; c < block->inChannels[port]; c++) {
        const float *in = inputChannel(block, port, c);
        for (int i = 0; i < block->frames; i++) {
            peaks[i] = clampFloat(fabsf(in[i]), peaks[i], LOUDEST);
        }
    }
}

/* [audio] The static curve. Through the knee it is a parabola. */
INLINE float reductionFor(float excess, float ratio, float knee) {
    float intoKnee = clampFloat(excess + 0.5F * knee, 0.0F, knee);
    float bend = intoKnee > 0.0F ? 0.5F * intoKnee * intoKnee / knee : 0.0F;
    return (1.0F - 1.0F / ratio) * (excess > 0.5F * knee ? excess : bend);
}

/* [audio] The share of the way that a lag goes in one frame: about 1 - exp(-1 / frames). */
INLINE double lagStep(float seconds, double sampleRate) {
    return 1.0 / clampDouble(seconds * sampleRate + 0.5, 1.0, INFINITY);
}

/* [audio] */
VECTORISED static void processBlock(void *state, const Block *block) {
    Compressor *compressor = state;
    const Param *param = block->param;
    float peaks[BLOCK_FRAMES];
    float gains[BLOCK_FRAMES];
    measurePeaks(block, peaks);
    for (int i = 0; i < block->frames; i++) {
        float excess = (float)(20.0 / M_LN10) * logf(peaks[i]) - paramAt(&param[P_THRESHOLD], i);
        float wanted =
            reductionFor(excess, paramAt(&param[P_RATIO], i), paramAt(&param[P_KNEE], i));
        double release = lagStep(paramAt(&param[P_RELEASE], i), block->sampleRate);
        double attack = lagStep(paramAt(&param[P_ATTACK], i), block->sampleRate);
        compressor->held += (wanted - compressor->held) * (wanted > compressor->held ? 1 : release);
        compressor->reduction += (compressor->held - compressor->reduction) * attack;
        gains[i] = fastDecibelsToGain((float)-compressor->reduction) * paramAt(&param[P_GAIN], i);
    }
    for (int c = 0; c < block->outChannels[OUT_SIGNAL]; c++) {
        const float *in = inputChannel(block, IN_SIGNAL, c);
        float *out = outputChannel(block, OUT_SIGNAL, c);
        for (int i = 0; i < block->frames; i++) {
            out[i] = in[i] * gains[i];
        }
    }
    publish(block, R_REDUCTION, compressor->reduction);
}

/* [control] A wide side chain doesn't widen the signal. */
static int outputChannels(const Setup *setup, int port, const uint8_t *inChannels) {
    (void)setup;
    (void)port;
    return maxInt(inChannels[IN_SIGNAL], 1);
}

const ModuleType compressorModule = {
    .name = "Compressor",
    .doc = "Turns loud passages down, or ducks a signal under a side chain.",
    .family = "Shaping",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .readouts = LIST_OF(readouts),
    .isEffect = true,
    .hasTail = true,
    .stateSize = sizeof(Compressor),
    .outputChannels = outputChannels,
    .processBlock = processBlock,
};
