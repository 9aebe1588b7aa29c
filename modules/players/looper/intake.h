/* What a Looper has lately heard, and how fast its tape was moving then. It listens all the time,
 * as a take or a layer fades in before its bar. A `time` is a count of frames heard. */
#pragma once

#include "core/dsp/control.h"

#define LONGEST_LATENCY_SECONDS 0.5

/* It can be read this far behind the present, with the resampler's reach on either side. */
enum { INTAKE_LAG = 512, INTAKE_FRAMES = 2 * INTAKE_LAG };

/* The tape moves at the product. */
typedef struct {
    double tempo;
    Control knob;
} TapeSpeed;

typedef struct {
    int64_t heard;                     /* frames in all */
    float input[2][2 * INTAKE_FRAMES]; /* the latest, twice over so that any stretch is one piece */
    bool isWaking;                     /* what came before `wokeAt` may yet change */
    int64_t wokeAt;
    int64_t lastTurn; /* when the tape last halted or turned round */
    double speed;     /* the latest */
    int64_t steadyFrom;
    int speedCount;
    double *speeds; /* on the latest frames, but for those from `steadyFrom` on */
} Intake;

/* [control] */
void intakeInit(Intake *intake, double sampleRate);
void intakeDestroy(Intake *intake);

/* The rest are [audio]. */

/* For a new module's first frame, before which the tape is taken to have moved at `speed`. If a
 * sound may already be under way, and what comes in starts in mid-wave, that wave is continued
 * backwards. So a take has no step, and a hit stays whole. */
void intakeWake(Intake *intake, double speed, bool maybeUnderWay);

/* `lastTurns` is NULL, or gets `lastTurn` as it stands on each frame. */
void intakeHear(Intake *intake, const float *const sides[2], TapeSpeed speed, int frames,
                int64_t *lastTurns);

INLINE float intakeAt(const Intake *intake, int side, int64_t time) {
    return intake->input[side][time % INTAKE_FRAMES];
}

INLINE double intakeSpeedAt(const Intake *intake, int64_t time) {
    return time >= intake->steadyFrom ? intake->speed : intake->speeds[time % intake->speedCount];
}

/* The input at a time between two frames, filtered for a tape that moves at `speed`. */
void intakeRead(const Intake *intake, int64_t time, double fraction, double speed, float sides[2]);
