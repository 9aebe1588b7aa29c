/* One channel of a feedback delay, whose time glides like a tape's. Its memory is the caller's:
 * delayLineLength() zeroed floats. */
#pragma once

#include "core/dsp/control.h"
#include "core/dsp/delay_line.h"

/* The time may jump; the caller smooths the others. */
typedef struct {
    Control seconds;
    Control feedback; /* -1 to 1: repeat n + 1 is repeat n times this */
    Control damping;  /* 0 to 1: how much treble each repeat loses */
    Control lowcut;   /* Hz, or 0 */
} EchoControls;

typedef struct {
    DelayLine line;
    double sampleRate;
    double delay;      /* in frames, on its way to the time asked for */
    float lastSeconds; /* the time asked for a frame ago */
    float damped, bass;
    int silentFrames; /* how many of the newest frames in the line are 0 */
} Echo;

void echoInit(Echo *echo, double longestSeconds, double sampleRate);

/* [audio] */
void echoClear(Echo *echo, float *memory);

/* [audio] Writes the repeats alone, the first at full level. `wet` may be `in`. */
void echoProcess(Echo *echo, float *memory, const EchoControls *controls, const float *in,
                 float *wet, int frames);

/* [audio] Whether the line is empty. Until there is input again, echoProcess may be skipped. */
INLINE bool echoIsSilent(const Echo *echo) {
    return echo->silentFrames >= echo->line.length;
}
