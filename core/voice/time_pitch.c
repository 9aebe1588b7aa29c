#include "core/voice/time_pitch.h"

#include <string.h>

#include "core/base/memory.h"
#include "core/voice/time_pitch_vocoder.h"

enum {
    HIGHEST_PITCH_RATIO = 4,
    CUBIC_TAPS = 4,
    SPLICE_POINTS = 240, /* the most frames compared, and lags tried, at any rate */
};

static const double bridgeSeconds = 0.025;
static const double fadeSeconds = 0.005;
static const float costOfLongestLag = 0.1F; /* in likeness, which is 1 at best */

typedef enum {
    PHASE_SILENT,
    PHASE_STARTING, /* the speed and pitch to start with are not known yet */
    PHASE_BRIDGING,
    PHASE_STRETCHING,
} Phase;

typedef float *Planes[MAX_CHANNELS];

struct TimePitch {
    Shared shared;
    int channels;
    int bridgeFrames, fadeFrames, openingFrames;
    Vocoder vocoder;

    Phase phase;
    Course course;
    int64_t primingFrom; /* the output frame at which the vocoder began */

    /* The source's first frames, which the bridge and the vocoder both read. */
    Planes opening;
    int64_t framesRead;
    double bridgePosition;

    int spliceLag; /* what to add to a frame to find it in the vocoder's output */
    float spliceLikeness;

    Planes tail, spare; /* the faded sound from before the start, and room for as much again */
    bool hasTail;
};

static void destroy(void *object) {
    TimePitch *timePitch = object;
    vocoderFree(&timePitch->vocoder);
    for (int c = 0; c < timePitch->channels; c++) {
        free(timePitch->opening[c]);
        free(timePitch->tail[c]);
        free(timePitch->spare[c]);
    }
}

TimePitch *timePitchCreate(int channels, double sampleRate, TimePitchQuality quality) {
    TimePitch *timePitch = sharedCreate(sizeof *timePitch, destroy);
    timePitch->channels = channels;
    timePitch->bridgeFrames = BLOCK_FRAMES * (int)ceil(bridgeSeconds * sampleRate / BLOCK_FRAMES);
    timePitch->fadeFrames = (int)ceil(fadeSeconds * sampleRate);
    int longestBridge = timePitch->bridgeFrames + 2 * (timePitch->fadeFrames + BLOCK_FRAMES);
    timePitch->openingFrames = HIGHEST_PITCH_RATIO * longestBridge + CUBIC_TAPS;
    for (int c = 0; c < channels; c++) {
        timePitch->opening[c] = allocateForAudio((size_t)timePitch->openingFrames * sizeof(float));
        timePitch->tail[c] = allocateForAudio((size_t)timePitch->fadeFrames * sizeof(float));
        timePitch->spare[c] = allocateForAudio((size_t)timePitch->fadeFrames * sizeof(float));
    }
    vocoderInit(&timePitch->vocoder, channels, sampleRate, quality);
    return timePitch;
}

double timePitchLead(const TimePitch *timePitch) {
    return (double)timePitch->framesRead - timePitch->course.position;
}

typedef struct {
    TimePitch *timePitch;
    const TimePitchInput *input;
} Source;

/* Fills the planes from frame `from` up to frame `to`. */
static void readSource(const Source *source, float *const *planes, int from, int to) {
    for (int at = from; at < to; at += BLOCK_FRAMES) {
        Planes shifted;
        for (int c = 0; c < source->timePitch->channels; c++) {
            shifted[c] = planes[c] + at;
        }
        int frames = minInt(BLOCK_FRAMES, to - at);
        source->input->read(source->input->context, shifted, frames);
        source->timePitch->framesRead += frames;
    }
}

static void fillOpening(const Source *source, int64_t until) {
    TimePitch *timePitch = source->timePitch;
    int64_t end = until < timePitch->openingFrames ? until : timePitch->openingFrames;
    if (timePitch->framesRead < end) {
        readSource(source, timePitch->opening, (int)timePitch->framesRead, (int)end);
    }
}

static float openingAt(const TimePitch *timePitch, int channel, int64_t frame) {
    return frame < 0 ? 0.0F : timePitch->opening[channel][frame];
}

