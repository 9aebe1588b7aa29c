/* Boils a sound of any length down to a fixed number of columns, for a picture. */
#pragma once

#include <stdint.h>

#include "core/dsp/dsp.h"

enum {
    OVERVIEW_COLUMNS = 2048,
    OVERVIEW_FFT_FRAMES = 2048,
    OVERVIEW_BINS = OVERVIEW_FFT_FRAMES / 2
};

typedef struct {
    float low[MAX_CHANNELS], high[MAX_CHANNELS];
    float power[OVERVIEW_BINS]; /* the highest of any channel; 1 is a full-scale sine */
} Column;

typedef struct {
    int channels;
    double sampleRate;
    int64_t frames, framesPerColumn;
    Column columns[OVERVIEW_COLUMNS];
    struct Analyser *analyser;
} Overview;

/* The length is a guess: columns are merged if the sound outgrows them. */
Overview *overviewCreate(int channels, double sampleRate, int64_t expectedFrames);
void overviewAdd(Overview *overview, const float *interleaved, int frames);

/* After the last frame. Gives the number of columns in use. */
int overviewFinish(Overview *overview);
void overviewDestroy(Overview *overview);
