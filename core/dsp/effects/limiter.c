#include "core/dsp/effects/limiter.h"

#include "core/dsp/dsp.h"

/* Longer than half a period of 20 Hz, so the gain stands still on a steady bass note. */
static const double HOLD_SECONDS = 0.03;
static const double RECOVERY_DB_PER_SECOND = 100.0;

/* Anything louder is clipped, so that the gain is always back within half a second. */
static const float HIGHEST_LEVEL = 100.0F;

/* Sampled peaks of a steady tone differ a little; these still restart the hold. */
static const float NEAR_LEVEL = 0.98F;

void limiterInit(Limiter *limiter, double sampleRate) {
    *limiter = (Limiter){
        .level = 1.0F,
        .recovery = (float)pow(10.0, -RECOVERY_DB_PER_SECOND / 20.0 / sampleRate),
        .holdFrames = (int)(HOLD_SECONDS * sampleRate),
    };
}

static float follow(Limiter *limiter, float peak) {
    if (peak > 1.0F && peak >= NEAR_LEVEL * limiter->level) {
        limiter->holdLeft = limiter->holdFrames;
    } else if (limiter->holdLeft > 0) {
        limiter->holdLeft--;
    } else {
        limiter->level *= limiter->recovery;
    }
    limiter->level = clampFloat(peak > limiter->level ? peak : limiter->level, 1.0F, HIGHEST_LEVEL);
    return limiter->level;
}

void limiterProcess(Limiter *limiter, float *block, int channels, int frames) {
    float level[BLOCK_FRAMES] = {0};
    int overs = 0;
    for (int c = 0; c < channels; c++) {
        for (int i = 0; i < frames; i++) {
            float size = fabsf(block[c * BLOCK_FRAMES + i]);
            level[i] = size > level[i] ? size : level[i];
            overs += size > 1.0F;
        }
    }
    if (overs == 0 && limiter->level == 1.0F) {
        return;
    }
    for (int i = 0; i < frames; i++) {
        level[i] = follow(limiter, level[i]);
    }
    for (int c = 0; c < channels; c++) {
        for (int i = 0; i < frames; i++) {
            float *sample = &block[c * BLOCK_FRAMES + i];
            *sample = clampFloat(*sample / level[i], -1.0F, 1.0F);
        }
    }
}
