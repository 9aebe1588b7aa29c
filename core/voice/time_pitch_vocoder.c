#include "core/voice/time_pitch_vocoder.h"

#include <rubberband/rubberband-c.h>
#include <string.h>

#include "core/base/memory.h"

enum {
    LOWEST_RATE = 8000, /* the rates that Rubber Band sizes its windows for */
    HIGHEST_RATE = 192000,
    HIGHEST_LOW_RATE = 32768,
    WARM_UP_HOPS = 2,
    FLUSH_HOP_FRAMES = 128, /* what a hop that flushes counts as, in pacing the work */
    SILENT = -1, /* a debug level below its warnings, which it would print on the audio thread */
};

/* Errors of timing up to this are left alone, so that a steady speed keeps a steady ratio. */
static const double toleranceSeconds = 0.001;
static const double catchUpSeconds = 0.012;
static const double fewestCatchUpHops = 2; /* or it would overshoot */

/* How far steering may take the speed. */
static const double fastestSteered = 8.0;
static const double widestSteering = 4.0;

/* Speed over pitch ratio: see safeSpeed(). */
static const double longestHopCompression = 16.01;
static const double quarterWindowCompression = 8.001;
static const double quarterWindowCompressionAtLowRates = 4.2;
static const double switchingSlackSeconds = 0.015;

/* The resampler is at work at any pitch but the source's own. */
static const double probingRatio = 0.5;

/* Just enough for Rubber Band to count as stretching. */
static const double slightestStretch = 1e-6;

static void setRates(Vocoder *vocoder, double speed, double pitchRatio) {
    if (speed != vocoder->speed) {
        rubberband_set_time_ratio(vocoder->rubberBand, 1.0 / speed);
        vocoder->speed = speed;
    }
    if (pitchRatio != vocoder->pitchRatio) {
        rubberband_set_pitch_scale(vocoder->rubberBand, pitchRatio);
        vocoder->pitchRatio = pitchRatio;
    }
}

static void collectOutput(Vocoder *vocoder) {
    vocoder->hopFrames = rubberband_available(vocoder->rubberBand);
    for (int waiting = vocoder->hopFrames; waiting > 0;) {
        int at = (int)((uint64_t)vocoder->made % STRETCHED_FRAMES);
        int frames = minInt(waiting, STRETCHED_FRAMES - at);
        float *planes[MAX_CHANNELS];
        for (int c = 0; c < vocoder->channels; c++) {
            planes[c] = vocoder->output[c] + at;
        }
        rubberband_retrieve(vocoder->rubberBand, planes, (unsigned)frames);
        vocoder->made += frames;
        waiting -= frames;
    }
}

/* Feeds exactly what fills the analysis window, which yields one hop of output. It goes in at once,
 * because Rubber Band spreads the rounding of its hops over calls, not over hops. */
static void runHop(Vocoder *vocoder, VocoderFeed feed, void *context) {
    int required = (int)rubberband_get_samples_required(vocoder->rubberBand);
    int frames = maxInt(1, minInt(required, vocoder->windowFrames));
    feed(context, vocoder->fed, vocoder->input, frames);
    rubberband_process(vocoder->rubberBand, (const float *const *)vocoder->input, (unsigned)frames,
                       false);
    vocoder->fed += frames;
    collectOutput(vocoder);
}

static void feedSilence(void *context, int64_t first, float *const *planes, int frames) {
    (void)first;
    const Vocoder *vocoder = context;
    for (int c = 0; c < vocoder->channels; c++) {
        memset(planes[c], 0, (size_t)frames * sizeof(float));
    }
}

/* The resampler's buffers grow on demand. It has two sets, which take turns at each change of
 * pitch, so each extreme is visited twice. */
static void warmUp(Vocoder *vocoder) {
    static const double semitones[] = {TIME_PITCH_SEMITONES + 0.5, TIME_PITCH_SEMITONES + 0.4,
                                       -TIME_PITCH_SEMITONES - 0.5, -TIME_PITCH_SEMITONES - 0.4};
    for (int i = 0; i < COUNT_OF(semitones); i++) {
        setRates(vocoder, 1.0, semitonesToRatio(semitones[i]));
        for (int hop = 0; hop < WARM_UP_HOPS; hop++) {
            runHop(vocoder, feedSilence, vocoder);
        }
    }
}

/* The middle of a window lies a start pad behind its last frame, and is heard a start delay after
 * the hop that it yields. */
