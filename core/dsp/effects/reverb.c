/* A feedback delay network of sixteen lines.
 *
 *     input -> 16 early taps -> mix -> 2 × (16 short lines -> mix) -> (+) -+-> output
 *                                                                      |   |
 *                                            turn <- mix <- absorb <- 16 long lines
 *
 * Each mix is a Hadamard matrix, so a click is 4096 echoes before it enters the loop. There,
 * pairs of lines are turned through slowly growing angles. That keeps any mode from standing out,
 * as wobbling the lengths would, but needs no interpolation and loses no energy: the decay is set
 * by the absorption alone. */
#include "core/dsp/effects/reverb.h"

#include <string.h>

#include "core/base/hash.h"

/* At size 1. Uneven, so that echoes seldom coincide. */
static const float EARLY_MS[REVERB_LINES] = {0.9F,  2.3F,  29.3F, 26.9F, 9.7F, 12.1F,
                                             38.9F, 41.3F, 19.1F, 16.7F, 5.3F, 6.7F,
                                             33.7F, 36.1F, 23.3F, 21.1F};
static const float TANK_MS[REVERB_LINES] = {43.1F, 101.9F, 59.3F, 139.7F, 50.9F, 119.3F,
                                            73.7F, 87.1F,  46.7F, 110.3F, 63.7F, 151.1F,
                                            54.7F, 129.1F, 68.3F, 94.3F};
static const float DIFFUSER_MS[REVERB_DIFFUSERS][REVERB_LINES] = {
    {0.31F, 7.13F, 3.37F, 11.83F, 1.73F, 9.41F, 5.23F, 13.9F, 0.97F, 8.29F, 4.19F, 12.71F, 2.51F,
     10.7F, 6.07F, 14.87F},
    {4.43F, 0.13F, 6.61F, 2.27F, 5.41F, 1.09F, 3.11F, 7.57F, 2.83F, 5.87F, 0.59F, 4.91F, 7.01F,
     1.61F, 3.89F, 8.11F},
};
static const float TURN_HZ[REVERB_PAIRS] = {0.11F, -0.29F, 0.19F, -0.43F,
                                            0.37F, -0.13F, 0.47F, -0.23F};

/* Equally unlike every row of the mix, so that a sum with these signs hears every line. */
static const float SIGNS[REVERB_LINES] = {1, 1, 1, -1, 1, 1, 1, -1, 1, 1, 1, -1, -1, -1, -1, 1};

static const float MIX_GAIN = 0.25F; /* 1 / sqrt(REVERB_LINES) */
static const double SMALLEST_SCALE = 0.2;
static const double LONGEST_EARLY_SECONDS = 0.045;
static const double CROSSOVER_HZ = 6000.0;
static const double HIGHEST_CROSSOVER = 0.4; /* of the sample rate */
static const double MORPH_SECONDS = 0.04;
static const double MORPH_TRIPS = 1.5;
static const float SILENCE = 1e-7F;

/* Every line in the loop is longer than a block, so each stage does a whole block at once. */
typedef float Row[BLOCK_FRAMES];

typedef struct {
    Reverb *reverb;
    float *memory;
    int frames;
    bool morphing;
    Row oldShare; /* of the old shape, in a crossfade */
} Pass;

static int framesOf(double milliseconds, double sampleRate) {
    return 1 + (int)(milliseconds * 1e-3 * sampleRate);
}

/* Gives a line's start, with room for the block that is written ahead of it. */
static int reserve(int *used, int frames) {
    int start = *used + BLOCK_FRAMES;
    *used = start + maxInt(frames, BLOCK_FRAMES);
    return start;
}

/* Deals out the ring, and gives the floats that it takes. */
static int layOut(Reverb *reverb, double sampleRate) {
    int used = 0;
    int inputFrames = (int)((LONGEST_PREDELAY_SECONDS + LONGEST_EARLY_SECONDS) * sampleRate);
    reverb->inputStarts[0] = reserve(&used, inputFrames);
    reverb->inputStarts[1] = reserve(&used, inputFrames);
    for (int k = 0; k < REVERB_LINES; k++) {
        for (int stage = 0; stage < REVERB_DIFFUSERS; stage++) {
            int frames = framesOf(DIFFUSER_MS[stage][k], sampleRate);
            reverb->diffuserStarts[stage][k] = reserve(&used, frames);
            reverb->diffuserTaps[stage][k] = reverb->diffuserStarts[stage][k] + frames;
        }
        reverb->tankStarts[k] = reserve(&used, framesOf(TANK_MS[k], sampleRate));
    }
    int length = 1;
    while (length < used) {
        length *= 2;
    }
    return length;
}

int reverbLength(double sampleRate) {
    Reverb scratch;
    return layOut(&scratch, sampleRate);
}

