/* A straight line between two frames times a saw or a sine well, but not a square, whose edge is
 * matched to the band-limited step that drew it. Whatever doubt remains, as with a high note or a
 * gate that has whole frames only, is settled by the rhythm of the rises before. */
#include "core/dsp/waves/sync_timer.h"

#include <string.h>

#include "core/dsp/waves/blep.h"

enum { POINTS = SYNC_HISTORY + 1, NEWEST = SYNC_HISTORY };
enum { SEARCH_ROUNDS = 14, LONGEST_RHYTHM = 4096 };

/* The ages that an edge's middle may have, in frames, when it has just passed zero. */
static const float YOUNGEST_EDGE = -0.75F;
static const float OLDEST_EDGE = 1.75F;
static const float AGE_SPACING = 0.25F;

/* Changes of slope, as shares of the slope. */
static const float SHARP_BEND = 0.3F;

/* In frames. */
static const float HARMLESS_DOUBT = 0.001F;
static const float STEP_DOUBT = 0.15F; /* beyond which an edge is no lone step */
static const float GATE_DOUBT = 0.5F;
static const float DOUBT_PER_TWIST = 1.0F / 24.0F;
static const float DOUBT_PER_SHARP_TWIST = 1.0F / 8.0F;
static const float DOUBT_PER_MISFIT = 8.0F;

static const float DOUBT_KEPT = 0.99F;   /* from rise to rise */
static const double BROKEN_RHYTHM = 4.0; /* doubts off the line */
static const double LOWEST_PITCH_HZ = 20.0;
static const float ALMOST_ONE = 0.999999F;

typedef struct {
    float fraction, doubt;
} Estimate;

typedef struct {
    float age, base, height;
    float misfit; /* the sum of squares */
} Step;

/* The step of a given age that lies closest to the points. */
static Step fitStepAged(const float *points, float age) {
    float shape[POINTS];
    blepDrawStep(age - NEWEST, shape, POINTS);
    float meanShape = 0.0F;
    float meanPoint = 0.0F;
    for (int i = 0; i < POINTS; i++) {
        meanShape += shape[i] / POINTS;
        meanPoint += points[i] / POINTS;
    }
    float shared = 0.0F;
    float spread = 0.0F;
    for (int i = 0; i < POINTS; i++) {
        shared += (shape[i] - meanShape) * (points[i] - meanPoint);
        spread += (shape[i] - meanShape) * (shape[i] - meanShape);
    }
    Step step = {.age = age, .height = shared / spread};
    step.base = meanPoint - step.height * meanShape;
    for (int i = 0; i < POINTS; i++) {
        float miss = step.base + step.height * shape[i] - points[i];
        step.misfit += miss * miss;
    }
    return step;
}

static Step betterOf(Step a, Step b) {
    return b.misfit < a.misfit ? b : a;
}

static Step fitStep(const float *points) {
    Step best = fitStepAged(points, YOUNGEST_EDGE);
    for (int i = 1; YOUNGEST_EDGE + (float)i * AGE_SPACING <= OLDEST_EDGE; i++) {
        best = betterOf(best, fitStepAged(points, YOUNGEST_EDGE + (float)i * AGE_SPACING));
    }
    float reach = AGE_SPACING;
    for (int round = 0; round < SEARCH_ROUNDS; round++) {
        reach *= 0.5F;
        best = betterOf(best, betterOf(fitStepAged(points, best.age - reach),
                                       fitStepAged(points, best.age + reach)));
    }
    return best;
}

static Estimate estimateByStep(const float *points) {
    Step step = fitStep(points);
    float fraction = 0.5F;
    float reach = 0.5F;
    for (int round = 0; round < SEARCH_ROUNDS; round++) {
        reach *= 0.5F;
        float shape;
        blepDrawStep(step.age - 1.0F + fraction, &shape, 1);
        fraction += step.base + step.height * shape > 0.0F ? -reach : reach;
    }
    return (Estimate){fraction, DOUBT_PER_MISFIT * sqrtf(step.misfit) /
                                    (points[NEWEST] - points[NEWEST - 1])};
}

