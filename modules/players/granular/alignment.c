#include "modules/players/granular/alignment.h"

enum { MATCH_FRAMES = 512, LAG_COUNT = 1024, SEARCHED_FRAMES = MATCH_FRAMES + LAG_COUNT };

/* Shorter grains have no pitch of their own, and are played for the buzz of their density. */
static const double SHORTEST_GRAIN_SECONDS = 0.02;

/* How long a group takes to be born. */
static const double SHARED_PART_OF_GRAIN = 0.25;
static const double LONGEST_SHARED_SECONDS = 0.025;

/* Likeness runs up to 1. A far match must be a little better than a near one. */
static const float LEAST_LIKENESS = 0.3F;
static const float COST_PER_LAG = 0.05F / LAG_COUNT;
static const double FAINTEST_ENERGY = 1e-12;

typedef struct {
    double frame;
    float likeness;
} Match;

/* From a frame onwards, or backwards. */
static void readMono(Tape *tape, int64_t from, int direction, int count, float *mono) {
    tapeReadSum(tape, direction > 0 ? from : from - (count - 1), count, mono);
    for (int i = 0; direction < 0 && i < count / 2; i++) {
        float early = mono[i];
        mono[i] = mono[count - 1 - i];
        mono[count - 1 - i] = early;
    }
}

static double energyOf(const float *sound) {
    double energy = 0.0;
    for (int i = 0; i < MATCH_FRAMES; i++) {
        energy += (double)sound[i] * sound[i];
    }
    return energy;
}

/* The correlation at each lag, over the mean of the two energies. */
VECTORISED static void measureLikeness(const float *model, const float *searched,
                                       float *restrict likeness) {
    for (int lag = 0; lag < LAG_COUNT; lag++) {
        likeness[lag] = 0.0F;
    }
    for (int i = 0; i < MATCH_FRAMES; i++) {
        for (int lag = 0; lag < LAG_COUNT; lag++) {
            likeness[lag] += model[i] * searched[i + lag];
        }
    }
    double energies = energyOf(model) + energyOf(searched);
    for (int lag = 0; lag < LAG_COUNT; lag++) {
        likeness[lag] *= (float)(2.0 / fmax(energies, FAINTEST_ENERGY));
        double entering = searched[lag + MATCH_FRAMES];
        energies += entering * entering - (double)searched[lag] * searched[lag];
    }
}

/* The best peak, placed between lags by a parabola; or NaN if the sound does not repeat. */
static Match bestLag(const float *likeness) {
    Match best = {NAN};
    float bestScore = LEAST_LIKENESS;
    for (int lag = 2; lag + 1 < LAG_COUNT; lag++) {
        float rise = likeness[lag] - likeness[lag - 1];
        float fall = likeness[lag] - likeness[lag + 1];
        float score = likeness[lag] - COST_PER_LAG * (float)lag;
        if (rise > 0.0F && fall >= 0.0F && score > bestScore) {
            bestScore = score;
            best = (Match){lag + 0.5 * (rise - fall) / (rise + fall), likeness[lag]};
        }
    }
    return best;
}

/* The place that sounds most like `model`, on one side of `start`. Silence is like anything. */
static Match findMatch(const Sample *sample, double model, double start, int side) {
    Tape tape;
    tapeLoad(&tape, sample, (Region){.to = (double)sample->frames, .edges = EDGES_LOOP});
    float modelSound[MATCH_FRAMES];
    readMono(&tape, llround(model), side, MATCH_FRAMES, modelSound);
    if (energyOf(modelSound) < FAINTEST_ENERGY) {
        return (Match){start, 1.0F};
    }
    float searched[SEARCHED_FRAMES];
    float likeness[LAG_COUNT];
    readMono(&tape, llround(start), side, SEARCHED_FRAMES, searched);
    measureLikeness(modelSound, searched, likeness);
    Match lag = bestLag(likeness);
    double frame = round(start) + side * lag.frame + (model - round(model));
    return (Match){isnan(frame) ? start : frame, lag.likeness};
}

bool canAlignGrain(const VoiceSpec *grain) {
    return grain->length >= SHORTEST_GRAIN_SECONDS * grain->outputRate;
}

static double sharedFrames(const VoiceSpec *grain) {
    return fmin(SHARED_PART_OF_GRAIN * grain->length, LONGEST_SHARED_SECONDS * grain->outputRate);
}

static double alignedStart(Alignment *latest, const VoiceSpec *grain, Origin origin, double start) {
    const Sample *sample = grain->sample;
    double reached = latest->start + latest->step * (origin.time - latest->born);
    double aside = remainder(reached - start, (double)sample->frames);
    if (latest->group.members < latest->group.size) {
        /* Not even a position that leaps gets a search of its own. */
        double farthest = FARTHEST_ALIGNMENT * sample->sampleRate;
        bool isInReach = fabs(aside) < farthest && (!origin.isLive || aside <= 0.0);
        latest->group.members++;
        return isInReach ? start + aside : start;
    }
    /* Those that share this search may gain on the write head. */
    double gained = fmax(grain->speed - origin.scanSpeed, 0.0) * sharedFrames(grain);
    double margin = origin.isLive ? gained : 0.0;
    Match match = findMatch(sample, reached, start - margin, origin.isLive ? -1 : 1);
    latest->group.members = 1;
    latest->group.likeness = match.likeness;
    return match.frame;
}

/* A skip counts from the end of the sample when a grain plays backwards. This turns either way. */
static double mirrored(const VoiceSpec *grain, double frame) {
    return grain->speed < 0.0 ? (double)grain->sample->frames - 1.0 - frame : frame;
}

Group alignGrain(Alignment *latest, VoiceSpec *grain, Origin origin) {
    double start = mirrored(grain, grain->skip);
    bool overlaps = latest->sample == grain->sample && latest->step * grain->speed > 0.0 &&
                    origin.time - latest->born < (1.0 - SHARED_PART_OF_GRAIN) * latest->length;
    latest->group.size =
        (int)ceil(snapFrames(sharedFrames(grain) * origin.density / grain->outputRate));
    if (overlaps) {
        start = alignedStart(latest, grain, origin, start);
        grain->skip = mirrored(grain, start);
    } else {
        latest->group.members = 1;
        latest->group.likeness = 1.0;
    }
    latest->sample = grain->sample;
    latest->start = start;
    latest->step = grain->speed * grain->sample->sampleRate / grain->outputRate;
    latest->born = origin.time;
    latest->length = grain->length;
    return latest->group;
}
