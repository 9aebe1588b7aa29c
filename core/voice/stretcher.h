/* Plays a tape through Rubber Band. Its own head reads ahead at the file's own speed, while the
 * player's head moves silently at the speed that is heard and so keeps the position.
 *
 * Rubber Band is slow to set up, so live that is an errand. A sound that is due before it is done
 * starts unstretched, at the right pitch, and is crossfaded to its place afterwards. */
#pragma once

#include "core/voice/head.h"
#include "core/voice/time_pitch.h"

typedef struct {
    float level, rise;
} StretcherFade;

/* An unstretched sound that fades out. */
typedef struct {
    Sample *sample; /* a reference, or NULL when it is over */
    Head head;
    double step;
    StretcherFade fade;
} UnstretchedTail;

typedef struct Stretcher {
    Shared shared;
    _Atomic(TimePitch *) timePitch; /* NULL until it is set up */
    int channels;
    TimePitchQuality quality;
    double outputRate;
    Head feed;
    double step; /* the feed's: the file's rate over the engine's, negative if backwards */
    Interpolation interpolation;
    StretcherFade fadeIn;

    Sample *unstretched; /* a reference to the feed's sample, while the feed itself is heard */
    double unstretchedStep, unstretchedLead;
    UnstretchedTail tail;
} Stretcher;

/* [control] A shared object, for one sound at a time. It is slow to make and takes megabytes, so
 * make few, only for the Rubber Band engine, and keep them across edits. Samples with another
 * number of channels are spread or folded to it. */
Stretcher *stretcherCreate(int channels, double sampleRate, TimePitchQuality quality);

/* [control] The same for a session that is playing: it returns at once, and is set up later. */
Stretcher *stretcherOrder(int channels, double sampleRate, TimePitchQuality quality);

/* The rest are [audio]. */

/* The nearest speed that Rubber Band can play. */
INLINE double stretchableSpeed(double speed) {
    return copysign(clampDouble(fabs(speed), TIME_PITCH_SLOWEST, TIME_PITCH_FASTEST), speed);
}

/* Plays on from where `head` is, whose sample the caller keeps alive, backwards if `direction` is
 * negative. The sound fades in over `fadeIn` frames, and whatever was playing fades out. */
void stretcherStart(Stretcher *stretcher, const Head *head, double direction, double fadeIn);

/* How many of the sample's frames have been read but not yet heard. */
double stretcherLead(const Stretcher *stretcher);

/* Forgets the last sound, so that the next start has nothing to fade out. */
void stretcherClear(Stretcher *stretcher);

/* Plays at the speed of the motion, in the direction of the start, and moves `head` along. */
void stretcherPlay(Stretcher *stretcher, Head *head, Motion motion, double semitones,
                   const Mix *mix);
