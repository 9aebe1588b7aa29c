#include "modules/players/looper/scribe.h"

#include <string.h>

#include "core/base/memory.h"
#include "core/dsp/resampling/interpolate.h"

/* After a turn the voice meets the write head in half a lag, and the layer must be gone by then.
 * It comes back when the write head is past the turn and up to speed. */
enum { HASTE = 3, REST_AT_TURN = 2 * SCRIBE_LAG };

/* In frames of time: enough for a hurried fade and a block of each head, but less than a lag. */
enum { RIGHT_OF_WAY = SCRIBE_LAG / HASTE + 3 * BLOCK_FRAMES };

enum { SEAM_FRAMES = SCRIBE_LAG, SHORTEST_TAKE = 2 * SEAM_FRAMES };

Scribe *scribeCreate(Supply *supply, double sampleRate) {
    Scribe *scribe = allocateForAudio(sizeof *scribe);
    scribe->supply = supply;
    intakeInit(&scribe->intake, sampleRate);
    return scribe;
}

void scribeDestroy(Scribe *scribe) {
    for (int i = 0; i < scribe->passCount; i++) {
        release(scribe->passes[i].loop);
    }
    intakeDestroy(&scribe->intake);
    free(scribe);
}

static Region regionOf(const Loop *loop) {
    return (Region){0.0, (double)loop->sample.frames, .edges = EDGES_LOOP};
}

/* A frame of the left side, to write; the right is LOOP_PAGE_FRAMES on. NULL without memory. */
static float *cellAt(Scribe *scribe, Loop *loop, int64_t frame) {
    LoopPage *page = loopOwnPage(loop, frame);
    if (!page) {
        page = supplyTakePage(scribe->supply);
        if (!page) {
            return NULL;
        }
        loopAdoptPage(loop, frame, page);
    }
    return (float *)page->sides + frame % LOOP_PAGE_FRAMES;
}

/* Takes */

static void storeTake(Scribe *scribe, Pass *pass) {
    if (scribe->intake.isWaking) {
        return;
    }
    int64_t arrived = scribe->intake.heard - pass->latency - pass->start;
    for (; pass->stored < arrived && pass->stored < pass->loop->sample.frames; pass->stored++) {
        int64_t time = pass->start + pass->latency + pass->stored;
        float *cell = pass->stored < 0 ? NULL : cellAt(scribe, pass->loop, pass->stored);
        for (int c = 0; c < 2; c++) {
            if (pass->stored < 0) {
                pass->leadIn[c][SEAM_FRAMES + pass->stored] = intakeAt(&scribe->intake, c, time);
            } else if (cell) {
                cell[c * LOOP_PAGE_FRAMES] = intakeAt(&scribe->intake, c, time);
            }
        }
    }
}

/* Fades the take's end into what led up to its start. Where the end is still to come the lead-in
 * stands in for it, so that a voice can already tell how the loop opens. */
static void joinSeam(Scribe *scribe, const Pass *pass) {
    int64_t length = pass->loop->sample.frames;
    for (int i = 0; i < SEAM_FRAMES; i++) {
        int64_t frame = length - SEAM_FRAMES + i;
        bool standsIn = pass->stored < length;
        float *cell = standsIn && frame < pass->stored ? NULL : cellAt(scribe, pass->loop, frame);
        float share = standsIn ? 1.0F : smoothStep((float)(i + 1) / SEAM_FRAMES);
        for (int c = 0; cell && c < 2; c++) {
            float *side = cell + c * LOOP_PAGE_FRAMES;
            *side += (pass->leadIn[c][i] - *side) * share;
        }
    }
}

/* A take whose end will never come fades out where it stands. */
static void cutTakeShort(Scribe *scribe, Pass *pass) {
    int64_t length = pass->loop->sample.frames;
    for (int64_t frame = pass->stored - SEAM_FRAMES; frame < length; frame++) {
        float *cell = frame < 0 ? NULL : cellAt(scribe, pass->loop, frame);
        for (int c = 0; cell && c < 2; c++) {
            cell[c * LOOP_PAGE_FRAMES] *= smoothStep((float)(pass->stored - frame) / SEAM_FRAMES);
        }
    }
    pass->stored = length;
}

/* Gives whether it is finished. */
static bool runTake(Scribe *scribe, Pass *pass) {
    bool isOpen = pass->end == INT64_MAX;
    if (isOpen) {
        pass->loop->sample.frames = scribe->intake.heard - pass->start;
    }
    storeTake(scribe, pass);
    if (isOpen || pass->stored < pass->loop->sample.frames) {
        return false;
    }
    joinSeam(scribe, pass);
    return true;
}