void reverbInit(Reverb *reverb, double sampleRate) {
    double warped = tan(M_PI * fmin(CROSSOVER_HZ / sampleRate, HIGHEST_CROSSOVER));
    *reverb = (Reverb){
        .sampleRate = sampleRate,
        .crossover = (float)(warped / (1.0 + warped)),
        .ringsFor = (int)(2.0 * LONGEST_PREDELAY_SECONDS * sampleRate),
    };
    reverb->mask = layOut(reverb, sampleRate) - 1;
}

void reverbClear(Reverb *reverb, float *memory) {
    memset(memory, 0, (size_t)(reverb->mask + 1) * sizeof *memory);
    memset(reverb->bass, 0, sizeof reverb->bass);
    reverb->ringsLeft = 0;
}

static ReverbShape shapeOf(const Reverb *reverb, ReverbSettings settings) {
    ReverbShape shape = {.settings = settings};
    double rate = reverb->sampleRate;
    double scale = pow(SMALLEST_SCALE, 1.0 - clampDouble(settings.size, 0.0, 1.0));
    int predelay = (int)(clampDouble(settings.predelay, 0.0, LONGEST_PREDELAY_SECONDS) * rate);
    float trebleHaste = powf(10.0F, settings.damping);
    float kept = 0.0F;
    for (int k = 0; k < REVERB_LINES; k++) {
        int length = maxInt(framesOf(scale * TANK_MS[k], rate), BLOCK_FRAMES);
        shape.tankTaps[k] = reverb->tankStarts[k] + length;
        shape.earlyTaps[k] =
            reverb->inputStarts[k % 2] + predelay + framesOf(scale * EARLY_MS[k], rate);
        shape.bassGain[k] = powf(1e-3F, (float)(length / (settings.decay * rate)));
        shape.trebleGain[k] = powf(shape.bassGain[k], trebleHaste);
        kept += shape.bassGain[k] * shape.bassGain[k] / REVERB_LINES;
    }
    shape.inputGain = sqrtf(1.0F - kept);
    shape.midGain = MIX_GAIN * sqrtf(2.0F / (1.0F + settings.width * settings.width));
    shape.sideGain = shape.midGain * settings.width;
    return shape;
}

static bool sameSettings(ReverbSettings a, ReverbSettings b) {
    return a.decay == b.decay && a.size == b.size && a.damping == b.damping &&
           a.predelay == b.predelay && a.width == b.width;
}

/* Taps that move must be there within about a trip of the shortest line. Sound that met one fade
 * again and again would gain from it. */
static int morphLength(const Reverb *reverb) {
    int frames = (int)(MORPH_SECONDS * reverb->sampleRate);
    if (reverb->shape.settings.size == reverb->oldShape.settings.size) {
        return frames;
    }
    int tap = minInt(reverb->shape.tankTaps[0], reverb->oldShape.tankTaps[0]);
    return minInt(frames, (int)(MORPH_TRIPS * (tap - reverb->tankStarts[0])));
}

/* Settings that come during a crossfade wait for its end. A silent room just changes. */
static void adopt(Reverb *reverb, ReverbSettings settings) {
    if (reverbIsSilent(reverb)) {
        reverb->morphLeft = 0;
    }
    if (reverb->morphLeft == 0 && !sameSettings(settings, reverb->shape.settings)) {
        reverb->oldShape = reverb->shape;
        reverb->shape = shapeOf(reverb, settings);
        reverb->morphFrames = morphLength(reverb);
        reverb->morphLeft = reverbIsSilent(reverb) ? 0 : reverb->morphFrames;
        reverb->morphs++;
    }
}

INLINE void copyFrames(float *restrict to, const float *restrict from, int frames) {
    if (frames == BLOCK_FRAMES) {
        memcpy(to, from, sizeof(Row)); /* a known size needs no call */
    } else if (frames > 0) {
        memcpy(to, from, (size_t)frames * sizeof(float));
    }
}

INLINE void readLine(const Pass *pass, int tap, float *row) {
    int index = (pass->reverb->head - tap) & pass->reverb->mask;
    int beforeWrap = minInt(pass->frames, pass->reverb->mask + 1 - index);
    copyFrames(row, pass->memory + index, beforeWrap);
    copyFrames(row + beforeWrap, pass->memory, pass->frames - beforeWrap);
}

INLINE void writeLine(const Pass *pass, int start, const float *row) {
    int index = (pass->reverb->head - start) & pass->reverb->mask;
    int beforeWrap = minInt(pass->frames, pass->reverb->mask + 1 - index);
    copyFrames(pass->memory + index, row, beforeWrap);
    copyFrames(pass->memory, row + beforeWrap, pass->frames - beforeWrap);
}

INLINE float blend(float fresh, float old, float oldShare) {
    return fresh + (old - fresh) * oldShare;
}

