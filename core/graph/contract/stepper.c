#include "core/graph/contract/stepper.h"

void stepperFollow(Stepper *stepper, const TransportState *transport) {
    stepper->transport = *transport;
    if (transport->jumped) {
        stepper->interval = 0.0;
    }
}

static int64_t framesUntilStep(const Stepper *stepper, StepGrid grid, int64_t index) {
    return transportFramesUntil(&stepper->transport, swungBeat(index, grid.interval, grid.swing));
}

/* Swing may have kept the step before the next straight one waiting. */
static void findPlace(Stepper *stepper, StepGrid grid) {
    int64_t straight = transportNextStep(&stepper->transport, grid.interval);
    stepper->next = framesUntilStep(stepper, grid, straight - 1) >= 0 ? straight - 1 : straight;
    stepper->interval = grid.interval;
}

bool stepperNext(Stepper *stepper, StepGrid grid, int frames, DueStep *step) {
    if (!stepper->transport.playing) {
        return false;
    }
    /* A step that less swing has left behind plays at once, but a backlog is dropped. */
    if (stepper->interval != grid.interval ||
        framesUntilStep(stepper, grid, stepper->next + 1) < 0) {
        findPlace(stepper, grid);
    }
    int64_t offset = framesUntilStep(stepper, grid, stepper->next);
    if (offset >= frames) {
        return false;
    }
    *step = (DueStep){.index = stepper->next++, .offset = offset > 0 ? (int)offset : 0};
    return true;
}
