#include "core/voice/run.h"

#include <string.h>

typedef struct {
    Position at;
    double step;
    double from, to, fade;
    float rate, jumpFade;
    Edges edges;
    bool sounding, leaving;
} CableFrame;
_Static_assert(sizeof(CableFrame) == CABLE_FRAME_BYTES, "a frame must fill its place on a cable");

void cableWrite(float *cable, int first, const Run *run) {
    const Region *region = &run->region;
    CableFrame frame = {run->at,   0.0,           region->from,  region->to,    region->fade,
                        run->rate, run->jumpFade, region->edges, run->sounding, run->leaving};
    for (int i = 0; i < run->frames; i++) {
        frame.step = motionStep(run->motion, i);
        memcpy((char *)cable + (size_t)(first + i) * sizeof frame, &frame, sizeof frame);
        frame.at = regionWrap(region, positionPlus(frame.at, frame.step));
    }
}

Run cableReadFrame(const float *cable, int frame) {
    CableFrame read = {0};
    if (cable) {
        memcpy(&read, (const char *)cable + (size_t)frame * sizeof read, sizeof read);
    }
    return (Run){.at = read.at,
                 .motion = {read.step},
                 .frames = 1,
                 .sounding = read.sounding,
                 .region = {read.from, read.to, read.fade, read.edges},
                 .rate = read.rate,
                 .jumpFade = read.jumpFade,
                 .leaving = read.leaving};
}

static bool follows(const Run *next, const Run *last) {
    Position expected = positionPlus(last->at, last->motion.step);
    return next->sounding == last->sounding && next->rate == last->rate &&
           regionsEqual(&next->region, &last->region) &&
           fabs(regionDistance(&next->region, expected, next->at)) < SAME_PLACE;
}

Run cableRead(const float *cable, int first, int end, double steps[BLOCK_FRAMES]) {
    Run run = cableReadFrame(cable, first);
    Run last = run;
    steps[0] = run.motion.step;
    for (; first + run.frames < end; run.frames++) {
        Run next = cableReadFrame(cable, first + run.frames);
        if (!follows(&next, &last)) {
            break;
        }
        steps[run.frames] = next.motion.step;
        if (next.motion.step != run.motion.step) {
            run.motion.steps = steps;
        }
        last = next;
    }
    return run;
}

Run runAtRate(Run run, double rate, double steps[BLOCK_FRAMES]) {
    if (run.rate == rate || run.rate == 0.0F) {
        return run;
    }
    double ratio = rate / run.rate;
    run.at = positionAt(snapFrames(positionFrames(run.at) * ratio));
    run.region.from = snapFrames(run.region.from * ratio);
    run.region.to = snapFrames(run.region.to * ratio);
    run.region.fade *= ratio;
    if (regionLength(&run.region) < 1.0) {
        run.region.edges = EDGES_OPEN;
    }
    run.motion.step = limitStep(run.motion.step * rate / run.rate);
    if (run.motion.steps) {
        for (int i = 0; i < run.frames; i++) {
            steps[i] = limitStep(run.motion.steps[i] * ratio);
        }
        run.motion.steps = steps;
    }
    run.rate = (float)rate;
    return run;
}
