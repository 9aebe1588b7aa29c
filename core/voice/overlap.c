#include "core/voice/overlap.h"

/* The lags span one period of a low note; in the sample's frames. */
enum { COMPARED_FRAMES = 256, LAGS = 512, SEARCHED_FRAMES = COMPARED_FRAMES + LAGS };

static const float TINY_ENERGY = 1e-12F;

/* How much worse than the nearest place the farthest counts, which keeps hits in time. */
static const float COST_OF_DISTANCE = 0.02F;

VECTORISED static int bestLag(const float *restrict wanted, const float *restrict searched) {
    float products[LAGS] = {0};
    float energies[LAGS] = {0};
    for (int i = 0; i < COMPARED_FRAMES; i++) {
        for (int lag = 0; lag < LAGS; lag++) {
            products[lag] += wanted[i] * searched[lag + i];
            energies[lag] += searched[lag + i] * searched[lag + i];
        }
    }
    int best = 0;
    float bestScore = 0.0F;
    for (int i = 0; i < LAGS; i++) {
        int lag = i - LAGS / 2;
        float nearness = 1.0F - COST_OF_DISTANCE * (float)(lag * lag) * 4.0F / (LAGS * LAGS);
        float score = nearness * products[i] / sqrtf(energies[i] + TINY_ENERGY);
        if (score > bestScore) {
            bestScore = score;
            best = lag;
        }
    }
    return best;
}

/* Windows outrun a slowed head, so the last ones hold back: they would run off the region's end. */
static int64_t placeOfWindow(const Overlap *overlap, const Head *head, double step) {
    const Region *region = &head->tape.region;
    if (region->edges != EDGES_OPEN) {
        return head->at.frame;
    }
    double done = positionPast(head->at, region->from);
    double left = -positionPast(head->at, region->to);
    double ahead = step < 0.0 ? done : left;
    double behind = step < 0.0 ? left : done;
    double reach = fmin(2.0 * overlap->hop * fabs(step), ahead * overlap->timescale) + LAGS / 2.0;
    double excess = clampDouble(reach - ahead, 0.0, fmax(behind - LAGS / 2.0, 0.0));
    return head->at.frame - (int64_t)copysign(ceil(excess), step);
}

/* A window that began blindly at the head would shift a held note's phase, and so its pitch. */
static void beginWindow(Overlap *overlap, Head *head, double step) {
    int64_t place = placeOfWindow(overlap, head, step);
    float wanted[COMPARED_FRAMES];
    float searched[SEARCHED_FRAMES];
    overlap->falling = overlap->rising;
    tapeReadSum(&head->tape, overlap->falling.frame - COMPARED_FRAMES / 2, COMPARED_FRAMES, wanted);
    tapeReadSum(&head->tape, place - SEARCHED_FRAMES / 2, SEARCHED_FRAMES, searched);
    Position start = {place + bestLag(wanted, searched), overlap->falling.fraction};
    overlap->rising = regionWrap(&head->tape.region, start);
    overlap->age = 0;
}

static void playWindow(Overlap *overlap, Head *head, bool rises, Motion motion, const Mix *mix) {
    float envelope[BLOCK_FRAMES];
    for (int i = 0; i < mix->frames; i++) {
        float risen = smoothStep((float)(overlap->age + i) / (float)overlap->hop);
        envelope[i] = (rises ? risen : 1.0F - risen) * (mix->envelope ? mix->envelope[i] : 1.0F);
    }
    Mix windowed = *mix;
    windowed.envelope = envelope;
    Position *window = rises ? &overlap->rising : &overlap->falling;
    Position slow = head->at;
    head->at = *window;
    headPlay(head, motion, &windowed);
    *window = head->at;
    head->at = slow;
}

void overlapPlay(Overlap *overlap, Head *head, Motion motion, const Mix *mix) {
    Mix sum = *mix;
    mixClear(&sum);
    for (int done = 0; done < sum.frames;) {
        Mix part = mixPart(&sum, done, minInt(sum.frames - done, overlap->hop - overlap->age));
        Motion rest = motionFrom(motion, done);
        playWindow(overlap, head, true, rest, &part);
        playWindow(overlap, head, false, rest, &part);
        headMove(head, motionDistance(rest, part.frames) / overlap->timescale);
        done += part.frames;
        overlap->age += part.frames;
        if (overlap->age == overlap->hop) {
            beginWindow(overlap, head, motionDistance(rest, part.frames) / part.frames);
        }
    }
}
