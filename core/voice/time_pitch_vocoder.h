/* The inside of TimePitch: Rubber Band's phase vocoder, run ahead of the output and steered to stay
 * on time.
 *
 * Output frames and source frames are both counted from the last start. The vocoder begins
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
typedef void (*VocoderFeed)(void *context, int64_t first, float *const *planes, int frames);

/* How much of its latest output a vocoder keeps. A power of two. */
enum { STRETCHED_FRAMES = 16384 };

typedef struct {
    struct RubberBandState_ *rubberBand;
    int channels, windowFrames;
    double sampleRate, mostSafeCompression;
    double hiddenDelay;       /* beyond the one that it reports, in source frames */
    int flushStride;          /* the input of a hop that flushes */
    int flushesLeft;          /* hops until what it was last playing has left its window */
    int hopFrames;            /* the output of the last hop */
    double speed, pitchRatio; /* as Rubber Band has them now */
    int64_t fed;              /* the next source frame to go in */
    int64_t made;             /* the next output frame to come out */
    double lead;              /* how far ahead of its course it is, in source frames */
    bool hasStretched;        /* since the start */
    float *input[MAX_CHANNELS], *output[MAX_CHANNELS];
} Vocoder;

/* [control] */
void vocoderInit(Vocoder *vocoder, int channels, double sampleRate, TimePitchQuality quality);
void vocoderFree(Vocoder *vocoder);

/* [audio] Aims to have good output, with nothing of the last sound, from `firstFrame` on.
 * Rubber Band's own reset may allocate, so that sound is pushed out by the new one instead. */
void vocoderRestart(Vocoder *vocoder, const Course *course, int firstFrame);

/* [audio] Works until the output before frame `until` has been made. */
void vocoderRun(Vocoder *vocoder, const Course *course, int64_t until, VocoderFeed feed,
                void *context);

/* [audio] */
INLINE float vocoderOutput(const Vocoder *vocoder, int channel, int64_t frame) {
    return vocoder->output[channel][(uint64_t)frame % STRETCHED_FRAMES];
}
