#include "core/graph/contract/step_clock.h"

#include "core/dsp/random.h"

void stepClockFollow(StepClock *clock, const TransportState *transport) {
    stepperFollow(&clock->stepper, transport);
    if (transport->jumped) {
        clock->origin = 0;
        clock->restarts = false;
        clock->nextStep = transport->lastCommand == TRANSPORT_STOP ? 0 : clock->nextStep;
    }
}

static void beginStep(StepClock *clock, const Block *block, int frame, int64_t step) {
    float chance = paramAt(&block->param[P_CHANCE], frame);
    clock->tick = (Tick){
        .step = step,
        .starts = true,
        .plays = randomUnit(block->seed, &clock->draws) < chance,
        .gate = true,
    };
    clock->nextStep = step + 1;
    clock->restarts = false;
}

static void watchReset(StepClock *clock, const float *reset, int frame) {
    if (reset && gateRises(&clock->resetHigh, reset[frame])) {
        clock->restarts = true;
    }
}

static void runOnCable(StepClock *clock, const Block *block, Tick *ticks) {
    for (int i = 0; i < block->frames; i++) {
        watchReset(clock, block->in[IN_RESET], i);
        clock->tick.starts = false;
        if (gateRises(&clock->clockHigh, block->in[IN_CLOCK][i])) {
            beginStep(clock, block, i, clock->restarts ? 0 : clock->nextStep);
        }
        clock->tick.gate = clock->clockHigh;
        ticks[i] = clock->tick;
    }
}

/* When the latest step's gate falls: at the latest, a frame before the next step or a wrap. */
static int64_t framesUntilFall(const Stepper *stepper, StepGrid grid, double width) {
    const TransportState *transport = &stepper->transport;
    double from = swungBeat(stepper->next - 1, grid.interval, grid.swing);
    double to = swungBeat(stepper->next, grid.interval, grid.swing);
    double limit = transport->looping ? fmin(to, transport->loopTo) : to;
    int64_t latest = transportFramesUntil(transport, limit) - 1;
    int64_t wanted = transportFramesUntil(transport, from + width * (to - from));
    return wanted < latest ? wanted : latest;
}

/* Frames over which the swing and the width stand still, with at most one step among them. Gives
 * how many it took. */
static int runStretch(StepClock *clock, const Block *block, const float *reset, int start,
                      int frames, Tick *ticks) {
    Stepper *stepper = &clock->stepper;
    StepGrid grid = {block->param[P_BEATS].value, paramAt(&block->param[P_SWING], start)};
    double width = paramAt(&block->param[P_WIDTH], start);
    bool interrupted = stepper->transport.jumped || !stepper->transport.playing;
    int64_t fall = interrupted ? 0 : framesUntilFall(stepper, grid, width);
    DueStep due = {.index = stepper->next - 1};
    bool steps = clock->overdue || stepperNext(stepper, grid, frames, &due);
    int taken = steps ? due.offset + 1 : frames;

    for (int i = 0; i < taken; i++) {
        watchReset(clock, reset, start + i);
        bool wasHigh = clock->tick.gate;
        bool isDue = steps && i == due.offset;
        clock->tick.starts = false;
        clock->tick.gate = wasHigh && i < fall && !isDue;

        /* After a seek the gate may still be high, and nobody would hear it rise. */
        clock->overdue = isDue && wasHigh;
        if (isDue && !wasHigh) {
            clock->origin = clock->restarts ? due.index : clock->origin;
            beginStep(clock, block, start + i, due.index - clock->origin);
        }
        ticks[start + i] = clock->tick;
    }
    return taken;
}

static void runOnTransport(StepClock *clock, const Block *block, const float *reset, Tick *ticks) {
    const TransportState first = clock->stepper.transport;
    bool moving = block->param[P_SWING].frames || block->param[P_WIDTH].frames;
    for (int start = 0; start < block->frames;) {
        clock->stepper.transport = transportStateAfter(&first, start);
        start += runStretch(clock, block, reset, start, moving ? 1 : block->frames - start, ticks);
    }
}

void stepClockRun(StepClock *clock, const Block *block, Tick ticks[BLOCK_FRAMES]) {
    if (inputIsPlugged(block, IN_CLOCK)) {
        runOnCable(clock, block, ticks);
    } else {
        runOnTransport(clock, block, block->in[IN_RESET], ticks);
    }
}

void stepClockRunOnTransport(StepClock *clock, const Block *block, Tick ticks[BLOCK_FRAMES]) {
    runOnTransport(clock, block, NULL, ticks);
}