/* Layers */

/* Writes each frame that the head passes during the input's frame at `time`. The level moves by
 * `change` on the way. */
static void dubFrame(Scribe *scribe, const Pass *pass, int64_t time, int change, float feedback) {
    Region region = regionOf(pass->loop);
    double speed = intakeSpeedAt(&scribe->intake, time - pass->latency);
    int direction = speed < 0.0 ? -1 : 1;
    int64_t frame = pass->at.frame + (direction > 0 && pass->at.fraction > 0.0);
    for (;; frame += direction) {
        double distance = fabs(positionPast(pass->at, (double)frame));
        if (distance >= fabs(speed)) {
            break;
        }
        double fraction = distance / fabs(speed);
        float level = smoothStep((float)(pass->level + change * fraction) / SCRIBE_LAG);
        float kept = 1.0F - level * (1.0F - feedback);
        float sides[2];
        intakeRead(&scribe->intake, time, fraction, speed, sides);
        float *cell = cellAt(scribe, pass->loop, regionWrap(&region, (Position){frame}).frame);
        for (int c = 0; cell && c < 2; c++) {
            cell[c * LOOP_PAGE_FRAMES] = cell[c * LOOP_PAGE_FRAMES] * kept + sides[c] * level;
        }
    }
}

static void stepLayer(Scribe *scribe, Pass *pass, int64_t time, int change, float feedback) {
    if (change > 0 || pass->level > 0) {
        loopDetach(pass->loop);
        dubFrame(scribe, pass, time, change, feedback);
    }
    Region region = regionOf(pass->loop);
    pass->at = regionWrap(
        &region, positionPlus(pass->at, intakeSpeedAt(&scribe->intake, time - pass->latency)));
    pass->level = minInt(maxInt(pass->level + change, 0), SCRIBE_LAG);
}

/* Fades a layer out from `time` on, ahead of its turn, with the input that the lag holds. */
static void hurryOut(Scribe *scribe, Pass *pass, int64_t time) {
    for (; pass->level > 0; time++) {
        stepLayer(scribe, pass, time, -HASTE, scribe->feedback);
    }
}

static bool keepsLayerWaiting(const Scribe *scribe, const Pass *pass, int64_t now) {
    const Pass *next = pass + 1;
    return next < scribe->passes + scribe->passCount && !next->isTake &&
           now - next->latency >= next->start && now - pass->latency >= pass->end;
}

/* Gives whether it is finished. Only the oldest pass may write a layer, which builds on the rest.
 */
static bool runLayer(Scribe *scribe, Pass *pass, const int64_t *lastTurns, Control feedback,
                     int frames) {
    bool isOldest = pass == scribe->passes;
    for (int i = 0; i < frames; i++) {
        int64_t now = scribe->intake.heard - frames + i;
        int64_t played = now - pass->latency;
        if (keepsLayerWaiting(scribe, pass, now)) {
            hurryOut(scribe, pass, now - SCRIBE_LAG);
        } else if (played >= pass->start) {
            int wanted = isOldest && played < pass->end ? 1 : -1;
            int change = played - lastTurns[i] < REST_AT_TURN ? -HASTE : wanted;
            stepLayer(scribe, pass, now - SCRIBE_LAG, change, controlAt(feedback, i));
        }
    }
    bool finished =
        isOldest && scribe->intake.heard - pass->latency >= pass->end && pass->level == 0;
    if (finished) {
        loopDetach(pass->loop);
    }
    return finished;
}

/* Passes */

static Pass *openPass(Scribe *scribe, Loop *loop, int latency, bool isTake) {
    Pass *pass = &scribe->passes[scribe->passCount++];
    *pass = (Pass){retain(loop), isTake, latency, scribe->intake.heard, INT64_MAX, -SEAM_FRAMES};
    return pass;
}

static void removePass(Scribe *scribe, int index) {
    Pass *pass = &scribe->passes[index];
    release(pass->loop);
    memmove(pass, pass + 1, (size_t)(--scribe->passCount - index) * sizeof *pass);
}

void scribeBeginTake(Scribe *scribe, Loop *loop, int latency) {
    openPass(scribe, loop, latency, true);
}

/* The write head starts where the playhead was, or would have been, a lag ago. */
void scribeBeginLayer(Scribe *scribe, Loop *loop, int latency, Position playhead) {
    double travelled = 0.0;
    for (int ago = 1; ago <= SCRIBE_LAG; ago++) {
        travelled += intakeSpeedAt(&scribe->intake, scribe->intake.heard - ago);
    }
    Region region = regionOf(loop);
    Pass *pass = openPass(scribe, loop, latency, false);
    pass->at = regionWrap(&region, positionPlus(playhead, -travelled));
}

