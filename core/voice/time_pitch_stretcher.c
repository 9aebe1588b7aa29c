#include "core/voice/time_pitch_stretcher.h"

#include <rubberband/rubberband-c.h>
#include <string.h>

#include "core/base/memory.h"

enum {
    LOWEST_RATE = 8000, /* the rates that Rubber Band sizes its windows for */
    HIGHEST_RATE = 192000,
    RESAMPLER_FRAMES = 128, /* a delay that it leaves out of the one it reports, once reset */
    WARM_UP_HOPS = 2,
    SILENT = -1, /* a debug level below its warnings, which it would print on the audio thread */
};

/* Errors of timing up to this are left alone, so that a steady speed keeps a steady ratio. */
static const double toleranceSeconds = 0.001;
static const double catchUpSeconds = 0.03;

/* How far steering may take the speed: above this, a hop would outrun the window. */
static const double fastestSteered = 5.0;
static const double widestSteering = 4.0;

/* Just enough for Rubber Band to count as stretching. */
static const double slightestStretch = 1e-6;

static void setRates(Stretcher *stretcher, double speed, double pitchRatio) {
    if (speed != stretcher->speed) {
        rubberband_set_time_ratio(stretcher->rubberBand, 1.0 / speed);
        stretcher->speed = speed;
    }
    if (pitchRatio != stretcher->pitchRatio) {
        rubberband_set_pitch_scale(stretcher->rubberBand, pitchRatio);
        stretcher->pitchRatio = pitchRatio;
    }
}

static void collectOutput(Stretcher *stretcher) {
    for (int waiting = rubberband_available(stretcher->rubberBand); waiting > 0;) {
        int at = (int)((uint64_t)stretcher->made % STRETCHED_FRAMES);
        int frames = minInt(waiting, STRETCHED_FRAMES - at);
        float *planes[MAX_CHANNELS];
        for (int c = 0; c < stretcher->channels; c++) {
            planes[c] = stretcher->output[c] + at;
        }
        rubberband_retrieve(stretcher->rubberBand, planes, (unsigned)frames);
        stretcher->made += frames;
        waiting -= frames;
    }
}

/* Feeds exactly what fills the analysis window, which yields one hop of output. It goes in at once,
 * because Rubber Band spreads the rounding of its hops over calls, not over hops. */
static void runHop(Stretcher *stretcher, StretcherFeed feed, void *context) {
    int required = (int)rubberband_get_samples_required(stretcher->rubberBand);
    int frames = maxInt(1, minInt(required, stretcher->windowFrames));
    feed(context, stretcher->fed, stretcher->input, frames);
    rubberband_process(stretcher->rubberBand, (const float *const *)stretcher->input,
                       (unsigned)frames, false);
    stretcher->fed += frames;
    collectOutput(stretcher);
}

static void feedSilence(void *context, int64_t first, float *const *planes, int frames) {
    (void)first;
    const Stretcher *stretcher = context;
    for (int c = 0; c < stretcher->channels; c++) {
        memset(planes[c], 0, (size_t)frames * sizeof(float));
    }
}

/* The resampler's buffers grow on demand. It has two sets, which take turns at each change of
 * pitch, so each extreme is visited twice. */
static void warmUp(Stretcher *stretcher) {
    static const double semitones[] = {TIME_PITCH_SEMITONES + 0.5, TIME_PITCH_SEMITONES + 0.4,
                                       -TIME_PITCH_SEMITONES - 0.5, -TIME_PITCH_SEMITONES - 0.4};
    for (int i = 0; i < COUNT_OF(semitones); i++) {
        setRates(stretcher, 1.0, semitonesToRatio(semitones[i]));
        for (int hop = 0; hop < WARM_UP_HOPS; hop++) {
            runHop(stretcher, feedSilence, stretcher);
        }
    }
}

