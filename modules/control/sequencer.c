/* Sequencer: steps through a list of values. */
#include "core/dsp/pitch.h"
#include "core/dsp/random.h"
#include "core/graph/contract/step_clock.h"

enum { OUT_VALUE, OUT_FREQ, OUT_GATE };
enum { P_VALUES = STEP_CLOCK_PARAM_COUNT, P_GATES, P_ORDER, P_TRANSPOSE };
enum { R_STEP };
enum { ORDER_FORWARD, ORDER_BACKWARD, ORDER_PINGPONG, ORDER_RANDOM };
enum { GATE_REST, GATE_NOTE, GATE_TIE };

static const char *const orders[] = {"forward", "backward", "pingpong", "random", NULL};

static const PortInfo inputs[] = {STEP_CLOCK_INPUTS};

static const PortInfo outputs[] = {
    [OUT_VALUE] = {"value", "The value of the latest step that played.", .channels = 1,
                   .stepped = true},
    [OUT_FREQ] = {"frequency", "That value read as a MIDI note, in Hz.", .channels = 1,
                  .stepped = true},
    [OUT_GATE] = {"gate", "A gate for each step that plays.", .channels = 1, .stepped = true},
};

static const ParamInfo params[] = {
    STEP_CLOCK_PARAMS(0.25),
    [P_VALUES] = {"values", "One for each step: MIDI notes, or any other numbers.",
                  PARAM_NUMBER_LIST, .min = -1e6, .max = 1e6},
    [P_GATES] = {"gates",
                 "For each step, 0 rests, 1 plays, and 2 plays and ties into the next. "
                 "The list repeats at its own length.",
                 PARAM_NUMBER_LIST, .max = GATE_TIE},
    [P_ORDER] = {"order", "The way through the lists.", PARAM_CHOICE, .choices = orders},
    [P_TRANSPOSE] = {"transpose", "Is added to the value.", .unit = "semitones", .min = -127,
                     .max = 127, .instant = true},
};

static const ReadoutInfo readouts[] = {
    [R_STEP] = {"step", "The place in the values, from 1; or 0 before the first step."},
};

typedef struct {
    StepClock clock;
    int place; /* from 1 */
    int gate;
    float value;
    bool hasPlayed;
} Sequencer;

static int placeInOrder(const Block *block, int64_t step, int length) {
    switch (paramInt(block, P_ORDER)) {
    case ORDER_BACKWARD:
        return length - 1 - stepPlace(step, length);
    case ORDER_PINGPONG: {
        int there = stepPlace(step, maxInt(2 * (length - 1), 1));
        return there < length ? there : 2 * (length - 1) - there;
    }
    case ORDER_RANDOM:
        /* A sequence apart from that of `chance`. */
        return (int)(randomAt(~block->seed, (uint64_t)step) * length);
    default:
        return stepPlace(step, length);
    }
}

static int lengthOf(const Block *block, int list) {
    const ValueData *data = block->param[list].data;
    return data && data->count > 0 ? data->count : 1;
}

static double entryOf(const Block *block, int list, int64_t step, double otherwise) {
    const ValueData *data = block->param[list].data;
    if (!data || data->count == 0) {
        return otherwise;
    }
    return data->numbers[placeInOrder(block, step, data->count)];
}

/* [audio] A rest keeps the value, so that the last note's release stays in tune. */
static void beginStep(Sequencer *sequencer, const Block *block, Tick tick) {
    sequencer->place = 1 + placeInOrder(block, tick.step, lengthOf(block, P_VALUES));
    sequencer->gate =
        tick.plays ? (int)ceil(entryOf(block, P_GATES, tick.step, GATE_NOTE)) : GATE_REST;
    if (sequencer->gate != GATE_REST) {
        sequencer->value = (float)entryOf(block, P_VALUES, tick.step, 0.0);
        sequencer->hasPlayed = true;
    }
}

/* [audio] */
static void setTimingInfo(void *state, const TransportState *transport) {
    Sequencer *sequencer = state;
    bool halts = sequencer->clock.stepper.transport.playing && !transport->playing;
    if (halts && sequencer->gate == GATE_TIE) {
        sequencer->gate = GATE_NOTE; /* or it would hang */
    }
    stepClockFollow(&sequencer->clock, transport);
}

/* [audio] */
static void processBlock(void *state, const Block *block) {
    Sequencer *sequencer = state;
    Tick ticks[BLOCK_FRAMES];
    stepClockRun(&sequencer->clock, block, ticks);
    if (!sequencer->hasPlayed) {
        sequencer->value = (float)entryOf(block, P_VALUES, 0, 0.0);
    }
    float note = NAN;
    float hz = 0.0F;
    for (int i = 0; i < block->frames; i++) {
        if (ticks[i].starts) {
            beginStep(sequencer, block, ticks[i]);
        }
        float value = sequencer->value + paramAt(&block->param[P_TRANSPOSE], i);
        if (value != note) {
            note = value;
            hz = (float)noteToHz(note);
        }
        bool high = sequencer->gate == GATE_TIE || (sequencer->gate == GATE_NOTE && ticks[i].gate);
        block->out[OUT_VALUE][i] = value;
        block->out[OUT_FREQ][i] = hz;
        block->out[OUT_GATE][i] = high ? 1.0F : 0.0F;
    }
    publish(block, R_STEP, sequencer->place);
}

const ModuleType sequencerModule = {
    .name = "Sequencer",
    .doc = "Steps through a list of notes or values, with rests and ties.",
    .family = "Control",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .readouts = LIST_OF(readouts),
    .stateSize = sizeof(Sequencer),
    .setTimingInfo = setTimingInfo,
    .processBlock = processBlock,
};
