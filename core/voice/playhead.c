#include "core/voice/playhead.h"

/* Under nine cents, and spread over at least this many output frames. */
static const double LARGEST_TRIM = 0.005;
static const double SHORTEST_TRIM = 12000.0;

static bool loops(const Playhead *playhead) {
    return playhead->region.edges == EDGES_LOOP;
}

static double lastFrame(const Region *region) {
    return fmax(region->to - 1.0, region->from);
}

static bool isOffEdge(const Region *region, Position at, double step) {
    return step < 0.0 ? positionPast(at, region->from) < 0.0 : positionPast(at, region->to) >= 0.0;
}

double playheadStart(const Playhead *playhead, double cue, double step) {
    const Region *region = &playhead->region;
    if (isnan(cue)) {
        return step < 0.0 ? lastFrame(region) : region->from;
    }
    return clampDouble(snapFrames(cue), region->from, step < 0.0 ? lastFrame(region) : region->to);
}

void playheadCue(Playhead *playhead, double cue, double step) {
    playhead->at = regionWrap(&playhead->region, positionAt(playheadStart(playhead, cue, step)));
    playhead->parked = 0;
    playhead->opening = step < 0.0 && isnan(cue);
    playhead->debt = 0.0;
}

/* A head that has yet to reach the range goes to its near edge. One that is past it wraps, or
 * parks on its next frame. */
static void bringInside(Playhead *playhead, double step) {
    const Region *region = &playhead->region;
    if (isOffEdge(region, playhead->at, step < 0.0 ? 1.0 : -1.0)) {
        playhead->at = positionAt(playheadStart(playhead, NAN, step));
    }
    playhead->at = regionWrap(region, playhead->at);
}

void playheadSetRegion(Playhead *playhead, Region region, double step) {
    if (regionsEqual(&region, &playhead->region)) {
        return;
    }
    playhead->region = region;
    if (!playhead->parked) {
        bringInside(playhead, step);
    } else if (loops(playhead)) {
        playheadCue(playhead, NAN, step);
    }
}

void playheadAim(Playhead *playhead, Position target, double tolerance, double step) {
    target = regionWrap(&playhead->region, target);
    double error = regionDistance(&playhead->region, playhead->at, target);
    playhead->debt = 0.0;
    if (playhead->parked && isOffEdge(&playhead->region, target, step)) {
        return;
    }
    if (playhead->parked || fabs(error) > tolerance) {
        playhead->at = target;
        playhead->parked = 0;
        bringInside(playhead, step);
    } else if (fabs(error) > SAME_PLACE) {
        playhead->debt = error;
        playhead->trim = fabs(error) / SHORTEST_TRIM;
    }
}

double playheadTakeTrim(Playhead *playhead, double step, int frames) {
    double most = fmin(playhead->trim, LARGEST_TRIM * fabs(step)) * frames;
    double paid = clampDouble(playhead->debt, -most, most);
    playhead->debt -= paid;
    return paid / frames;
}

Run playheadHold(const Playhead *playhead, int frames) {
    return (Run){.at = playhead->at, .frames = frames, .region = playhead->region};
}

/* A loop's fade lies before its end, but a head that sets off from there has no seam behind it.
 * Until it is clear, readers are told that there is no loop. */
static bool isOpening(const Playhead *playhead, double step) {
    const Region *region = &playhead->region;
    double margin = region->fade + LONGEST_REACH + 2 * BLOCK_FRAMES * fabs(step);
    double travelled = -positionPast(playhead->at, region->to) - BLOCK_FRAMES * step;
    return step < 0.0 && travelled < fmin(margin - BLOCK_FRAMES * step, regionLength(region) / 2.0);
}

static int framesBeforeEdge(const Playhead *playhead, Motion motion, int frames) {
    const Region *region = &playhead->region;
    Position last = positionPlus(playhead->at, motion.step * frames);
    if (!motion.steps && !isOffEdge(region, last, motion.step) &&
        !isOffEdge(region, playhead->at, motion.step)) {
        return frames;
    }
    double travel = 0.0;
    for (int i = 0; i < frames; i++) {
        double step = motionStep(motion, i);
        if (isOffEdge(region, positionPlus(playhead->at, travel), step)) {
            return i;
        }
        travel += step;
    }
    return frames;
}

static int framesParked(const Playhead *playhead, Motion motion, int frames) {
    int parked = 0;
    while (parked < frames && motionStep(motion, parked) * playhead->parked >= 0.0) {
        parked++;
    }
    return parked;
}

Run playheadRun(Playhead *playhead, Motion motion, int frames) {
    double step = motionStep(motion, 0);
    if (playhead->parked) {
        int parked = framesParked(playhead, motion, frames);
        if (parked > 0) {
            return playheadHold(playhead, parked);
        }
        playheadCue(playhead, positionFrames(playhead->at), step);
    }
    int moving = loops(playhead) ? frames : framesBeforeEdge(playhead, motion, frames);
    if (moving == 0) {
        playhead->parked = step < 0.0 ? -1 : 1;
        playhead->at = positionAt(step < 0.0 ? playhead->region.from : playhead->region.to);
        return playheadHold(playhead, 1);
    }
    Run run = {playhead->at, motion, moving, true, playhead->region};
    playhead->opening = playhead->opening && loops(playhead) && isOpening(playhead, step);
    if (playhead->opening) {
        run.region.edges = EDGES_RING;
    }
    playhead->at =
        regionWrap(&playhead->region, positionPlus(playhead->at, motionDistance(motion, moving)));
    return run;
}
