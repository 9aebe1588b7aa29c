/* Changes speed and pitch independently, with Rubber Band. It is the one place where a speed
 * becomes a time ratio.
 *
 * It pulls its source, so a loop that wraps is just more input. What is heard at any frame is the
 * source at the sum of all speeds since the start: the start delay is hidden, and the stretcher is
 * steered towards that position, so it never drifts.
 *
 * Priming a stretcher takes longer than a device's buffer lasts. So for the first 25 ms after a
 * start the source is simply resampled to the pitch, while the priming is spread over those frames,
 * and the two are spliced where their waveforms agree. A start thus sounds on its own frame, with
 * its attack intact. The work is paced by frames alone, so live and offline output are the same. */
#pragma once

#include "core/base/shared.h"
#include "core/dsp/dsp.h"

#define TIME_PITCH_SLOWEST 0.25
#define TIME_PITCH_FASTEST 4.0
#define TIME_PITCH_SEMITONES 24.0

typedef enum {
    TIME_PITCH_FINER,
    TIME_PITCH_CHEAPER, /* a shorter window: about half the cost, and rougher in the bass */
} TimePitchQuality;

/* [audio] Writes the next 1 to BLOCK_FRAMES frames of the source, at the engine's rate and its own
 * speed, into one plane for each channel. It is read a few thousand frames ahead of the output. */
typedef void (*TimePitchRead)(void *context, float *const *planes, int frames);

typedef struct {
    TimePitchRead read;
    void *context;
    double speed;     /* clamped to the limits above; to play backwards, read backwards */
    double semitones; /* clamped too */
} TimePitchInput;

/* Begins with a Shared: let go of it with release(). */
typedef struct TimePitch TimePitch;

/* [not audio] Takes tens of milliseconds, since it makes Rubber Band do all its allocating now.
 * Silent until started. */
TimePitch *timePitchCreate(int channels, double sampleRate, TimePitchQuality quality);

/* [audio] Forgets the source read so far: the next frame rendered is the next frame read, at full
 * level. What was sounding fades out under it, over 5 ms. For a start, a retrigger or a seek. */
void timePitchStart(TimePitch *timePitch);

/* [audio] Falls silent at once, so that the next start has nothing to fade out. */
void timePitchClear(TimePitch *timePitch);

/* [audio] Writes 1 to BLOCK_FRAMES frames into one plane for each channel. */
void timePitchRender(TimePitch *timePitch, const TimePitchInput *input, float *const *planes,
                     int frames);

/* [audio] How many frames of the source have been read beyond the one to be heard next. */
double timePitchLead(const TimePitch *timePitch);
