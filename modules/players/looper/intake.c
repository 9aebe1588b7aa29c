#include "modules/players/looper/intake.h"

#include <string.h>

#include "core/base/memory.h"
#include "core/dsp/resampling/interpolate.h"
#include "core/voice/edge.h"

_Static_assert((int)INTAKE_LAG >= (int)LONGEST_REACH, "the resampler must not read the future");
_Static_assert(INTAKE_FRAMES >= INTAKE_LAG + LONGEST_REACH + BLOCK_FRAMES, "nor what is forgotten");

/* A tape slower than this would need a longer filter than the resampler has. */
static const double SLOWEST_FILTERED = 0.125;

/* One slower than this counts as standing still. */
static const double SLOWEST_DUB = 0.03;

/* On waking: how much is studied, and how far back it is continued. Both fit into the lag. */
enum { STUDIED_FRAMES = INTAKE_LAG / 2, CONTINUED_FRAMES = INTAKE_LAG / 2 - 32 };

/* A sound that falls by this much while it is studied is a hit. */
static const float HIT_FALL = 2.5F;

void intakeInit(Intake *intake, double sampleRate) {
    intake->speedCount = (int)ceil(LONGEST_LATENCY_SECONDS * sampleRate) + INTAKE_FRAMES;
    intake->speeds = allocateForAudio((size_t)intake->speedCount * sizeof(double));
    intake->heard = intake->speedCount; /* so that no look back goes below 0 */
}

void intakeDestroy(Intake *intake) {
    free(intake->speeds);
}

/* The sound */

VECTORISED static void store(Intake *intake, int side, int64_t time, const float *restrict sound,
                             int frames) {
    float *ring = intake->input[side];
    while (frames > 0) {
        int at = (int)(time % INTAKE_FRAMES);
        int count = minInt(frames, INTAKE_FRAMES - at);
        for (int i = 0; i < count; i++) {
            ring[at + i] = ring[at + i + INTAKE_FRAMES] = sound[i];
        }
        time += count;
        sound += count;
        frames -= count;
    }
}

void intakeWake(Intake *intake, double speed, bool maybeUnderWay) {
    memset(intake->input, 0, sizeof intake->input);
    intake->isWaking = maybeUnderWay;
    intake->wokeAt = intake->heard;
    intake->speed = speed;
    intake->steadyFrom = 0;
}

static void continueBackwards(Intake *intake, int side) {
    const float *first = intake->input[side] + intake->wokeAt % INTAKE_FRAMES;
    Edge start = edgeStudy(first, STUDIED_FRAMES, 1);
    Edge later = edgeStudy(first + STUDIED_FRAMES / 2, STUDIED_FRAMES / 2, 1);
    if (!edgeIsCut(&start) || start.peak > HIT_FALL * later.peak) {
        return;
    }
    float sound[CONTINUED_FRAMES];
    ringingWrite(&start.ringing, 1.0, 1.0, sound + CONTINUED_FRAMES - 1, CONTINUED_FRAMES, -1);
    for (int i = 0; i < CONTINUED_FRAMES; i++) {
        sound[i] *= smoothStep((float)(i + 1) / CONTINUED_FRAMES);
    }
    store(intake, side, intake->wokeAt - CONTINUED_FRAMES, sound, CONTINUED_FRAMES);
}

void intakeRead(const Intake *intake, int64_t time, double fraction, double speed, float sides[2]) {
    int64_t at = time % INTAKE_FRAMES;
    int64_t middle = at < INTAKE_LAG ? at + INTAKE_FRAMES : at;
    float read[2][BLOCK_FRAMES];
    interpolate(&(Resampling){.source = {intake->input[0] + middle, intake->input[1] + middle},
                              .out = {read[0], read[1]},
                              .gains = {1.0F, 1.0F},
                              .frames = 1,
                              .replaces = true,
                              .start = fraction,
                              .step = 1.0 / clampDouble(fabs(speed), SLOWEST_FILTERED, 1.0)});
    sides[0] = read[0][0];
    sides[1] = read[1][0];
}

/* The tape */

/* A speed that holds still is only written out when it changes, which is seldom. */
static void changeSpeed(Intake *intake, int64_t time, double speed) {
    int count = time - intake->steadyFrom < intake->speedCount ? (int)(time - intake->steadyFrom)
                                                               : intake->speedCount;
    for (int at = (int)((time - count) % intake->speedCount); count > 0; count--) {
        intake->speeds[at] = intake->speed;
        at = at + 1 < intake->speedCount ? at + 1 : 0;
    }
    intake->speed = speed;
    intake->steadyFrom = time;
}

/* A layer would end in a step where the tape halts or turns round, so those times are noted. */
static void followTape(Intake *intake, int64_t time, double speed) {
    if (fabs(speed) < SLOWEST_DUB || speed * intake->speed < 0.0) {
        intake->lastTurn = time;
    }
    if (speed != intake->speed) {
        changeSpeed(intake, time, speed);
    }
}

void intakeHear(Intake *intake, const float *const sides[2], TapeSpeed speed, int frames,
                int64_t *lastTurns) {
    double steady = speed.tempo * speed.knob.value;
    if (speed.knob.frames || lastTurns) {
        for (int i = 0; i < frames; i++) {
            followTape(intake, intake->heard + i,
                       speed.knob.frames ? speed.tempo * speed.knob.frames[i] : steady);
            if (lastTurns) {
                lastTurns[i] = intake->lastTurn;
            }
        }
    } else {
        followTape(intake, intake->heard, steady);
        followTape(intake, intake->heard + frames - 1, steady);
    }
    store(intake, 0, intake->heard, sides[0], frames);
    store(intake, 1, intake->heard, sides[1], frames);
    intake->heard += frames;
    if (intake->isWaking && intake->heard >= intake->wokeAt + STUDIED_FRAMES) {
        intake->isWaking = false;
        continueBackwards(intake, 0);
        continueBackwards(intake, 1);
    }
}