static int padOf(const Vocoder *vocoder) {
    return (int)rubberband_get_preferred_start_pad(vocoder->rubberBand);
}

static int delayOf(const Vocoder *vocoder) {
    return (int)rubberband_get_start_delay(vocoder->rubberBand) +
           (int)(vocoder->hiddenDelay / vocoder->pitchRatio);
}

/* Has a click on frame 0. */
static void feedClick(void *context, int64_t first, float *const *planes, int frames) {
    feedSilence(context, first, planes, frames);
    if (first <= 0 && first + frames > 0) {
        planes[0][-first] = 1.0F;
    }
}

/* Rubber Band may leave its resampler out of the delay that it reports, and builds differ in their
 * resamplers. So a click is sent through it unstretched, to see when it comes out. */
static void measureHiddenDelay(Vocoder *vocoder) {
    setRates(vocoder, probingRatio, probingRatio);
    rubberband_reset(vocoder->rubberBand);
    vocoder->fed = -padOf(vocoder);
    vocoder->made = -delayOf(vocoder);
    int64_t loudest = 0;
    float peak = 0.0F;
    while (vocoder->made < vocoder->windowFrames / 2) {
        int64_t frame = vocoder->made;
        runHop(vocoder, feedClick, vocoder);
        for (; frame < vocoder->made; frame++) {
            float level = fabsf(vocoderOutput(vocoder, 0, frame));
            loudest = level > peak ? frame : loudest;
            peak = fmaxf(peak, level);
        }
    }
    vocoder->hiddenDelay = (double)loudest * probingRatio;
}

/* The speed at which the fewest hops get through a window. */
static void setFlushingRates(Vocoder *vocoder, double pitchRatio) {
    double compression = fmin(vocoder->mostSafeCompression, quarterWindowCompression);
    setRates(vocoder, pitchRatio * compression, pitchRatio);
}

static void measureFlushStride(Vocoder *vocoder) {
    setFlushingRates(vocoder, 1.0);
    runHop(vocoder, feedSilence, vocoder);
    vocoder->flushStride = maxInt(1, (int)rubberband_get_samples_required(vocoder->rubberBand));
}

void vocoderInit(Vocoder *vocoder, int channels, double sampleRate, TimePitchQuality quality) {
    /* The "faster" engine allocates whenever the pitch changes, so both settings use the finer. */
    RubberBandOptions options = RubberBandOptionProcessRealTime | RubberBandOptionThreadingNever |
                                RubberBandOptionPitchHighConsistency | RubberBandOptionEngineFiner |
                                RubberBandOptionChannelsTogether;
    if (quality == TIME_PITCH_CHEAPER) {
        options |= RubberBandOptionWindowShort;
    }
    unsigned rate = (unsigned)clampDouble(sampleRate, LOWEST_RATE, HIGHEST_RATE);
    *vocoder = (Vocoder){
        .rubberBand = rubberband_new(rate, (unsigned)channels, options, 1.0, 1.0),
        .channels = channels,
        .sampleRate = sampleRate,
        .mostSafeCompression = INFINITY,
        .speed = 1.0,
        .pitchRatio = 1.0,
    };
    if (quality == TIME_PITCH_FINER) {
        vocoder->mostSafeCompression =
            rate > HIGHEST_LOW_RATE ? quarterWindowCompression : quarterWindowCompressionAtLowRates;
    }
    rubberband_set_debug_level(vocoder->rubberBand, SILENT);
    vocoder->windowFrames = (int)rubberband_get_samples_required(vocoder->rubberBand);
    rubberband_set_max_process_size(vocoder->rubberBand, (unsigned)vocoder->windowFrames);
    for (int c = 0; c < channels; c++) {
        vocoder->input[c] = allocateForAudio((size_t)vocoder->windowFrames * sizeof(float));
        vocoder->output[c] = allocateForAudio(STRETCHED_FRAMES * sizeof(float));
    }
    warmUp(vocoder);
    measureHiddenDelay(vocoder);
    measureFlushStride(vocoder);
    setRates(vocoder, 1.0, 1.0);
    rubberband_reset(vocoder->rubberBand);
}

void vocoderFree(Vocoder *vocoder) {
    rubberband_delete(vocoder->rubberBand);
    for (int c = 0; c < vocoder->channels; c++) {
        free(vocoder->input[c]);
        free(vocoder->output[c]);
    }
}

static double positionAt(const Course *course, double frame) {
    return course->position + course->speed * (frame - (double)course->frame);
}

