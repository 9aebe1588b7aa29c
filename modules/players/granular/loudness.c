#include "modules/players/granular/loudness.h"

#include <string.h>

/* The means run over a few grains, but never so briefly that they would follow a waveform. */
static const double MEAN_GRAINS = 4.0;
static const double FEWEST_MEAN_FRAMES = 4800.0;

/* An excess of power is weighed so that chance alone, up to 2 dB, turns nothing down, and so that
 * full agreement rests steadily on the lowest gain. */
static const float EXCESS_WEIGHT = 1.5F;

/* Far under hearing; it keeps silence from being divided by silence. */
static const float FAINTEST_POWER = 1e-24F;

/* Grains too sparse to overlap are left at the source's own level. */
Seat loudnessSeatInStep(Cloud cloud) {
    return (Seat){BUS_IN_STEP, (float)(1.0 / fmax(cloud.amplitude, 1.0))};
}

Seat loudnessSeatInGroups(Cloud cloud, double groupSize, double likeness) {
    double agreeing = cloud.amplitude * cloud.amplitude;
    double apart = fmin(cloud.power * groupSize, agreeing);
    return (Seat){BUS_IN_STEP,
                  (float)(1.0 / sqrt(fmax(apart + likeness * (agreeing - apart), 1.0)))};
}

/* Pairs are taken in turn, so that the measure is exact while no two grains share one. */
Seat loudnessSeatScattered(Loudness *loudness, Cloud cloud, bool side) {
    double power = fmax(cloud.power, 1.0);
    loudness->share = 1.0 / fmax(MEAN_GRAINS * cloud.frames, FEWEST_MEAN_FRAMES);
    loudness->inFullAgreement = fmax(cloud.amplitude * cloud.amplitude / power, 1.0);
    if (loudness->most == 0.0) {
        loudness->most = loudness->inFullAgreement;
    }
    loudness->nextPair = (loudness->nextPair + 1) % BUS_PAIRS;
    return (Seat){2 * loudness->nextPair + side, (float)(1.0 / sqrt(power))};
}

double loudnessRatio(Cloud cloud, Cloud other, bool inStep) {
    if (cloud.amplitude == other.amplitude) {
        return 1.0;
    }
    return inStep ? fmax(other.amplitude, 1.0) / fmax(cloud.amplitude, 1.0)
                  : sqrt(fmax(other.power, 1.0) / fmax(cloud.power, 1.0));
}

INLINE void findGains(Loudness *loudness, const float *sum, const float *expected, int frames,
                      float *restrict gains) {
    float heardMeans[BLOCK_FRAMES];
    float expectedMeans[BLOCK_FRAMES];
    float most[BLOCK_FRAMES];
    double share = loudness->share;
    for (int i = 0; i < frames; i++) {
        int right = BLOCK_FRAMES + i;
        float heard = sum[i] * sum[i] + sum[right] * sum[right];
        loudness->heard += (heard - loudness->heard) * share;
        loudness->expected += (expected[i] + expected[right] - loudness->expected) * share;
        loudness->most += (loudness->inFullAgreement - loudness->most) * share;
        heardMeans[i] = (float)loudness->heard;
        expectedMeans[i] = (float)loudness->expected;
        most[i] = (float)loudness->most;
    }
    for (int i = 0; i < frames; i++) {
        float excess = heardMeans[i] / (expectedMeans[i] + FAINTEST_POWER) - 1.0F;
        float cut = clampFloat(EXCESS_WEIGHT * excess, 1.0F, most[i] > 1.0F ? most[i] : 1.0F);
        gains[i] = 1.0F / sqrtf(cut);
    }
}

VECTORISED void loudnessMix(Loudness *loudness, float *out, int frames) {
    float sum[BUS_FLOATS];
    float expected[BUS_FLOATS];
    for (int i = 0; i < BUS_FLOATS; i++) {
        sum[i] = expected[i] = 0.0F;
        for (int pair = 0; pair < BUS_PAIRS; pair++) {
            float one = loudness->buses[2 * pair][i];
            float other = loudness->buses[2 * pair + 1][i];
            sum[i] += one + other;
            expected[i] += (one - other) * (one - other);
        }
    }
    float gains[BLOCK_FRAMES];
    findGains(loudness, sum, expected, frames, gains);
    for (int first = 0; first < BUS_FLOATS; first += BLOCK_FRAMES) {
        for (int i = 0; i < frames; i++) {
            out[first + i] = loudness->buses[BUS_IN_STEP][first + i] + sum[first + i] * gains[i];
        }
    }
    memset(loudness->buses, 0, sizeof loudness->buses);
}
