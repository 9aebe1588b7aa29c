/* Sound in memory, and ways to measure it. Nothing here needs freeing. */
#pragma once

#include <stdbool.h>

enum { TEST_RATE = 48000 };

/* One channel, or a part of one. */
typedef struct {
    const float *at;
    int frames;
} Signal;

typedef struct {
    int channels, frames;
    float *samples; /* channel after channel */
} Audio;

Audio audioCreate(int channels, int frames);
Audio audioRead(const char *path);
void audioWrite(const char *path, Audio audio, int sampleRate);

Signal channelOf(Audio audio, int channel);
Signal between(Signal signal, double fromSeconds, double toSeconds);

double peakOf(Signal signal);
double rmsOf(Signal signal);
double meanOf(Signal signal);

/* The largest step from one frame to the next. */
double largestStep(Signal signal);
double largestDifference(Signal a, Signal b);

/* The first frame whose size is above `level`, or -1. */
int firstAbove(Signal signal, double level);

/* The amplitude of the sine at `hz`, through a window whose leakage is under -140 dB. */
double amplitudeAt(Signal signal, double hz);

/* From the rising zero crossings. */
double frequencyOf(Signal signal);

double decibels(double ratio);
