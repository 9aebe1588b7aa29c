#include "core/voice/stretcher.h"

#include <string.h>

#include "core/base/errand.h"
#include "core/base/memory.h"

/* Roughly, for the limit on what modules may take. */
enum { RUBBER_BAND_BYTES_PER_CHANNEL = 4 << 20 };

static const double handOverSeconds = 0.005;

static void dropUnstretched(Stretcher *stretcher) {
    release(stretcher->unstretched);
    release(stretcher->tail.sample);
    stretcher->unstretched = stretcher->tail.sample = NULL;
}

static void destroyStretcher(void *object) {
    Stretcher *stretcher = object;
    dropUnstretched(stretcher);
    release(stretcher->timePitch);
}

static Stretcher *createBare(int channels, double sampleRate, TimePitchQuality quality) {
    Stretcher *stretcher = sharedCreate(sizeof *stretcher, destroyStretcher);
    stretcher->channels = channels;
    stretcher->quality = quality;
    stretcher->outputRate = sampleRate;
    countAllocation((size_t)channels * RUBBER_BAND_BYTES_PER_CHANNEL);
    return stretcher;
}

static void setUp(Stretcher *stretcher) {
    stretcher->timePitch =
        timePitchCreate(stretcher->channels, stretcher->outputRate, stretcher->quality);
}

Stretcher *stretcherCreate(int channels, double sampleRate, TimePitchQuality quality) {
    Stretcher *stretcher = createBare(channels, sampleRate, quality);
    setUp(stretcher);
    return stretcher;
}

/* An edit that failed, or was only tried, has let go of it by now. */
static bool setUpIfWanted(void *context) {
    Stretcher *stretcher = context;
    if (stretcher->shared.references > 1) {
        setUp(stretcher);
    }
    release(stretcher);
    return false;
}

Stretcher *stretcherOrder(int channels, double sampleRate, TimePitchQuality quality) {
    Stretcher *stretcher = createBare(channels, sampleRate, quality);
    errandQueue(setUpIfWanted, retain(stretcher));
    return stretcher;
}

static double handOverFrames(const Stretcher *stretcher) {
    return handOverSeconds * stretcher->outputRate;
}

/* There is one tail, so of two sounds that are left within one fade it keeps the louder. */
static void fadeOutUnstretched(Stretcher *stretcher) {
    UnstretchedTail *tail = &stretcher->tail;
    if (!tail->sample || tail->fade.level < stretcher->fadeIn.level) {
        release(tail->sample);
        *tail = (UnstretchedTail){
            .sample = retain(stretcher->unstretched),
            .head = stretcher->feed,
            .step = stretcher->unstretchedStep,
            .fade = {stretcher->fadeIn.level, (float)(-1.0 / handOverFrames(stretcher))},
        };
    }
    release(stretcher->unstretched);
    stretcher->unstretched = NULL;
}

void stretcherStart(Stretcher *stretcher, const Head *head, double direction, double fadeIn) {
    if (stretcher->unstretched) {
        fadeOutUnstretched(stretcher);
    }
    stretcher->feed = *head;
    stretcher->step =
        limitStep(copysign(head->tape.sample->sampleRate / stretcher->outputRate, direction));
    stretcher->fadeIn =
        (StretcherFade){fadeIn >= 1.0 ? 0.0F : 1.0F, (float)(1.0 / fmax(fadeIn, 1.0))};
    if (stretcher->timePitch) {
        timePitchStart(stretcher->timePitch);
    } else {
        stretcher->unstretched = retain((Sample *)head->tape.sample);
        stretcher->unstretchedStep = stretcher->step;
        stretcher->unstretchedLead = 0.0;
    }
}

double stretcherLead(const Stretcher *stretcher) {
    if (stretcher->unstretched || !stretcher->timePitch) {
        return fabs(stretcher->unstretchedLead);
    }
    return timePitchLead(stretcher->timePitch) * fabs(stretcher->step);
}

void stretcherClear(Stretcher *stretcher) {
    dropUnstretched(stretcher);
    if (stretcher->timePitch) {
        timePitchClear(stretcher->timePitch);
    }
}