/* Sets out so much earlier that the hop after the last flush has the window that an empty vocoder
 * would have begun with. */
static void planFlush(Vocoder *vocoder) {
    int required = (int)rubberband_get_samples_required(vocoder->rubberBand);
    int stale = maxInt(vocoder->windowFrames - required, 0);
    vocoder->flushesLeft = (stale + vocoder->flushStride - 1) / vocoder->flushStride;
    vocoder->fed -= vocoder->flushesLeft * vocoder->flushStride - stale;
    vocoder->made -= (int64_t)vocoder->flushesLeft * FLUSH_HOP_FRAMES;
}

void vocoderRestart(Vocoder *vocoder, const Course *course, int firstFrame) {
    setRates(vocoder, course->speed, course->pitchRatio);
    /* The level is full only once windows overlap on both sides, half a delay after the first. */
    int firstMiddle = firstFrame - delayOf(vocoder) / 2;
    vocoder->made = firstMiddle - delayOf(vocoder);
    vocoder->fed = llround(positionAt(course, firstMiddle)) - padOf(vocoder);
    vocoder->lead = 0;
    vocoder->hasStretched = false;
    planFlush(vocoder);
}

static double steeredSpeed(const Vocoder *vocoder, double speed) {
    if (fabs(vocoder->lead) < toleranceSeconds * vocoder->sampleRate * speed) {
        return speed;
    }
    double catchUpFrames =
        fmax(catchUpSeconds * vocoder->sampleRate, fewestCatchUpHops * vocoder->hopFrames);
    double steered = speed - vocoder->lead / catchUpFrames;
    return clampDouble(steered, speed / widestSteering,
                       fmin(speed * widestSteering, fastestSteered));
}

/* Rubber Band 3.1 reads past the end of its full window when a hop is over a quarter of that, and
 * yet under the longest hop, at which it stops reading ahead. Compression in that range is had by
 * staying at each end of it in turn, and for a while, since every switch upsets the phases. */
static double safeSpeed(const Vocoder *vocoder, const Course *course, double speed) {
    double below = course->pitchRatio * vocoder->mostSafeCompression;
    double above = course->pitchRatio * longestHopCompression;
    double slack = switchingSlackSeconds * vocoder->sampleRate * course->speed;
    bool wasAbove = vocoder->speed / vocoder->pitchRatio > vocoder->mostSafeCompression + 1;
    bool staysAbove = wasAbove && course->speed > below && vocoder->lead < slack;
    if (staysAbove || (speed > below && vocoder->lead < -slack)) {
        return fmax(speed, above);
    }
    return fmin(speed, below);
}

/* When it has nothing to stretch, Rubber Band snaps its phases back to the source's, which makes a
 * hole in a held note. So once it has stretched it is kept at it. */
static void steer(Vocoder *vocoder, const Course *course) {
    double speed = steeredSpeed(vocoder, course->speed);
    if (fabs(speed / course->pitchRatio - 1.0) >= slightestStretch) {
        vocoder->hasStretched = true;
    } else if (vocoder->hasStretched) {
        speed = course->pitchRatio * (1.0 + slightestStretch);
    }
    setRates(vocoder, safeSpeed(vocoder, course, speed), course->pitchRatio);
}

/* Compares the middle of the next window with where the course will be when that is heard. */
static void measureLead(Vocoder *vocoder, const Course *course) {
    int64_t windowEnd = vocoder->fed + rubberband_get_samples_required(vocoder->rubberBand);
    double heardAt = (double)(vocoder->made + delayOf(vocoder));
    vocoder->lead = (double)(windowEnd - padOf(vocoder)) - positionAt(course, heardAt);
}

static void flush(Vocoder *vocoder, VocoderFeed feed, void *context) {
    int64_t made = vocoder->made;
    setFlushingRates(vocoder, vocoder->pitchRatio);
    runHop(vocoder, feed, context);
    vocoder->made = made + FLUSH_HOP_FRAMES;
    vocoder->flushesLeft--;
}

void vocoderRun(Vocoder *vocoder, const Course *course, int64_t until, VocoderFeed feed,
                void *context) {
    while (vocoder->made < until && vocoder->flushesLeft > 0) {
        flush(vocoder, feed, context);
    }
    while (vocoder->made < until) {
        steer(vocoder, course);
        runHop(vocoder, feed, context);
        measureLead(vocoder, course);
    }
}
