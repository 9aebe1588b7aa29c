/* For modules that see all the channels of a cable at once. */
#pragma once

#include "core/graph/contract/block.h"

#define FADER_SECONDS 0.02

/* A switch that fades. Zeroed, it takes its first position at once. */
typedef struct {
    float travel;
    bool running;
} Fader;

/* [audio] Writes a gain for each frame, unless it is shut throughout: then it gives false. */
INLINE bool faderRun(Fader *fader, bool open, const Block *block, float gains[BLOCK_FRAMES]) {
    float target = open ? 1.0F : 0.0F;
    float travel = fader->running ? fader->travel : target;
    *fader = (Fader){travel, .running = true};
    if (travel == target) {
        for (int i = 0; open && i < BLOCK_FRAMES; i++) {
            gains[i] = 1.0F;
        }
        return open;
    }
    float step = (float)((open ? 1.0 : -1.0) / (FADER_SECONDS * block->sampleRate));
    for (int i = 0; i < block->frames; i++) {
        fader->travel = clampFloat(fader->travel + step, 0.0F, 1.0F);
        gains[i] = smoothStep(fader->travel);
    }
    return true;
}

/* [audio] The same for a channel's share in a sum of an input's channels. While a mono cable gives
 * way to a wide one, or the reverse, it is spread to every channel, and a plain sum would jump. */
INLINE bool faderRunChannel(Fader *fader, const Block *block, int port, int channel,
                            float gains[BLOCK_FRAMES]) {
    int channels = block->inChannels[port];
    if (channels != 1 && channel >= channels) {
        *fader = (Fader){.running = channels > 0};
        return false;
    }
    return faderRun(fader, channel < channels, block, gains);
}

/* A channel's place on an input to which mono spreads. */
typedef struct {
    Fader fader;
    bool wasOwn; /* a wide cable had this channel */
} Spread;

/* [audio] An input's channel, or NULL if it is silent. One beyond a wide cable hears only mono, and
 * no cable's fade covers the moment when that comes or goes, so it is faded here. */
INLINE const float *spreadChannel(Spread *spread, const Block *block, int port, int channel,
                                  float scratch[BLOCK_FRAMES]) {
    int channels = block->inChannels[port];
    bool isBeyond = channels > 1 && channel >= channels;
    if (isBeyond && spread->wasOwn) {
        spread->fader.travel = 0.0F;
    }
    spread->wasOwn = channels > 1 && !isBeyond;
    if (!faderRun(&spread->fader, !isBeyond, block, scratch)) {
        return NULL;
    }
    const float *in = inputChannel(block, port, isBeyond ? 0 : channel);
    for (int i = 0; i < block->frames; i++) {
        scratch[i] *= in[i];
    }
    return scratch;
}

/* [audio] paramFrames for one channel of a parameter that a wide cable modulates. */
INLINE const float *paramChannel(const Block *block, int index, int channel,
                                 float scratch[BLOCK_FRAMES]) {
    const Param *param = &block->param[index];
    if (param->frames && param->channels > 1) {
        return param->frames + channel % param->channels * BLOCK_FRAMES;
    }
    return paramFrames(block, index, scratch);
}

/* [audio] Copies a signal, times one channel of the parameter `gain`. */
INLINE void scaleChannel(float *restrict out, const float *in, const Block *block, int gain,
                         int channel) {
    float scratch[BLOCK_FRAMES];
    const float *gains = paramChannel(block, gain, channel, scratch);
    for (int i = 0; i < block->frames; i++) {
        out[i] = in[i] * gains[i];
    }
}

/* Lists a port for each channel, counting from 1. */
#define EACH_CHANNEL(X)                                                                            \
    X(1), X(2), X(3), X(4), X(5), X(6), X(7), X(8), X(9), X(10), X(11), X(12), X(13), X(14),       \
        X(15), X(16)
