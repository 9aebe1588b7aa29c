/* The inside of TimePitch: Rubber Band, run ahead of the output and steered to stay on time.
 *
 * Output frames and source frames are both counted from the last start. The stretcher begins
 * before output frame 0, and what it makes before `firstFrame` is not fit to hear. */
#pragma once

#include "core/voice/time_pitch.h"

/* Where the output should be: at output frame `frame`, the source's `position`. */
typedef struct {
    int64_t frame;
    double position;
    double speed, pitchRatio;
} Course;

/* Gives source frames `first` onwards, which may be negative. Each call follows on the last. */
typedef void (*StretcherFeed)(void *context, int64_t first, float *const *planes, int frames);

/* How much of its latest output a stretcher keeps. A power of two. */
enum { STRETCHED_FRAMES = 16384 };

typedef struct {
    struct RubberBandState_ *rubberBand;
    int channels, windowFrames;
    double sampleRate;
    double speed, pitchRatio; /* as Rubber Band has them now */
    int64_t fed;              /* the next source frame to go in */
    int64_t made;             /* the next output frame to come out */
    double lead;              /* how far ahead of its course it is, in source frames */
    bool hasStretched;        /* since the start */
    float *input[MAX_CHANNELS], *output[MAX_CHANNELS];
} Stretcher;

/* [control] */
void stretcherInit(Stretcher *stretcher, int channels, double sampleRate, TimePitchQuality quality);
void stretcherFree(Stretcher *stretcher);

/* [audio] Forgets everything, and aims to have good output from `firstFrame` on. */
void stretcherRestart(Stretcher *stretcher, const Course *course, int firstFrame);

/* [audio] Works until the output before frame `until` has been made. */
void stretcherRun(Stretcher *stretcher, const Course *course, int64_t until, StretcherFeed feed,
                  void *context);

/* [audio] */
INLINE float stretcherOutput(const Stretcher *stretcher, int channel, int64_t frame) {
    return stretcher->output[channel][(uint64_t)frame % STRETCHED_FRAMES];
}
