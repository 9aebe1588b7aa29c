#include "core/voice/stretcher.h"

#include <string.h>

static void destroyStretcher(void *object) {
    Stretcher *stretcher = object;
    release(stretcher->timePitch);
}

Stretcher *stretcherCreate(int channels, double sampleRate, TimePitchQuality quality) {
    Stretcher *stretcher = sharedCreate(sizeof *stretcher, destroyStretcher);
    stretcher->timePitch = timePitchCreate(channels, sampleRate, quality);
    stretcher->outputRate = sampleRate;
    return stretcher;
}

void stretcherStart(Stretcher *stretcher, const Head *head, double direction, double fadeIn) {
    stretcher->feed = *head;
    stretcher->step =
        limitStep(copysign(head->tape.sample->sampleRate / stretcher->outputRate, direction));
    stretcher->level = fadeIn >= 1.0 ? 0.0F : 1.0F;
    stretcher->rise = (float)(1.0 / fmax(fadeIn, 1.0));
    timePitchStart(stretcher->timePitch);
}

double stretcherLead(const Stretcher *stretcher) {
    return timePitchLead(stretcher->timePitch) * fabs(stretcher->step);
}

void stretcherClear(Stretcher *stretcher) {
    timePitchClear(stretcher->timePitch);
}

static void readFeed(void *context, float *const *planes, int frames) {
    Stretcher *stretcher = context;
    float sound[MAX_CHANNELS * BLOCK_FRAMES];
    float envelope[BLOCK_FRAMES];
    for (int i = 0; i < frames; i++) {
        envelope[i] = smoothStep(stretcher->level);
        stretcher->level = clampFloat(stretcher->level + stretcher->rise, 0.0F, 1.0F);
    }
    Mix mix = {.out = sound,
               .channels = timePitchChannels(stretcher->timePitch),
               .frames = frames,
               .gains = {1.0F, 1.0F},
               .envelope = envelope,
               .replaces = true,
               .interpolation = stretcher->interpolation};
    headPlay(&stretcher->feed, (Motion){stretcher->step}, &mix);
    for (int c = 0; c < mix.channels; c++) {
        memcpy(planes[c], sound + c * BLOCK_FRAMES, (size_t)frames * sizeof(float));
    }
}

void stretcherPlay(Stretcher *stretcher, Head *head, Motion motion, double semitones,
                   const Mix *mix) {
    double distance = motionDistance(motion, mix->frames);
    double speed = distance / mix->frames / stretcher->step;
    headMove(head, distance);

    float sound[MAX_CHANNELS][BLOCK_FRAMES] = {0};
    float *planes[MAX_CHANNELS];
    int channels = timePitchChannels(stretcher->timePitch);
    for (int c = 0; c < channels; c++) {
        planes[c] = sound[c];
    }
    stretcher->interpolation = mix->interpolation;
    TimePitchInput input = {readFeed, stretcher, fabs(speed), semitones};
    timePitchRender(stretcher->timePitch, &input, planes, mix->frames);

    Mix sum = *mix;
    mixClear(&sum);
    for (int c = 0; c < maxInt(channels, sum.channels); c++) {
        int channel = c % sum.channels;
        float *out = sum.out + channel * BLOCK_FRAMES;
        for (int i = 0; i < sum.frames; i++) {
            float gain = sum.gains[channel % 2] * (sum.envelope ? sum.envelope[i] : 1.0F);
            out[i] += sound[c % channels][i] * gain;
        }
    }
}
