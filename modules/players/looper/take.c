#include "modules/players/looper/take.h"

#include "core/dsp/resampling/interpolate.h"

_Static_assert((int)TAKE_LAG >= (int)LONGEST_REACH, "the resampler must not read the future");
_Static_assert(HISTORY_FRAMES >= TAKE_LAG + LONGEST_REACH + BLOCK_FRAMES, "nor what is forgotten");

/* A tape slower than this would need a longer filter than the resampler has. */
static const double SLOWEST_FILTERED = 0.125;

/* One slower than this counts as standing still. */
static const double SLOWEST_DUB = 0.03;

/* After a turn the voice meets the write head in half a lag, and the layer must be gone by then.
 * It comes back when the write head is past the turn and up to speed. */
enum { HASTE_AT_TURN = 3, REST_AT_TURN = 2 * TAKE_LAG };

/* Where a frame of the input lies in the history, `ago` frames before the next to be heard. */
static int placeOf(const Take *take, int64_t ago) {
    return (int)((uint64_t)(take->heard - ago) % HISTORY_FRAMES);
}

void takeHear(Take *take, const float *const sides[2], const double *speeds, int frames) {
    for (int i = 0; i < frames; i++) {
        int at = placeOf(take, 0);
        for (int c = 0; c < 2; c++) {
            take->history[c][at] = take->history[c][at + HISTORY_FRAMES] = sides[c][i];
        }
        take->speeds[at] = speeds[i];
        take->heard++;
    }
}

static void storeUpTo(Take *take, int64_t end) {
    for (; take->stored < end; take->stored++) {
        int at = placeOf(take, take->length - take->stored);
        for (int c = 0; c < 2; c++) {
            take->sample->planes[c][TAKE_START + take->stored] = take->history[c][at];
        }
    }
}

void takeBegin(Take *take) {
    take->length = 0;
    take->stored = -TAKE_START;
    take->dubLevel = 0;
}

void takeRecord(Take *take, int frames) {
    take->length += frames;
    storeUpTo(take, take->length - TAKE_LAG);
}

int64_t takeRoom(const Take *take) {
    return take->sample->frames - TAKE_START - take->length;
}

void takeFlush(Take *take) {
    storeUpTo(take, take->length);
}

void takeClose(Take *take) {
    takeFlush(take);
    for (int c = 0; c < 2; c++) {
        const float *leadIn = take->sample->planes[c];
        float *end = take->sample->planes[c] + take->length;
        for (int i = 0; i < TAKE_START; i++) {
            end[i] += (leadIn[i] - end[i]) * smoothStep((float)(i + 1) / TAKE_START);
        }
    }
}

/* Puts the write head where the playhead was, or would have been, a lag ago. */
static void findDubHead(Take *take, Position playhead, int frames) {
    double travelled = 0.0;
    for (int i = 1; i <= TAKE_LAG; i++) {
        travelled += take->speeds[placeOf(take, frames + i)];
    }
    Region region = takeRegion(take);
    take->dubAt = regionWrap(&region, positionPlus(playhead, -travelled));
    take->dubIsInStep = true;
}

/* The input at a time between two frames, filtered for a tape that moves at `speed`. */
static void readInput(const Take *take, int at, double fraction, double speed, float sides[2]) {
    int middle = at < TAKE_LAG ? at + HISTORY_FRAMES : at;
    float read[2][BLOCK_FRAMES];
    interpolate(&(Resampling){.source = {take->history[0] + middle, take->history[1] + middle},
                              .out = {read[0], read[1]},
                              .gains = {1.0F, 1.0F},
                              .frames = 1,
                              .replaces = true,
                              .start = fraction,
                              .step = 1.0 / clampDouble(fabs(speed), SLOWEST_FILTERED, 1.0)});
    sides[0] = read[0][0];
    sides[1] = read[1][0];
}

/* Moves the write head on by one frame of the input, and writes each frame that it passes.
 * The level moves by `change` on the way. */
static void dubFrame(Take *take, int at, int change, float feedback) {
    Region region = takeRegion(take);
    double speed = take->speeds[at];
    int direction = speed < 0.0 ? -1 : 1;
    int64_t frame = take->dubAt.frame + (direction > 0 && take->dubAt.fraction > 0.0);
    for (;; frame += direction) {
        double distance = fabs(positionPast(take->dubAt, (double)frame));
        if (distance >= fabs(speed)) {
            break;
        }
        double fraction = distance / fabs(speed);
        float level = smoothStep((float)(take->dubLevel + change * fraction) / TAKE_LAG);
        float kept = 1.0F - level * (1.0F - feedback);
        float sides[2];
        readInput(take, at, fraction, speed, sides);
        int64_t wrapped = regionWrap(&region, (Position){frame}).frame;
        for (int c = 0; c < 2; c++) {
            float *cell = &take->sample->planes[c][wrapped];
            *cell = *cell * kept + sides[c] * level;
        }
    }
    take->dubAt = regionWrap(&region, positionPlus(take->dubAt, speed));
}

/* A layer would end in a step where the tape halts or turns round. */
static void watchForTurn(Take *take, int ago) {
    double speed = take->speeds[placeOf(take, ago)];
    bool turns = fabs(speed) < SLOWEST_DUB || speed * take->speeds[placeOf(take, ago + 1)] < 0.0;
    take->turnAhead = turns ? REST_AT_TURN : maxInt(take->turnAhead - 1, 0);
}

void takeDub(Take *take, Position playhead, bool dubs, Control feedback, int frames) {
    if (dubs && take->dubLevel == 0) {
        findDubHead(take, playhead, frames);
    }
    /* After the voice has jumped, the layer fades out along its old path before it starts anew. */
    int wanted = dubs && take->dubIsInStep ? 1 : -1;
    for (int i = 0; i < frames; i++) {
        watchForTurn(take, frames - i);
        int change = take->turnAhead > 0 ? -HASTE_AT_TURN : wanted;
        if (dubs || take->dubLevel > 0) {
            dubFrame(take, placeOf(take, TAKE_LAG + frames - i), change, controlAt(feedback, i));
        }
        take->dubLevel = minInt(maxInt(take->dubLevel + change, 0), TAKE_LAG);
    }
}
