/* Limiter: looks ahead, so that the gain is down before a peak comes and no wave is bent.
 *
 *     the gain that a frame needs -> least of late -> release -> mean -> mean -> × the late signal
 *
 * The two means together span the look-ahead. Every gain in them is thus at most what the frame now
 * going out needs, and so is their result. */
#include <string.h>

#include "core/dsp/lag.h"
#include "core/graph/contract/module.h"

enum { IN_SIGNAL };
enum { OUT_SIGNAL };
enum { P_CEILING, P_DRIVE, P_RELEASE };
enum { R_REDUCTION, R_LATENCY };
enum { MEANS = 2 };

static const double LOOK_AHEAD_SECONDS = 0.005;

/* Longer than half a period of 20 Hz, so the gain stands still on a steady bass note. */
static const double HOLD_SECONDS = 0.03;

/* Cuts are summed as integers, in which a running mean cannot drift. */
static const double FULL_CUT = 0x1p44;

static const float LOUDEST = 1e9F;

static const PortInfo inputs[] = {
    [IN_SIGNAL] = {"input", "The signal to limit. All its channels share one gain."},
};

static const PortInfo outputs[] = {
    [OUT_SIGNAL] = {"output",
                    "The signal, 5 ms late. Under the ceiling it is otherwise untouched."},
};

static const ParamInfo params[] = {
    [P_CEILING] = {"ceiling", "The amplitude that no sample passes.", .min = 0.001, .max = 16,
                   .initial = 1},
    [P_DRIVE] = {"drive", "The gain before limiting, as a factor.", .max = 64, .initial = 1},
    [P_RELEASE] = {"release", "The time to get two thirds of the way back, after a hold of 30 ms.",
                   .unit = "s", .min = 0.001, .max = 10, .initial = 0.1},
};

/* A cut is one less a gain, so that zeroed memory limits nothing. */
typedef struct {
    float cut;
    int64_t until;
} Hold;

/* A frame on its way through. */
typedef struct {
    float samples[MAX_CHANNELS];
    float ceiling;
} Waiting;

typedef struct {
    int lookAhead, holdFrames, meanFrames;
} Lengths;

typedef struct {
    Lengths lengths;
    int64_t now;
    int channels;
    int firstHold, holdCount; /* a ring of ever later and smaller cuts */
    Lag release;
    int64_t sums[MEANS];
    int64_t memory[]; /* see Rings */
} Limiter;

typedef struct {
    Hold *holds;
    int64_t *means;
    Waiting *waiting;
} Rings;

static Lengths lengthsAt(double sampleRate) {
    int half = maxInt((int)lround(LOOK_AHEAD_SECONDS * sampleRate / MEANS), 1);
    return (Lengths){MEANS * half, MEANS * half + (int)(HOLD_SECONDS * sampleRate), half + 1};
}

static size_t ringBytes(Lengths lengths) {
    return (size_t)lengths.holdFrames * sizeof(Hold) +
           (size_t)lengths.meanFrames * MEANS * sizeof(int64_t) +
           (size_t)lengths.lookAhead * sizeof(Waiting);
}

static Rings ringsOf(Limiter *limiter) {
    Rings rings = {.holds = (Hold *)limiter->memory};
    rings.means = (int64_t *)(rings.holds + limiter->lengths.holdFrames);
    rings.waiting = (Waiting *)(rings.means + MEANS * limiter->lengths.meanFrames);
    return rings;
}

/* [control] */
static size_t extraStateSize(double sampleRate) {
    return ringBytes(lengthsAt(sampleRate));
}

/* [control] */
static void init(void *state, const Setup *setup) {
    ((Limiter *)state)->lengths = lengthsAt(setup->host->sampleRate);
}

/* [control] */
static double latencyOf(const Setup *setup) {
    return lengthsAt(setup->host->sampleRate).lookAhead / setup->host->sampleRate;
}

static const ReadoutInfo readouts[] = {
    [R_REDUCTION] = {"reduction", "How far the signal is being turned down: 0 or more.", "dB"},
    [R_LATENCY] = {"latency", "How late the output is.", "s", .derive = latencyOf},
};

/* The rest is [audio]. */

