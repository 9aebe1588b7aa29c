/* One sounding of a sample: a hit, a grain or a loop. It does all the interpolation, fading and
 * speed arithmetic, for samples in memory and streamed ones alike.
 *
 *     Voice *voice = voicePoolTake(pool, event->offset);
 *     voiceStart(voice, &(VoiceSpec){.sample = sample, .outputRate = block->sampleRate,
 *                                    .speed = 1, .gains = {1, 1}, .delay = event->offset});
 *     ...
 *     clearOutput(block, OUT);
 *     voicePoolPlay(pool, &(VoiceBlock){block->out[OUT], 2, block->frames, interpolation});
 *
 * A circular buffer that is being recorded is a Sample that loops with no loopFade. Sinc reads up
 * to interpolationReach() frames ahead, so keep that far from the write head. */
#pragma once

#include "core/voice/overlap.h"
#include "core/voice/speed.h"

typedef enum { FADE_COSINE, FADE_LINEAR } FadeShape;

/* Whatever is left 0 is off, or the whole sample. */
typedef struct {
    Sample *sample; /* the voice keeps a reference until it ends */
    double outputRate;
    float gains[2]; /* left and right */

    /* In the sample's frames. */
    double from, to; /* `to` at or before `from` means the end */
    double skip;     /* starts this far in: after `from`, or backwards before the last frame */
    bool loops;
    double loopFade; /* mends a seam that would click; LOOP_FADE_SECONDS suits most */

    double speed;        /* 1 is the file's own pitch at any rate; negative is backwards */
    double acceleration; /* added to the speed on every output frame */

    /* In output frames, which need not be whole. */
    double delay;           /* from the first frame of the next block that is played */
    double length;          /* 0 is for ever if it loops, else to the region's edge; an edge
                               that would click and has no fadeOut then rings out for 5 ms */
    double fadeIn, fadeOut; /* inside the length; half of it each makes a Hann window */
    FadeShape fadeShape;

    /* Makes the region last `timescale` times as long at the same pitch, by overlapping windows
     * of `timescaleWindow` output frames. */
    double timescale, timescaleWindow;

    /* Plays through Rubber Band, which this voice has to itself until it ends. The speed then
     * leaves the pitch alone, and `pitch` gives it in semitones. See stretcher.h. */
    struct Stretcher *stretcher;
    double pitch;
} VoiceSpec;

/* Zeroed, it is silent. A player may set the first three between blocks, and move it in memory. */
typedef struct {
    double speed, pitch;
    float gains[2];

    Sample *sample; /* NULL once it has ended */
    double stepPerSpeed, acceleration;
    double steadySpeed; /* of the last block if that was plain varispeed at one speed, else NaN */
    double age;         /* in output frames; negative until it starts */
    double length, fadeIn, fadeOut;
    double steadyUntil;             /* the age from which its end needs attention */
    float riseSlope, fallSlope;     /* of the two fades, which may change until it first plays */
    double releaseEnd, releaseFade; /* the age at which a release reaches silence, or infinity */
    FadeShape fadeShape;
    bool endsAtEdge; /* so its length follows its speed */
    bool mayRingOut; /* its edge has no fade, and has yet to be looked at */
    struct Stretcher *stretcher;
    Head head;
    Overlap overlap;
    double ringOut, ringOutFade; /* how far it plays past its edge: now, and if it has to */
} Voice;

/* One block, as a voice sees it. */
typedef struct {
    float *out; /* channels lie BLOCK_FRAMES apart, as in a module's output */
    int channels, frames;
    Interpolation interpolation;
    const float *speeds; /* multiplies the speed, frame by frame; or NULL */
    const float *gains;  /* multiplies the gain, frame by frame; or NULL */
    bool replaces;       /* writes every frame, for effects to work on; else adds */

    /* For effects that come before the fades: if not NULL, the fades and the release are not
     * applied but written here, with 0 for frames outside the voice's life. */
    float *fades;
} VoiceBlock;

/* All [audio]. interpolateInit() must have been called, as voicePoolCreate does. */

/* Cuts off whatever the voice was playing. */
void voiceStart(Voice *voice, const VoiceSpec *spec);

/* Plays a block, and gives whether the voice goes on. One that has ended plays silence. */
bool voicePlay(Voice *voice, const VoiceBlock *block);

/* Fades out over `fade` frames from `offset` frames into the next block. A voice that has not
 * started by then never does. A second release can only bring the end closer. */
void voiceRelease(Voice *voice, int offset, double fade);

/* Ends it at once, with no fade. [control] too, once the audio thread is done with it. */
void voiceStop(Voice *voice);

INLINE bool voiceIsActive(const Voice *voice) {
    return voice->sample != NULL;
}

INLINE bool voiceIsReleased(const Voice *voice) {
    return voice->releaseEnd < INFINITY;
}

/* The frame of the sample that it plays next. */
INLINE double voicePosition(const Voice *voice) {
    return positionFrames(voice->head.at);
}