bool scribeEnd(Scribe *scribe) {
    if (!scribeIsOpen(scribe)) {
        return true;
    }
    Pass *pass = &scribe->passes[scribe->passCount - 1];
    pass->end = scribe->intake.heard;
    if (!pass->isTake) {
        return true;
    }
    bool isKept = pass->stored >= SHORTEST_TAKE;
    if (isKept) {
        joinSeam(scribe, pass);
    }
    if (!isKept || pass->stored == pass->loop->sample.frames) {
        removePass(scribe, scribe->passCount - 1);
    }
    return isKept;
}

void scribeRun(Scribe *scribe, const float *const sides[2], TapeSpeed speed, Control feedback,
               int frames) {
    scribe->feedback = controlAt(feedback, frames - 1);
    if (scribe->passCount == 0) {
        intakeHear(&scribe->intake, sides, speed, frames, NULL);
        return;
    }
    int64_t lastTurns[BLOCK_FRAMES] = {0};
    intakeHear(&scribe->intake, sides, speed, frames, lastTurns);
    for (int i = 0; i < scribe->passCount; i++) {
        Pass *pass = &scribe->passes[i];
        if (pass->isTake ? runTake(scribe, pass)
                         : runLayer(scribe, pass, lastTurns, feedback, frames)) {
            removePass(scribe, i--);
        }
    }
}

/* The part of a take that is still to come, seam and all, lies between its end and what is in. */
static bool takeIsMissing(const Pass *pass, Position at, double ahead) {
    double length = (double)pass->loop->sample.frames;
    double whole = fmin((double)pass->stored, length - SEAM_FRAMES) - SHORTEST_REACH;
    double from = fmod(positionFrames(at), length);
    return fmin(from, from + ahead) < 0.0 || fmax(from, from + ahead) > whole;
}

bool scribeOwes(const Scribe *scribe, const Loop *loop, Position at, double ahead) {
    for (int i = 0; i < scribe->passCount; i++) {
        const Pass *pass = &scribe->passes[i];
        if (pass->isTake && loopShows(loop, pass->loop) && takeIsMissing(pass, at, ahead)) {
            return true;
        }
    }
    return false;
}

void scribeGiveWay(Scribe *scribe, const Loop *loop, Position at, bool isPlayhead) {
    for (int i = 0; i < scribe->passCount; i++) {
        Pass *pass = &scribe->passes[i];
        int64_t played = scribe->intake.heard - pass->latency;
        bool followsIt = isPlayhead && pass->end == INT64_MAX;
        if (pass->isTake || followsIt || played + BLOCK_FRAMES < pass->start ||
            !loopShows(loop, pass->loop)) {
            continue;
        }
        Region region = regionOf(pass->loop);
        double margin = RIGHT_OF_WAY * fabs(intakeSpeedAt(&scribe->intake, played - SCRIBE_LAG));
        if (fabs(regionDistance(&region, pass->at, at)) < margin) {
            hurryOut(scribe, pass, scribe->intake.heard - SCRIBE_LAG);
            pass->end = played < pass->end ? played : pass->end;
        }
    }
}

static void flushPass(Scribe *scribe, Pass *pass) {
    loopDetach(pass->loop);
    hurryOut(scribe, pass, scribe->intake.heard - SCRIBE_LAG);
    if (pass->isTake && pass->stored >= SHORTEST_TAKE) {
        if (pass->stored < pass->loop->sample.frames) {
            cutTakeShort(scribe, pass);
        }
        joinSeam(scribe, pass);
    }
}

void scribeFlush(Scribe *scribe) {
    while (scribe->passCount > 0) {
        flushPass(scribe, scribe->passes);
        removePass(scribe, 0);
    }
}

bool scribeCopy(Scribe *scribe, Loop *copy, Loop *loop) {
    const Pass *own = NULL;
    for (int i = 0; i < scribe->passCount; i++) {
        const Pass *pass = &scribe->passes[i];
        bool hasEnded = pass->end != INT64_MAX;
        if (hasEnded && (pass->loop != loop || scribe->intake.heard - pass->latency < pass->end)) {
            return false;
        }
        own = !own && pass->loop == loop ? pass : own;
    }
    loopFollow(copy, loop);
    loopDetach(copy);
    if (own) {
        Pass twin = *own;
        twin.loop = copy;
        flushPass(scribe, &twin);
    }
    return true;
}
