/* Euclid: some pulses, spread as evenly as they can be over some steps. */
#include "core/graph/contract/step_clock.h"

enum { OUT_GATE, OUT_RESTS };
enum { P_PULSES = STEP_CLOCK_PARAM_COUNT, P_STEPS, P_ROTATE };
enum { MAX_STEPS = 64 };

static const PortInfo inputs[] = {STEP_CLOCK_INPUTS};

static const PortInfo outputs[] = {
    [OUT_GATE] = {"gate", "A gate for each pulse.", .channels = 1, .stepped = true},
    [OUT_RESTS] = {"rests", "A gate for each of the other steps.", .channels = 1, .stepped = true},
};

static const ParamInfo params[] = {
    STEP_CLOCK_PARAMS(0.25),
    [P_PULSES] = {"pulses", "How many of the steps play. With 1, it divides a clock.",
                  .max = MAX_STEPS, .initial = 3, .instant = true},
    [P_STEPS] = {"steps", "The length of the rhythm.", .min = 1, .max = MAX_STEPS, .initial = 8,
                 .instant = true},
    [P_ROTATE] = {"rotate", "Moves the rhythm this many steps earlier.", .min = -MAX_STEPS,
                  .max = MAX_STEPS, .instant = true},
};

typedef struct {
    StepClock clock;
    bool pulse;
} Euclid;

/* Copies of one run of steps, the first step in the lowest bit. */
typedef struct {
    uint64_t bits;
    int length, copies;
} Runs;

/* Bjorklund's algorithm, which starts each rhythm where the mini-notation's (3,8) does: keep
 * appending a spare run to each main run, until there is at most one of either. */
static bool isPulse(int pulses, int steps, int place) {
    Runs front = {.bits = 1, .length = 1, .copies = pulses};
    Runs spare = {.bits = 0, .length = 1, .copies = steps - pulses};
    while (minInt(front.copies, spare.copies) > 1) {
        Runs joined = {front.bits | spare.bits << front.length, front.length + spare.length,
                       minInt(front.copies, spare.copies)};
        spare = front.copies > spare.copies ? front : spare;
        spare.copies -= joined.copies;
        front = joined;
    }
    int frontSteps = front.length * front.copies;
    return place < frontSteps ? front.bits >> place % front.length & 1U
                              : spare.bits >> (place - frontSteps) % spare.length & 1U;
}

static int wholeAt(const Block *block, int param, int frame) {
    return (int)lroundf(paramAt(&block->param[param], frame));
}

/* [audio] */
static void setTimingInfo(void *state, const TransportState *transport) {
    Euclid *euclid = state;
    stepClockFollow(&euclid->clock, transport);
}

/* [audio] */
static void processBlock(void *state, const Block *block) {
    Euclid *euclid = state;
    Tick ticks[BLOCK_FRAMES];
    if (!block->param[P_STEPS].frames &&
        paramRestsAbove(block, P_PULSES, wholeAt(block, P_STEPS, 0) + 0.5)) {
        remark(block->remarks, "has its pulses cut short to the number of steps");
    }
    stepClockRun(&euclid->clock, block, ticks);
    for (int i = 0; i < block->frames; i++) {
        if (ticks[i].starts) {
            int steps = wholeAt(block, P_STEPS, i);
            int pulses = minInt(wholeAt(block, P_PULSES, i), steps);
            int place = stepPlace(ticks[i].step + wholeAt(block, P_ROTATE, i), steps);
            euclid->pulse = ticks[i].plays && isPulse(pulses, steps, place);
        }
        block->out[OUT_GATE][i] = ticks[i].gate && euclid->pulse ? 1.0F : 0.0F;
        block->out[OUT_RESTS][i] = ticks[i].gate && !euclid->pulse ? 1.0F : 0.0F;
    }
}

const ModuleType euclidModule = {
    .name = "Euclid",
    .doc = "A rhythm of some pulses spread evenly over some steps.",
    .family = "Control",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .stateSize = sizeof(Euclid),
    .setTimingInfo = setTimingInfo,
    .processBlock = processBlock,
};