/* Where two taps disagree, a crossfade between them loses power, and on every trip round the loop.
 * What it loses is their difference, so that goes to another line, where it is unrelated to the
 * rest and adds its power back. An equal-power fade would instead blow up the bass, which agrees.
 * The signs are drawn anew for each fade, or some modes would gain every time. */
INLINE void fadeFromOldTaps(const Pass *pass, const int *oldTaps, Row *restrict lines) {
    uint64_t signs = hashMix(pass->reverb->morphs);
    Row lostShare;
    for (int i = 0; i < pass->frames; i++) {
        lostShare[i] = sqrtf(pass->oldShare[i] * (1.0F - pass->oldShare[i]));
    }
    for (int k = 0; k < REVERB_PAIRS; k++) {
        float *first = lines[k];
        float *second = lines[k + REVERB_PAIRS];
        float firstSign = (signs >> k) & 1U ? 1.0F : -1.0F;
        float secondSign = (signs >> (k + REVERB_PAIRS)) & 1U ? 1.0F : -1.0F;
        Row oldFirst = {0};
        Row oldSecond = {0};
        readLine(pass, oldTaps[k], oldFirst);
        readLine(pass, oldTaps[k + REVERB_PAIRS], oldSecond);
        for (int i = 0; i < pass->frames; i++) {
            float firstLost = (oldFirst[i] - first[i]) * lostShare[i];
            float secondLost = (oldSecond[i] - second[i]) * lostShare[i];
            first[i] = blend(first[i], oldFirst[i], pass->oldShare[i]) + firstSign * secondLost;
            second[i] = blend(second[i], oldSecond[i], pass->oldShare[i]) + secondSign * firstLost;
        }
    }
}

INLINE void readLines(const Pass *pass, const int *taps, const int *oldTaps, Row *restrict lines) {
    for (int k = 0; k < REVERB_LINES; k++) {
        readLine(pass, taps[k], lines[k]);
    }
    if (pass->morphing) {
        fadeFromOldTaps(pass, oldTaps, lines);
    }
}

INLINE void butterflies(float frame[REVERB_LINES], int span) {
    for (int pair = 0; pair < REVERB_PAIRS; pair++) {
        int k = pair / span * 2 * span + pair % span;
        float first = frame[k];
        frame[k] = first + frame[k + span];
        frame[k + span] = first - frame[k + span];
    }
}

/* The fast Hadamard transform, scaled to keep energy. */
INLINE void mixLines(Row *restrict lines) {
    for (int i = 0; i < BLOCK_FRAMES; i++) {
        float frame[REVERB_LINES];
        for (int k = 0; k < REVERB_LINES; k++) {
            frame[k] = lines[k][i] * (MIX_GAIN * SIGNS[k]);
        }
        butterflies(frame, 1);
        butterflies(frame, 2);
        butterflies(frame, 4);
        butterflies(frame, 8);
        for (int k = 0; k < REVERB_LINES; k++) {
            lines[k][i] = frame[k];
        }
    }
}

INLINE void diffuse(const Pass *pass, Row *restrict lines) {
    const Reverb *reverb = pass->reverb;
    readLines(pass, reverb->shape.earlyTaps, reverb->oldShape.earlyTaps, lines);
    for (int stage = 0; stage < REVERB_DIFFUSERS; stage++) {
        mixLines(lines);
        for (int k = 0; k < REVERB_LINES; k++) {
            writeLine(pass, reverb->diffuserStarts[stage][k], lines[k]);
            readLine(pass, reverb->diffuserTaps[stage][k], lines[k]);
        }
    }
    mixLines(lines);
}

/* A shelf on each line, as deep as the line is long. */
INLINE void absorb(const Pass *pass, Row *restrict lines) {
    Reverb *reverb = pass->reverb;
    Row bass[REVERB_LINES];
    for (int i = 0; i < pass->frames; i++) {
        for (int k = 0; k < REVERB_LINES; k++) {
            float step = (lines[k][i] - reverb->bass[k]) * reverb->crossover;
            bass[k][i] = reverb->bass[k] + step;
            reverb->bass[k] = bass[k][i] + step;
        }
    }
    const ReverbShape *shape = &reverb->shape;
    const ReverbShape *old = &reverb->oldShape;
    for (int k = 0; k < REVERB_LINES; k++) {
        for (int i = 0; i < pass->frames; i++) {
            float bassGain = blend(shape->bassGain[k], old->bassGain[k], pass->oldShare[i]);
            float trebleGain = blend(shape->trebleGain[k], old->trebleGain[k], pass->oldShare[i]);
            lines[k][i] = bass[k][i] * bassGain + (lines[k][i] - bass[k][i]) * trebleGain;
        }
    }
}