static Estimate estimate(const float *points, bool isPitched) {
    const float *now = points + NEWEST;
    float slope = now[0] - now[-1];
    float straight = -now[-1] / slope;
    if (now[-1] == now[-2]) {
        return isPitched ? (Estimate){0.5F, GATE_DOUBT} : (Estimate){straight};
    }
    float bend = (now[0] - 2.0F * now[-1] + now[-2]) / slope;
    float bendBefore = (now[-1] - 2.0F * now[-2] + now[-3]) / slope;
    float twist = fabsf(bend - bendBefore);
    if (fabsf(bend) + fabsf(bendBefore) <= SHARP_BEND) {
        return (Estimate){straight, DOUBT_PER_TWIST * twist};
    }
    Estimate byLine = {straight, fminf(DOUBT_PER_SHARP_TWIST * twist, GATE_DOUBT)};
    Estimate byStep = estimateByStep(points);
    return byStep.doubt < STEP_DOUBT ? byStep : byLine;
}

/* A running least-squares fit, smoothed once more. It never moves a rise further than its doubt, so
 * a pitch that changes is followed at once. */
static float settle(Rhythm *rhythm, Estimate rise, double framesSince) {
    rhythm->doubt = fmaxf(rise.doubt, rhythm->doubt * DOUBT_KEPT);
    double advance = rhythm->period - framesSince;
    double error = rise.fraction - (rhythm->fitted + advance);
    bool isBroken = !(fabs(error) <= BROKEN_RHYTHM * rhythm->doubt);
    if (isBroken || rhythm->doubt < HARMLESS_DOUBT) {
        double period = framesSince + rise.fraction - rhythm->fitted;
        *rhythm = (Rhythm){2, period, rise.fraction, rise.fraction, rise.doubt};
        return rise.fraction;
    }
    rhythm->rises = minInt(rhythm->rises + 1, LONGEST_RHYTHM);
    double count = rhythm->rises;
    double share = (4.0 * count - 2.0) / (count * (count + 1.0));
    rhythm->fitted += advance + share * error;
    rhythm->period += 6.0 / (count * (count + 1.0)) * error;
    rhythm->smoothed += advance;
    rhythm->smoothed += fmin(2.0 * share, 1.0) * (rhythm->fitted - rhythm->smoothed);
    float fraction = clampFloat((float)rhythm->smoothed, rise.fraction - rhythm->doubt,
                                rise.fraction + rhythm->doubt);
    rhythm->bias = clampFloat(rhythm->bias, fraction - 1.0F, fraction);
    return fraction - rhythm->bias;
}

static float timeRise(SyncTimer *timer, const float *points, int64_t framesSince,
                      double sampleRate) {
    bool isPitched = (double)framesSince * LOWEST_PITCH_HZ < sampleRate;
    if (!isPitched) {
        timer->rhythm = (Rhythm){0};
    }
    float fraction = settle(&timer->rhythm, estimate(points, isPitched), (double)framesSince);
    return clampFloat(fraction, 0.0F, ALMOST_ONE);
}

void syncTimerStart(SyncTimer *timer, float level) {
    *timer = (SyncTimer){.sinceRise = INT32_MAX};
    for (int i = 0; i < SYNC_HISTORY; i++) {
        timer->history[i] = level;
    }
}

INLINE bool risesAt(const float *points) {
    return (points[NEWEST - 1] <= 0.0F) & (points[NEWEST] > 0.0F);
}

VECTORISED void syncTimerRun(SyncTimer *timer, const float *signal, double sampleRate, float *rises,
                             int frames) {
    float line[SYNC_HISTORY + BLOCK_FRAMES];
    memcpy(line, timer->history, sizeof timer->history);
    memcpy(line + SYNC_HISTORY, signal, (size_t)frames * sizeof(float));
    memcpy(timer->history, line + frames, sizeof timer->history);
    int left = 0;
    for (int i = 0; i < frames; i++) {
        rises[i] = NO_RISE;
        left += risesAt(line + i);
    }
    for (int i = 0; left > 0; i++) {
        if (risesAt(line + i)) {
            left--;
            rises[i] = timeRise(timer, line + i, timer->sinceRise + i, sampleRate);
            timer->sinceRise = -i;
        }
    }
    timer->sinceRise += frames;
}
