/* HeadMark: gates from a playhead's position. */
#include "core/graph/contract/latch.h"
#include "core/graph/contract/module.h"
#include "core/voice/run.h"
#include "core/voice/speed.h"

enum { IN_HEAD };
enum { OUT_GATE, OUT_PAST };
enum { P_MARK, P_LENGTH };
enum { R_POSITION };

static const PortInfo inputs[] = {
    [IN_HEAD] = {"head", "The playhead to watch.", PORT_POSITION},
};

static const PortInfo outputs[] = {
    [OUT_GATE] = {"gate", "Opens on the frame where the head passes the mark, in either direction.",
                  .channels = 1, .stepped = true},
    [OUT_PAST] = {"past", "1 while the head is at or after the mark, else 0.", .channels = 1,
                  .stepped = true},
};

static const ParamInfo params[] = {
    [P_MARK] = {"mark", "The position to watch for.", .unit = "s", .max = LATEST_TIME,
                .instant = true},
    [P_LENGTH] = {"length", "How long the gate stays open.", PARAM_NUMBER, .unit = "s", .max = 3600,
                  .initial = 0.001},
};

static const ReadoutInfo readouts[] = {
    [R_POSITION] = {"position", "Where the head was on the last frame.", "s"},
};

typedef struct {
    bool wasRunning;
    double lastStep;
    int openFrames;
} HeadMark;

/* Whether the mark lies within the step that brought the head here. */
static bool hasJustPassed(const Run *run, double mark, double step) {
    const Region *region = &run->region;
    double beyond = positionPast(run->at, mark) * (step < 0.0 ? -1.0 : 1.0) + SAME_PLACE;
    if (region->edges == EDGES_LOOP && mark >= region->from && mark <= region->to) {
        beyond -= floor(beyond / regionLength(region)) * regionLength(region);
    }
    return beyond >= 0.0 && beyond < fabs(step);
}

/* [audio] */
static void processBlock(void *state, const Block *block) {
    HeadMark *self = state;
    int length = maxInt(1, (int)lround(block->param[P_LENGTH].value * block->sampleRate));
    Run run = {0};
    for (int i = 0; i < block->frames; i++) {
        run = cableReadFrame(block->in[IN_HEAD], i);
        double mark = paramPositionAt(&block->param[P_MARK], i) * run.rate;
        double step = self->wasRunning ? self->lastStep : run.motion.step;
        if (run.sounding && hasJustPassed(&run, mark, step)) {
            self->openFrames = length;
        }
        self->wasRunning = run.sounding;
        self->lastStep = run.motion.step;
        block->out[OUT_GATE][i] = self->openFrames > 0 ? 1.0F : 0.0F;
        self->openFrames = maxInt(self->openFrames - 1, 0);
        bool past = run.rate > 0.0F && positionPast(run.at, mark) > -SAME_PLACE;
        block->out[OUT_PAST][i] = past ? 1.0F : 0.0F;
    }
    publish(block, R_POSITION, run.rate > 0.0F ? positionFrames(run.at) / run.rate : 0.0);
}

const ModuleType headMarkModule = {
    .name = "HeadMark",
    .doc = "Gives a gate when a playhead passes a mark, to the frame however long the file.",
    .family = "Players",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .readouts = LIST_OF(readouts),
    .stateSize = sizeof(HeadMark),
    .processBlock = processBlock,
};