static void feedVocoder(void *context, int64_t first, float *const *planes, int frames) {
    const Source *source = context;
    const TimePitch *timePitch = source->timePitch;
    fillOpening(source, first + frames);
    int done = 0;
    for (; done < frames && first + done < timePitch->openingFrames; done++) {
        for (int c = 0; c < timePitch->channels; c++) {
            planes[c][done] = openingAt(timePitch, c, first + done);
        }
    }
    readSource(source, planes, done, frames);
}

/* Catmull-Rom, which at a whole position is a copy. */
static float bridgeAt(const TimePitch *timePitch, int channel, double position) {
    int frame = (int)position;
    float t = (float)(position - frame);
    float before = openingAt(timePitch, channel, frame - 1);
    const float *at = timePitch->opening[channel] + frame;
    float slope = 0.5F * (at[1] - before);
    float bend = before - 2.5F * at[0] + 2.0F * at[1] - 0.5F * at[2];
    float twist = 0.5F * (at[2] - before) + 1.5F * (at[0] - at[1]);
    return at[0] + t * (slope + t * (bend + t * twist));
}

static int longestLag(const TimePitch *timePitch) {
    return timePitch->fadeFrames / 2;
}

static float likeness(const float *a, const float *b, int count) {
    float product = 0;
    float energyA = 0;
    float energyB = 0;
    for (int i = 0; i < count; i++) {
        product += a[i] * b[i];
        energyA += a[i] * a[i];
        energyB += b[i] * b[i];
    }
    float scale = sqrtf(energyA) * sqrtf(energyB);
    return scale > 0 ? product / scale : 0.0F;
}

/* The vocoder keeps no phase, so a blind crossfade could cancel a held note. The lag stays until
 * the next start. Of lags that do about as well, the smallest wins. */
static void chooseSplice(TimePitch *timePitch) {
    int stride = (timePitch->fadeFrames + SPLICE_POINTS - 1) / SPLICE_POINTS;
    int points = timePitch->fadeFrames / stride;
    int reach = longestLag(timePitch) / stride;
    float bridge[SPLICE_POINTS] = {0};
    float stretched[2 * SPLICE_POINTS] = {0};
    for (int c = 0; c < timePitch->channels; c++) {
        for (int i = 0; i < points; i++) {
            double ahead = timePitch->course.pitchRatio * i * stride;
            bridge[i] += bridgeAt(timePitch, c, timePitch->bridgePosition + ahead);
        }
        for (int i = 0; i < points + 2 * reach; i++) {
            int frame = timePitch->bridgeFrames + (i - reach) * stride;
            stretched[i] += vocoderOutput(&timePitch->vocoder, c, frame);
        }
    }
    float bestScore = 0;
    timePitch->spliceLikeness = 0;
    for (int lag = -reach; lag <= reach; lag++) {
        float candidate = likeness(bridge, stretched + reach + lag, points);
        float score = candidate - costOfLongestLag * (float)abs(lag) / (float)reach;
        if (score > bestScore) {
            bestScore = score;
            timePitch->spliceLikeness = candidate;
            timePitch->spliceLag = lag * stride;
        }
    }
}

static void begin(TimePitch *timePitch) {
    int firstHeard = timePitch->bridgeFrames - longestLag(timePitch);
    vocoderRestart(&timePitch->vocoder, &timePitch->course, firstHeard);
    timePitch->primingFrom = timePitch->vocoder.made;
    timePitch->phase = PHASE_BRIDGING;
}

/* Enough is kept in hand for a block and then a tail. While bridging, the vocoder gets there in
 * equal steps. */
static int64_t outputWanted(const TimePitch *timePitch) {
    int64_t frame = timePitch->course.frame;
    int inHand = BLOCK_FRAMES + timePitch->fadeFrames;
    if (frame > timePitch->bridgeFrames) {
        return frame + timePitch->spliceLag + inHand;
    }
    int64_t work =
        timePitch->bridgeFrames + longestLag(timePitch) + inHand - timePitch->primingFrom;
    return timePitch->primingFrom +
           work * (frame + BLOCK_FRAMES) / (timePitch->bridgeFrames + BLOCK_FRAMES);
}

