/* A place in a cycle, and the plain waves as functions of it. A phase is an integer, so adding
 * steps to it rounds nothing: it cannot drift, however a run is cut into blocks. */
#pragma once

#include "core/dsp/control.h"
#include "core/dsp/fast_math.h"

/* The bits above a cycle leave room for a block's travel either way. */
typedef int64_t Phase;

enum { PHASE_BITS = 56, ANGLE_BITS = 32 };

#define FULL_CYCLE ((Phase)1 << PHASE_BITS)
#define HALF_CYCLE (FULL_CYCLE / 2)
#define QUARTER_CYCLE (FULL_CYCLE / 4)

/* The top of a phase: precise enough for a float, and it wraps by itself. */
typedef uint32_t Angle;

#define HALF_TURN ((Angle)1 << (ANGLE_BITS - 1))
#define QUARTER_TURN ((Angle)1 << (ANGLE_BITS - 2))

typedef enum { WAVE_SINE, WAVE_SAW, WAVE_SQUARE, WAVE_TRIANGLE } Wave;

#define WAVE_NAMES "sine", "saw", "square", "triangle"

INLINE Phase phaseWrap(Phase phase) {
    return phase & (FULL_CYCLE - 1);
}

INLINE Phase phaseOfCycles(double cycles) {
    return phaseWrap((Phase)((cycles - floor(cycles)) * (double)FULL_CYCLE));
}

/* A frame's step, at most half a cycle either way. It is rounded up, so that a cycle of a whole
 * number of frames ends on its last frame and not one later. */
INLINE Phase phaseStep(double cyclesPerFrame) {
    Phase step = (Phase)(clampDouble(cyclesPerFrame, -0.5, 0.5) * (double)FULL_CYCLE);
    return step + (step > 0);
}

INLINE Angle angleOf(Phase phase) {
    return (Angle)((uint64_t)phase >> (PHASE_BITS - ANGLE_BITS));
}

INLINE Phase phaseOfAngle(Angle angle) {
    return (Phase)angle << (PHASE_BITS - ANGLE_BITS);
}

/* Exactly angleOf(phase + steps × step) for up to a block of steps, in halves narrow enough to be
 * vectorised well. */
INLINE Angle angleAfter(Phase phase, Phase step, int steps) {
    const uint32_t below = (1U << (PHASE_BITS - ANGLE_BITS)) - 1;
    uint32_t rest = ((uint32_t)phase & below) + (uint32_t)steps * ((uint32_t)step & below);
    return angleOf(phase) + (uint32_t)steps * angleOf(step) + (rest >> (PHASE_BITS - ANGLE_BITS));
}

/* These two write each frame's angle from `phase` on, and give the phase after them. */
INLINE Phase anglesOfSteps(Angle *angles, Phase phase, Phase step, int frames) {
    for (int i = 0; i < frames; i++) {
        angles[i] = angleAfter(phase, step, i);
    }
    return phaseWrap(phase + step * frames);
}

INLINE Phase anglesOfFrequency(Angle *angles, Phase phase, Control hz, double sampleRate,
                               int frames) {
    if (!hz.frames) {
        return anglesOfSteps(angles, phase, phaseStep(hz.value / sampleRate), frames);
    }
    Phase steps[BLOCK_FRAMES];
    double secondsPerFrame = 1.0 / sampleRate;
    for (int i = 0; i < frames; i++) {
        steps[i] = phaseStep(hz.frames[i] * secondsPerFrame);
    }
    for (int i = 0; i < frames; i++) {
        angles[i] = angleOf(phase);
        phase += steps[i];
    }
    return phaseWrap(phase);
}

/* A phase that remembers its step, for work so light that waiting for a division would show.
 * Zeroed, it stands at the start of a cycle. */
typedef struct {
    Phase phase, step;
    double hz;
} Phasor;

INLINE Phase phasorStep(Phasor *phasor, double hz, double sampleRate) {
    if (hz != phasor->hz) {
        phasor->hz = hz;
        phasor->step = phaseStep(hz / sampleRate);
    }
    return phasor->step;
}

INLINE void phasorRun(Phasor *phasor, Control hz, double sampleRate, Angle *angles, int frames) {
    if (hz.frames) {
        phasor->phase = anglesOfFrequency(angles, phasor->phase, hz, sampleRate, frames);
    } else {
        Phase step = phasorStep(phasor, hz.value, sampleRate);
        phasor->phase = anglesOfSteps(angles, phasor->phase, step, frames);
    }
}

/* Like the sine, these start at 0 and rise. The saw falls from 1 to -1 at the half turn. */
INLINE float sawAt(Angle angle) {
    return (float)(int32_t)angle * (1.0F / (float)HALF_TURN);
}

INLINE float triangleAt(Angle angle) {
    return fabsf((float)(int32_t)(angle + QUARTER_TURN)) * (1.0F / (float)QUARTER_TURN) - 1.0F;
}

INLINE float sineAt(Angle angle) {
    return quarterSine(triangleAt(angle));
}

/* From -1 up to 1 over one turn. */
INLINE float rampAt(Angle angle) {
    return sawAt(angle + HALF_TURN);
}