static void playFaded(Head *head, double step, StretcherFade *fade, Mix mix) {
    float envelope[BLOCK_FRAMES];
    for (int i = 0; i < mix.frames; i++) {
        envelope[i] = smoothStep(fade->level);
        fade->level = clampFloat(fade->level + fade->rise, 0.0F, 1.0F);
    }
    mix.envelope = envelope;
    headPlay(head, (Motion){step}, &mix);
}

static Mix mixInto(const Stretcher *stretcher, float *sound, int frames) {
    return (Mix){.out = sound,
                 .channels = stretcher->channels,
                 .frames = frames,
                 .gains = {1.0F, 1.0F},
                 .interpolation = stretcher->interpolation};
}

static void readFeed(void *context, float *const *planes, int frames) {
    Stretcher *stretcher = context;
    float sound[MAX_CHANNELS * BLOCK_FRAMES];
    Mix mix = mixInto(stretcher, sound, frames);
    mix.replaces = true;
    playFaded(&stretcher->feed, stretcher->step, &stretcher->fadeIn, mix);
    for (int c = 0; c < mix.channels; c++) {
        memcpy(planes[c], sound + c * BLOCK_FRAMES, (size_t)frames * sizeof(float));
    }
}

static void playStretched(Stretcher *stretcher, double speed, double semitones, Mix mix) {
    float *planes[MAX_CHANNELS];
    for (int c = 0; c < mix.channels; c++) {
        planes[c] = mix.out + c * BLOCK_FRAMES;
    }
    TimePitchInput input = {readFeed, stretcher, speed, semitones};
    timePitchRender(stretcher->timePitch, &input, planes, mix.frames);
}

static void playUnstretched(Stretcher *stretcher, double speed, double semitones, Mix mix) {
    double ratio =
        semitonesToRatio(clampDouble(semitones, -TIME_PITCH_SEMITONES, TIME_PITCH_SEMITONES));
    stretcher->unstretchedStep = limitStep(stretcher->step * ratio);
    stretcher->unstretchedLead += (ratio - speed) * stretcher->step * mix.frames;
    playFaded(&stretcher->feed, stretcher->unstretchedStep, &stretcher->fadeIn, mix);
}

static void playTail(UnstretchedTail *tail, Mix mix) {
    playFaded(&tail->head, tail->step, &tail->fade, mix);
    if (tail->fade.level <= 0.0F) {
        release(tail->sample);
        tail->sample = NULL;
    }
}

void stretcherPlay(Stretcher *stretcher, Head *head, Motion motion, double semitones,
                   const Mix *mix) {
    if (stretcher->unstretched && stretcher->timePitch && !stretcher->tail.sample) {
        stretcherStart(stretcher, head, stretcher->step, handOverFrames(stretcher));
    }
    double distance = motionDistance(motion, mix->frames);
    double speed = fabs(distance / mix->frames / stretcher->step);
    headMove(head, distance);

    float sound[MAX_CHANNELS * BLOCK_FRAMES] = {0};
    stretcher->interpolation = mix->interpolation;
    Mix own = mixInto(stretcher, sound, mix->frames);
    if (stretcher->unstretched) {
        playUnstretched(stretcher, speed, semitones, own);
    } else if (stretcher->timePitch) {
        playStretched(stretcher, speed, semitones, own);
    }
    if (stretcher->tail.sample) {
        playTail(&stretcher->tail, own);
    }

    Mix sum = *mix;
    mixClear(&sum);
    for (int c = 0; c < maxInt(own.channels, sum.channels); c++) {
        int channel = c % sum.channels;
        const float *plane = sound + c % own.channels * BLOCK_FRAMES;
        float *out = sum.out + channel * BLOCK_FRAMES;
        for (int i = 0; i < sum.frames; i++) {
            float gain = sum.gains[channel % 2] * (sum.envelope ? sum.envelope[i] : 1.0F);
            out[i] += plane[i] * gain;
        }
    }
}
