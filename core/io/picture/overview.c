#include "core/io/picture/overview.h"

#include <fftw3.h>
#include <string.h>

#include "core/base/memory.h"

enum { LONGEST_HOP = OVERVIEW_FFT_FRAMES / 4 };

typedef struct Analyser {
    float recent[MAX_CHANNELS][OVERVIEW_FFT_FRAMES]; /* rings */
    int64_t heard;
    float window[OVERVIEW_FFT_FRAMES];
    float in[OVERVIEW_FFT_FRAMES];
    fftwf_complex out[OVERVIEW_BINS + 1];
    fftwf_plan plan;
} Analyser;

/* Blackman and Harris's four terms, whose leakage is under -92 dB; scaled so that a sine reads as
 * its amplitude. */
static void makeWindow(float *window) {
    static const double terms[] = {0.35875, -0.48829, 0.14128, -0.01168};
    for (int i = 0; i < OVERVIEW_FFT_FRAMES; i++) {
        double sum = 0;
        for (int k = 0; k < COUNT_OF(terms); k++) {
            sum += terms[k] * cos(TWO_PI * k * i / OVERVIEW_FFT_FRAMES);
        }
        window[i] = (float)(2.0 * sum / (terms[0] * OVERVIEW_FFT_FRAMES));
    }
}

Overview *overviewCreate(int channels, double sampleRate, int64_t expectedFrames) {
    Overview *overview = allocate(sizeof *overview);
    Analyser *analyser = allocateForAudio(sizeof *analyser);
    overview->channels = channels;
    overview->sampleRate = sampleRate;
    overview->framesPerColumn = 1 + expectedFrames / OVERVIEW_COLUMNS;
    overview->analyser = analyser;
    makeWindow(analyser->window);
    analyser->plan =
        fftwf_plan_dft_r2c_1d(OVERVIEW_FFT_FRAMES, analyser->in, analyser->out, FFTW_ESTIMATE);
    return overview;
}

void overviewDestroy(Overview *overview) {
    fftwf_destroy_plan(overview->analyser->plan);
    free(overview->analyser);
    free(overview);
}

static void halveColumns(Overview *overview) {
    for (int i = 0; i < OVERVIEW_COLUMNS / 2; i++) {
        Column merged = overview->columns[2 * i];
        const Column *next = &overview->columns[2 * i + 1];
        for (int c = 0; c < overview->channels; c++) {
            merged.low[c] = fminf(merged.low[c], next->low[c]);
            merged.high[c] = fmaxf(merged.high[c], next->high[c]);
        }
        for (int bin = 0; bin < OVERVIEW_BINS; bin++) {
            merged.power[bin] = fmaxf(merged.power[bin], next->power[bin]);
        }
        overview->columns[i] = merged;
    }
    memset(overview->columns + OVERVIEW_COLUMNS / 2, 0, sizeof overview->columns / 2);
    overview->framesPerColumn *= 2;
}

static void takeSpectrum(Analyser *analyser, int channel, Column *column) {
    for (int i = 0; i < OVERVIEW_FFT_FRAMES; i++) {
        float sample = analyser->recent[channel][(analyser->heard + i) % OVERVIEW_FFT_FRAMES];
        analyser->in[i] = sample * analyser->window[i];
    }
    fftwf_execute(analyser->plan);
    for (int bin = 0; bin < OVERVIEW_BINS; bin++) {
        const float *value = analyser->out[bin];
        float power = value[0] * value[0] + value[1] * value[1];
        column->power[bin] = power > column->power[bin] ? power : column->power[bin];
    }
}

/* A spectrum belongs to the middle of its window, so these columns lag the waveform's. */
static void analyseFrame(Overview *overview, const float *frame) {
    Analyser *analyser = overview->analyser;
    for (int c = 0; c < overview->channels; c++) {
        analyser->recent[c][analyser->heard % OVERVIEW_FFT_FRAMES] = frame[c];
    }
    int64_t middle = analyser->heard++ - OVERVIEW_FFT_FRAMES / 2;
    if (middle >= 0 && middle % overview->framesPerColumn % LONGEST_HOP == 0) {
        for (int c = 0; c < overview->channels; c++) {
            takeSpectrum(analyser, c, &overview->columns[middle / overview->framesPerColumn]);
        }
    }
}

void overviewAdd(Overview *overview, const float *interleaved, int frames) {
    for (int i = 0; i < frames; i++, overview->frames++) {
        if (overview->frames == overview->framesPerColumn * OVERVIEW_COLUMNS) {
            halveColumns(overview);
        }
        const float *frame = interleaved + i * overview->channels;
        Column *column = &overview->columns[overview->frames / overview->framesPerColumn];
        bool first = overview->frames % overview->framesPerColumn == 0;
        for (int c = 0; c < overview->channels; c++) {
            column->low[c] = first || frame[c] < column->low[c] ? frame[c] : column->low[c];
            column->high[c] = first || frame[c] > column->high[c] ? frame[c] : column->high[c];
        }
        analyseFrame(overview, frame);
    }
}

int overviewFinish(Overview *overview) {
    const float silence[MAX_CHANNELS] = {0};
    for (int i = 0; i < OVERVIEW_FFT_FRAMES / 2; i++) {
        analyseFrame(overview, silence);
    }
    return (int)((overview->frames + overview->framesPerColumn - 1) / overview->framesPerColumn);
}