void stretcherInit(Stretcher *stretcher, int channels, double sampleRate,
                   TimePitchQuality quality) {
    /* The "faster" engine allocates whenever the pitch changes, so both settings use the finer. */
    RubberBandOptions options = RubberBandOptionProcessRealTime | RubberBandOptionThreadingNever |
                                RubberBandOptionPitchHighConsistency | RubberBandOptionEngineFiner |
                                RubberBandOptionChannelsTogether;
    if (quality == TIME_PITCH_CHEAPER) {
        options |= RubberBandOptionWindowShort;
    }
    unsigned rate = (unsigned)clampDouble(sampleRate, LOWEST_RATE, HIGHEST_RATE);
    *stretcher = (Stretcher){
        .rubberBand = rubberband_new(rate, (unsigned)channels, options, 1.0, 1.0),
        .channels = channels,
        .sampleRate = sampleRate,
        .speed = 1.0,
        .pitchRatio = 1.0,
    };
    rubberband_set_debug_level(stretcher->rubberBand, SILENT);
    stretcher->windowFrames = (int)rubberband_get_samples_required(stretcher->rubberBand);
    rubberband_set_max_process_size(stretcher->rubberBand, (unsigned)stretcher->windowFrames);
    for (int c = 0; c < channels; c++) {
        stretcher->input[c] = allocateForAudio((size_t)stretcher->windowFrames * sizeof(float));
        stretcher->output[c] = allocateForAudio(STRETCHED_FRAMES * sizeof(float));
    }
    warmUp(stretcher);
}

void stretcherFree(Stretcher *stretcher) {
    rubberband_delete(stretcher->rubberBand);
    for (int c = 0; c < stretcher->channels; c++) {
        free(stretcher->input[c]);
        free(stretcher->output[c]);
    }
}

static double positionAt(const Course *course, double frame) {
    return course->position + course->speed * (frame - (double)course->frame);
}

/* The middle of a window lies a start pad behind its last frame, and is heard a start delay after
 * the hop that it yields. */
static int padOf(const Stretcher *stretcher) {
    return (int)rubberband_get_preferred_start_pad(stretcher->rubberBand);
}

static int delayOf(const Stretcher *stretcher) {
    return (int)rubberband_get_start_delay(stretcher->rubberBand) +
           (int)(RESAMPLER_FRAMES / stretcher->pitchRatio);
}

void stretcherRestart(Stretcher *stretcher, const Course *course, int firstFrame) {
    setRates(stretcher, course->speed, course->pitchRatio);
    rubberband_reset(stretcher->rubberBand);
    /* The level is full only once windows overlap on both sides, half a delay after the first. */
    int firstMiddle = firstFrame - delayOf(stretcher) / 2;
    stretcher->made = firstMiddle - delayOf(stretcher);
    stretcher->fed = llround(positionAt(course, firstMiddle)) - padOf(stretcher);
    stretcher->lead = 0;
    stretcher->hasStretched = false;
}

static double steeredSpeed(const Stretcher *stretcher, double speed) {
    if (fabs(stretcher->lead) < toleranceSeconds * stretcher->sampleRate * speed) {
        return speed;
    }
    double steered = speed - stretcher->lead / (catchUpSeconds * stretcher->sampleRate);
    return clampDouble(steered, speed / widestSteering,
                       fmin(speed * widestSteering, fastestSteered));
}

/* When it has nothing to stretch, Rubber Band snaps its phases back to the source's, which makes a
 * hole in a held note. So once it has stretched it is kept at it. */
static void steer(Stretcher *stretcher, const Course *course) {
    double speed = steeredSpeed(stretcher, course->speed);
    if (fabs(speed / course->pitchRatio - 1.0) >= slightestStretch) {
        stretcher->hasStretched = true;
    } else if (stretcher->hasStretched) {
        speed = course->pitchRatio * (1.0 + slightestStretch);
    }
    setRates(stretcher, speed, course->pitchRatio);
}

/* Compares the middle of the next window with where the course will be when that is heard. */
static void measureLead(Stretcher *stretcher, const Course *course) {
    int64_t windowEnd = stretcher->fed + rubberband_get_samples_required(stretcher->rubberBand);
    double heardAt = (double)(stretcher->made + delayOf(stretcher));
    stretcher->lead = (double)(windowEnd - padOf(stretcher)) - positionAt(course, heardAt);
}

void stretcherRun(Stretcher *stretcher, const Course *course, int64_t until, StretcherFeed feed,
                  void *context) {
    while (stretcher->made < until) {
        steer(stretcher, course);
        runHop(stretcher, feed, context);
        measureLead(stretcher, course);
    }
}
