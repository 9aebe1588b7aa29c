/* A ring of past frames. The caller keeps the floats and hands them to every call, so a state that
 * holds both can be copied. */
#pragma once

#include "core/dsp/dsp.h"

/* The interpolator looks one frame ahead of the delay and two behind it. */
enum { SHORTEST_DELAY_FRAMES = 2, DELAY_MARGIN_FRAMES = 3 };

typedef struct {
    int length; /* of the memory, in floats */
    int head;   /* where the next frame goes */
} DelayLine;

/* The floats that a line needs. */
INLINE int delayLineLength(double longestSeconds, double sampleRate) {
    return (int)ceil(longestSeconds * sampleRate) + DELAY_MARGIN_FRAMES;
}

INLINE void delayLineWrite(DelayLine *line, float *memory, float sample) {
    memory[line->head] = sample;
    line->head = line->head + 1 < line->length ? line->head + 1 : 0;
}

/* Read before writing: a delay of 1 is the last frame written. */
INLINE float delayLineAt(const DelayLine *line, const float *memory, int delay) {
    int index = line->head - delay;
    return memory[index < 0 ? index + line->length : index];
}

/* Between frames, on a Catmull-Rom curve. No frequency gains, so feedback stays stable. */
INLINE float delayLineRead(const DelayLine *line, const float *memory, double delay) {
    int whole = (int)delay;
    float t = (float)(delay - whole);
    float from = delayLineAt(line, memory, whole);
    if (t == 0.0F) {
        return from;
    }
    float before = delayLineAt(line, memory, whole - 1);
    float to = delayLineAt(line, memory, whole + 1);
    float after = delayLineAt(line, memory, whole + 2);
    float slope = 0.5F * (to - before);
    float cubic = 0.5F * (after - before) + 1.5F * (from - to);
    float square = to - from - slope - cubic;
    return from + t * (slope + t * (square + t * cubic));
}