/* Within a block the angle grows so little that two terms of its series are exact. */
INLINE void turnPairs(const Reverb *reverb, Row *restrict lines) {
    for (int k = 0; k < REVERB_PAIRS; k++) {
        double turnsPerFrame = TURN_HZ[k] / reverb->sampleRate;
        double turns = turnsPerFrame * (double)reverb->framesAwake;
        float angle = (float)(TWO_PI * (turns - floor(turns))) + (float)k;
        float firstCosine = cosf(angle);
        float firstSine = sinf(angle);
        for (int i = 0; i < BLOCK_FRAMES; i++) {
            float growth = (float)i * (float)(TWO_PI * turnsPerFrame);
            float cosine = firstCosine - growth * (firstSine + 0.5F * growth * firstCosine);
            float sine = firstSine + growth * (firstCosine - 0.5F * growth * firstSine);
            float first = lines[k][i];
            float second = lines[k + REVERB_PAIRS][i];
            lines[k][i] = cosine * first - sine * second;
            lines[k + REVERB_PAIRS][i] = sine * first + cosine * second;
        }
    }
}

INLINE void circulate(const Pass *pass, const Row *restrict early, Row *restrict lines) {
    const Reverb *reverb = pass->reverb;
    readLines(pass, reverb->shape.tankTaps, reverb->oldShape.tankTaps, lines);
    absorb(pass, lines);
    mixLines(lines);
    turnPairs(reverb, lines);
    for (int k = 0; k < REVERB_LINES; k++) {
        for (int i = 0; i < BLOCK_FRAMES; i++) {
            lines[k][i] += early[k][i] * blend(reverb->shape.inputGain, reverb->oldShape.inputGain,
                                               pass->oldShare[i]);
        }
        writeLine(pass, reverb->tankStarts[k], lines[k]);
    }
}

/* Half of the lines make the middle and half the sides. */
INLINE void pickUp(const Pass *pass, const Row *restrict lines, float *restrict left,
                   float *restrict right) {
    const ReverbShape *shape = &pass->reverb->shape;
    const ReverbShape *old = &pass->reverb->oldShape;
    for (int i = 0; i < pass->frames; i++) {
        float mid = 0.0F;
        float side = 0.0F;
        for (int k = 0; k < REVERB_PAIRS; k++) {
            mid += SIGNS[k] * lines[k][i];
            side += SIGNS[k + REVERB_PAIRS] * lines[k + REVERB_PAIRS][i];
        }
        mid *= blend(shape->midGain, old->midGain, pass->oldShare[i]);
        side *= blend(shape->sideGain, old->sideGain, pass->oldShare[i]);
        left[i] = mid + side;
        right[i] = mid - side;
    }
}

/* Or `frames`, if there is none. */
static int firstSound(const float *left, const float *right, int frames) {
    int i = 0;
    while (i < frames && fabsf(left[i]) + fabsf(right[i]) < SILENCE) {
        i++;
    }
    return i;
}

static Pass beginPass(Reverb *reverb, float *memory, int frames) {
    Pass pass = {reverb, memory, frames, .morphing = reverb->morphLeft > 0};
    for (int i = 0; i < frames && reverb->morphLeft > 0; i++) {
        pass.oldShare[i] = smoothStep((float)reverb->morphLeft-- / (float)reverb->morphFrames);
    }
    return pass;
}

VECTORISED void reverbProcess(Reverb *reverb, float *memory, ReverbSettings settings,
                              const float *const in[2], float *const wet[2], int frames) {
    adopt(reverb, settings);
    int onset = firstSound(in[0], in[1], frames);
    int start = 0;
    if (reverbIsSilent(reverb)) {
        /* It wakes on the very frame, so that where blocks begin makes no difference. */
        start = onset;
        reverb->framesAwake = 0;
        memset(wet[0], 0, (size_t)start * sizeof(float));
        memset(wet[1], 0, (size_t)start * sizeof(float));
    }
    if (start == frames) {
        return;
    }
    const Pass pass = beginPass(reverb, memory, frames - start);
    _Alignas(sizeof(Row)) Row early[REVERB_LINES] = {0};
    _Alignas(sizeof(Row)) Row lines[REVERB_LINES] = {0};
    writeLine(&pass, reverb->inputStarts[0], in[0] + start);
    writeLine(&pass, reverb->inputStarts[1], in[1] + start);
    diffuse(&pass, early);
    circulate(&pass, early, lines);
    pickUp(&pass, lines, wet[0] + start, wet[1] + start);

    bool sounds = onset < frames || firstSound(wet[0], wet[1], frames) < frames;
    reverb->ringsLeft = sounds ? reverb->ringsFor : maxInt(reverb->ringsLeft - frames, 0);
    reverb->head = (reverb->head + pass.frames) & reverb->mask;
    reverb->framesAwake += pass.frames;
}