/* Runs every BLOCK_FRAMES from the start, so how the caller cuts its blocks changes nothing. */
static void workAhead(TimePitch *timePitch, const TimePitchInput *input) {
    Source source = {timePitch, input};
    if (timePitch->phase == PHASE_STARTING) {
        begin(timePitch);
    }
    if (timePitch->course.frame < timePitch->bridgeFrames + timePitch->fadeFrames) {
        int reach = HIGHEST_PITCH_RATIO * (BLOCK_FRAMES + timePitch->fadeFrames) + CUBIC_TAPS;
        fillOpening(&source, (int64_t)timePitch->bridgePosition + reach);
    }
    vocoderRun(&timePitch->vocoder, &timePitch->course, outputWanted(timePitch), feedVocoder,
               &source);
    if (timePitch->course.frame == timePitch->bridgeFrames) {
        chooseSplice(timePitch);
        timePitch->phase = PHASE_STRETCHING;
    }
}

/* Keeps the power steady, however alike the two sides are. */
static float splice(const TimePitch *timePitch, float bridge, float stretched, int64_t into) {
    float rising = smoothStep((float)into / (float)timePitch->fadeFrames);
    float falling = 1.0F - rising;
    float power = 1.0F - 2.0F * rising * falling * (1.0F - timePitch->spliceLikeness);
    return (falling * bridge + rising * stretched) / sqrtf(power);
}

static float nextSample(const TimePitch *timePitch, int channel) {
    int64_t frame = timePitch->course.frame;
    if (timePitch->phase == PHASE_BRIDGING) {
        float bridge = bridgeAt(timePitch, channel, timePitch->bridgePosition);
        bool tailSounds = timePitch->hasTail && frame < timePitch->fadeFrames;
        return tailSounds ? bridge + timePitch->tail[channel][frame] : bridge;
    }
    float stretched = vocoderOutput(&timePitch->vocoder, channel, frame + timePitch->spliceLag);
    int64_t into = frame - timePitch->bridgeFrames;
    if (into >= timePitch->fadeFrames) {
        return stretched;
    }
    float bridge = bridgeAt(timePitch, channel, timePitch->bridgePosition);
    return splice(timePitch, bridge, stretched, into);
}

/* Plays one frame of what is in hand. */
static void playFrame(TimePitch *timePitch, float *const *planes, int index) {
    for (int c = 0; c < timePitch->channels; c++) {
        planes[c][index] = nextSample(timePitch, c);
    }
    timePitch->course.frame++;
    timePitch->course.position += timePitch->course.speed;
    timePitch->bridgePosition += timePitch->course.pitchRatio;
}

void timePitchRender(TimePitch *timePitch, const TimePitchInput *input, float *const *planes,
                     int frames) {
    if (timePitch->phase == PHASE_SILENT) {
        for (int c = 0; c < timePitch->channels; c++) {
            memset(planes[c], 0, (size_t)frames * sizeof(float));
        }
        return;
    }
    double semitones = clampDouble(input->semitones, -TIME_PITCH_SEMITONES, TIME_PITCH_SEMITONES);
    timePitch->course.speed = clampDouble(input->speed, TIME_PITCH_SLOWEST, TIME_PITCH_FASTEST);
    timePitch->course.pitchRatio = semitonesToRatio(semitones);
    for (int i = 0; i < frames; i++) {
        if (timePitch->course.frame % BLOCK_FRAMES == 0) {
            workAhead(timePitch, input);
        }
        playFrame(timePitch, planes, i);
    }
}

static void captureTail(TimePitch *timePitch) {
    for (int i = 0; i < timePitch->fadeFrames; i++) {
        playFrame(timePitch, timePitch->spare, i);
    }
    for (int c = 0; c < timePitch->channels; c++) {
        for (int i = 0; i < timePitch->fadeFrames; i++) {
            float gain = 1.0F - smoothStep((float)i / (float)timePitch->fadeFrames);
            timePitch->tail[c][i] = gain * timePitch->spare[c][i];
        }
    }
    timePitch->hasTail = true;
}

void timePitchStart(TimePitch *timePitch) {
    if (timePitch->phase == PHASE_BRIDGING || timePitch->phase == PHASE_STRETCHING) {
        captureTail(timePitch);
    }
    timePitch->phase = PHASE_STARTING;
    timePitch->course = (Course){0};
    timePitch->framesRead = 0;
    timePitch->bridgePosition = 0;
    timePitch->spliceLag = 0;
}

void timePitchClear(TimePitch *timePitch) {
    timePitch->phase = PHASE_SILENT;
    timePitch->hasTail = false;
}