static void reset(void *state) {
    Limiter *limiter = state;
    *limiter = (Limiter){.lengths = limiter->lengths};
    memset(limiter->memory, 0, ringBytes(limiter->lengths));
}

/* The deepest cut of the last holdFrames. */
static float hold(Limiter *limiter, Hold *holds, float cut) {
    int length = limiter->lengths.holdFrames;
    if (limiter->holdCount > 0 && holds[limiter->firstHold].until == limiter->now) {
        limiter->firstHold = (limiter->firstHold + 1) % length;
        limiter->holdCount--;
    }
    while (limiter->holdCount > 0 &&
           holds[(limiter->firstHold + limiter->holdCount - 1) % length].cut <= cut) {
        limiter->holdCount--;
    }
    holds[(limiter->firstHold + limiter->holdCount++) % length] =
        (Hold){cut, limiter->now + length};
    return holds[limiter->firstHold].cut;
}

static double smooth(Limiter *limiter, int64_t *means, double cut) {
    int length = limiter->lengths.meanFrames;
    int64_t *oldest = means + limiter->now % length * MEANS;
    int64_t mean = (int64_t)(cut * FULL_CUT);
    for (int m = 0; m < MEANS; m++) {
        limiter->sums[m] += mean - oldest[m];
        oldest[m] = mean;
        mean = limiter->sums[m] / length;
    }
    return (double)mean / FULL_CUT;
}

/* Takes a frame in, and gives the cut that it needs. */
static float admit(Waiting *arrival, const Block *block, int frame) {
    *arrival = (Waiting){.ceiling = paramAt(&block->param[P_CEILING], frame)};
    float drive = paramAt(&block->param[P_DRIVE], frame);
    float peak = arrival->ceiling;
    for (int c = 0; c < block->outChannels[OUT_SIGNAL]; c++) {
        arrival->samples[c] = inputChannel(block, IN_SIGNAL, c)[frame] * drive;
        peak = clampFloat(fabsf(arrival->samples[c]), peak, LOUDEST);
    }
    return 1.0F - arrival->ceiling / peak;
}

/* Mono spreads to every channel, so the frames that wait must too. */
static void followWidth(Limiter *limiter, Waiting *waiting, int channels) {
    for (int c = 1; limiter->channels == 1 && c < channels; c++) {
        for (int i = 0; i < limiter->lengths.lookAhead; i++) {
            waiting[i].samples[c] = waiting[i].samples[0];
        }
    }
    limiter->channels = channels;
}

static void processBlock(void *state, const Block *block) {
    Limiter *limiter = state;
    const Rings rings = ringsOf(limiter);
    followWidth(limiter, rings.waiting, block->outChannels[OUT_SIGNAL]);
    double gain = 1.0;
    for (int i = 0; i < block->frames; i++, limiter->now++) {
        Waiting *slot = &rings.waiting[limiter->now % limiter->lengths.lookAhead];
        const Waiting leaving = *slot;
        float held = hold(limiter, rings.holds, admit(slot, block, i));
        float release = paramAt(&block->param[P_RELEASE], i);
        lagStep(&limiter->release, held, 0.0F, release, block->sampleRate);
        gain = 1.0 - smooth(limiter, rings.means, limiter->release.level);
        for (int c = 0; c < block->outChannels[OUT_SIGNAL]; c++) {
            /* The clamp takes off nothing but rounding. */
            outputChannel(block, OUT_SIGNAL, c)[i] =
                clampFloat(leaving.samples[c] * (float)gain, -leaving.ceiling, leaving.ceiling);
        }
    }
    publish(block, R_REDUCTION, 20.0 * log10(1.0 / fmax(gain, 1.0 / FULL_CUT)));
}

const ModuleType limiterModule = {
    .name = "Limiter",
    .doc = "Keeps a signal under a ceiling without distorting it, by looking ahead.",
    .family = "Shaping",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .readouts = LIST_OF(readouts),
    .isEffect = true,
    .hasTail = true,
    .stateSize = sizeof(Limiter),
    .extraStateSize = extraStateSize,
    .init = init,
    .reset = reset,
    .processBlock = processBlock,
};
