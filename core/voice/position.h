/* A place in a sample, as fine after twelve hours as on the first frame. */
#pragma once

#include "core/dsp/dsp.h"

typedef struct {
    int64_t frame;
    double fraction; /* from 0 up to 1 */
} Position;

INLINE Position positionPlus(Position position, double frames) {
    double whole = floor(frames);
    double fraction = position.fraction + (frames - whole);
    int carry = (int)fraction;
    return (Position){position.frame + (int64_t)whole + carry, fraction - carry};
}

INLINE Position positionAt(double frames) {
    return positionPlus((Position){0}, frames);
}

/* How far it lies past `frames`. */
INLINE double positionPast(Position position, double frames) {
    return ((double)position.frame - frames) + position.fraction;
}

INLINE double positionMinus(Position a, Position b) {
    return (double)(a.frame - b.frame) + (a.fraction - b.fraction);
}

INLINE double positionFrames(Position position) {
    return positionPast(position, 0.0);
}

/* Takes the rounding error off a count that was meant to be whole, as 0.1 s × 48000 is. */
INLINE double snapFrames(double frames) {
    const double tolerance = 1e-5;
    double whole = floor(frames + 0.5);
    return fabs(frames - whole) < tolerance ? whole : frames;
}
