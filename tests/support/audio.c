#include "tests/support/audio.h"

#include <sndfile.h>

#include "core/base/memory.h"
#include "core/dsp/dsp.h"
#include "tests/support/test.h"

Audio audioCreate(int channels, int frames) {
    size_t bytes = (size_t)channels * (size_t)frames * sizeof(float);
    return (Audio){channels, frames, freedAtExit(allocate(bytes))};
}

Audio audioRead(const char *path) {
    SF_INFO info = {0};
    SNDFILE *file = sf_open(path, SFM_READ, &info);
    ck_assert_msg(file, "%s: %s", path, sf_strerror(NULL));
    Audio audio = audioCreate(info.channels, (int)info.frames);
    Audio interleaved = audioCreate(info.channels, (int)info.frames);
    ck_assert_int_eq(sf_readf_float(file, interleaved.samples, info.frames), info.frames);
    sf_close(file);
    for (int i = 0; i < audio.channels * audio.frames; i++) {
        audio.samples[i % audio.channels * audio.frames + i / audio.channels] =
            interleaved.samples[i];
    }
    return audio;
}

void audioWrite(const char *path, Audio audio, int sampleRate) {
    SF_INFO info = {
        .samplerate = sampleRate,
        .channels = audio.channels,
        .format = SF_FORMAT_WAV | SF_FORMAT_FLOAT,
    };
    SNDFILE *file = sf_open(path, SFM_WRITE, &info);
    ck_assert_msg(file, "%s: %s", path, sf_strerror(NULL));
    sf_command(file, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE);
    Audio interleaved = audioCreate(audio.channels, audio.frames);
    for (int i = 0; i < audio.channels * audio.frames; i++) {
        interleaved.samples[i] =
            audio.samples[i % audio.channels * audio.frames + i / audio.channels];
    }
    ck_assert_int_eq(sf_writef_float(file, interleaved.samples, audio.frames), audio.frames);
    sf_close(file);
}

Signal channelOf(Audio audio, int channel) {
    ck_assert_int_lt(channel, audio.channels);
    return (Signal){audio.samples + channel * audio.frames, audio.frames};
}

Signal between(Signal signal, double fromSeconds, double toSeconds) {
    int from = (int)lround(fromSeconds * TEST_RATE);
    int to = (int)lround(toSeconds * TEST_RATE);
    ck_assert(0 <= from && from < to && to <= signal.frames);
    return (Signal){signal.at + from, to - from};
}

/* Unlike fmax, it keeps a NaN, so that no check passes on one. */
static double larger(double a, double b) {
    return isnan(a) || a > b ? a : b;
}

double peakOf(Signal signal) {
    double peak = 0;
    for (int i = 0; i < signal.frames; i++) {
        peak = larger(peak, fabsf(signal.at[i]));
    }
    return peak;
}

double rmsOf(Signal signal) {
    double sum = 0;
    for (int i = 0; i < signal.frames; i++) {
        sum += (double)signal.at[i] * signal.at[i];
    }
    return sqrt(sum / signal.frames);
}

double meanOf(Signal signal) {
    double sum = 0;
    for (int i = 0; i < signal.frames; i++) {
        sum += signal.at[i];
    }
    return sum / signal.frames;
}

double largestStep(Signal signal) {
    return largestDifference((Signal){signal.at, signal.frames - 1},
                             (Signal){signal.at + 1, signal.frames - 1});
}

double largestDifference(Signal a, Signal b) {
    ck_assert_int_eq(a.frames, b.frames);
    double largest = 0;
    for (int i = 0; i < a.frames; i++) {
        largest = larger(largest, fabs((double)a.at[i] - b.at[i]));
    }
    return largest;
}

int firstAbove(Signal signal, double level) {
    for (int i = 0; i < signal.frames; i++) {
        if (fabsf(signal.at[i]) > level) {
            return i;
        }
    }
    return -1;
}

/* Kaiser's window, unscaled. */
static double windowAt(double position) {
    const double beta = 19.0;
    double x = 0.5 * beta * sqrt(1.0 - position * position);
    double sum = 1;
    double term = 1;
    for (int k = 1; term > 1e-12 * sum; k++) {
        term *= x * x / (k * k);
        sum += term;
    }
    return sum;
}

double amplitudeAt(Signal signal, double hz) {
    double real = 0;
    double imaginary = 0;
    double weight = 0;
    for (int i = 0; i < signal.frames; i++) {
        double window = windowAt((2.0 * i + 1) / signal.frames - 1.0);
        real += window * signal.at[i] * cos(TWO_PI * hz * i / TEST_RATE);
        imaginary += window * signal.at[i] * sin(TWO_PI * hz * i / TEST_RATE);
        weight += window;
    }
    return 2.0 * hypot(real, imaginary) / weight;
}

double frequencyOf(Signal signal) {
    double first = 0;
    double last = 0;
    int crossings = 0;
    for (int i = 1; i < signal.frames; i++) {
        if (signal.at[i - 1] < 0 && signal.at[i] >= 0) {
            last = i - signal.at[i] / ((double)signal.at[i] - signal.at[i - 1]);
            first = crossings++ == 0 ? last : first;
        }
    }
    ck_assert_msg(crossings >= 2, "no whole period to measure");
    return TEST_RATE * (crossings - 1) / (last - first);
}

double decibels(double ratio) {
    return 20.0 * log10(ratio);
}
