/* Envelope: an ADSR whose stages take exactly their times. */
#include "core/dsp/control.h"
#include "core/dsp/fast_math.h"
#include "core/graph/contract/module.h"

enum { IN_GATE, IN_RETRIGGER };
enum { OUT_SIGNAL };
enum { P_ATTACK, P_DECAY, P_SUSTAIN, P_RELEASE, P_CURVE, P_ONE_SHOT, P_GAIN };
enum { M_TRIGGER, M_GATE_ON, M_GATE_OFF };
enum { R_LEVEL };

/* Below this the curve is a straight line to the ear, and its formula loses precision. */
static const float STRAIGHT = 0.05F;

/* Keeps rounding from making a stage one frame longer. */
static const double STAGE_END = 1.0 - 1e-7;

static const PortInfo inputs[] = {
    [IN_GATE] = {"gate", "Starts the attack as it rises to 0.5, and the release as it falls."},
    [IN_RETRIGGER] = {"retrigger", "Starts the attack again as it rises, even under a held gate."},
};

static const PortInfo outputs[] = {
    [OUT_SIGNAL] = {"output", "The envelope, from 0 to 1."},
};

static const ParamInfo params[] = {
    [P_ATTACK] = {"attack", "The time to rise to 1, from wherever the envelope is.", .unit = "s",
                  .max = 3600, .initial = 0.005},
    [P_DECAY] = {"decay", "The time to fall from 1 to the sustain level.", .unit = "s", .max = 3600,
                 .initial = 0.2},
    [P_SUSTAIN] = {"sustain", "The level while the gate is held. Drums want 0.", .max = 1,
                   .initial = 0.7},
    [P_RELEASE] = {"release", "The time to fall to 0 once the gate has closed.", .unit = "s",
                   .max = 3600, .initial = 0.3},
    [P_CURVE] = {"curve", "How decay and release fall: 0 is straight, and more is snappier.",
                 .max = 32, .initial = 5},
    [P_ONE_SHOT] = {"one_shot", "Makes each gate act as trigger(), however short or long it is.",
                    PARAM_SWITCH},
    [P_GAIN] = {"gain", "The height of the peak.", .min = -96000, .max = 96000, .initial = 1},
};

static const MethodInfo methods[] = {
    [M_TRIGGER] = {"trigger", "Plays the attack and the decay, then the release unless a gate is "
                              "held."},
    [M_GATE_ON] = {"gate_on", "Starts the attack and holds the gate open.", .letGoBy = "gate_off"},
    [M_GATE_OFF] = {"gate_off", "Lets go of the gate, which starts the release."},
};

static const ReadoutInfo readouts[] = {
    [R_LEVEL] = {"level", "Where the envelope is, from 0 to 1."},
};

typedef enum { STAGE_IDLE, STAGE_ATTACK, STAGE_DECAY, STAGE_SUSTAIN, STAGE_RELEASE } Stage;

typedef struct {
    Stage stage;
    double progress; /* through the stage, from 0 to 1 */
    float from, level;
    bool heldByMethod, heldByCable;
    bool gateWasHigh, retriggerWasHigh;
} Envelope;

/* [audio] */
INLINE void enter(Envelope *envelope, Stage stage) {
    envelope->stage = stage;
    envelope->progress = 0.0;
    envelope->from = envelope->level;
}

/* [audio] */
INLINE bool isHeld(const Envelope *envelope) {
    return envelope->heldByMethod || envelope->heldByCable;
}

/* [audio] */
INLINE void releaseUnlessHeld(Envelope *envelope) {
    if (!isHeld(envelope) && envelope->stage != STAGE_IDLE && envelope->stage != STAGE_RELEASE) {
        enter(envelope, STAGE_RELEASE);
    }
}

/* [audio] */
static void handleEvent(void *state, const Event *event, const Block *block) {
    Envelope *envelope = state;
    if (event->method != M_GATE_OFF) {
        envelope->heldByMethod |= event->method == M_GATE_ON && !paramOn(block, P_ONE_SHOT);
        enter(envelope, STAGE_ATTACK);
    } else if (envelope->heldByMethod || !paramOn(block, P_ONE_SHOT)) {
        envelope->heldByMethod = false;
        releaseUnlessHeld(envelope);
    }
}

/* [audio] */
INLINE void followGates(Envelope *envelope, const Block *block, int frame) {
    bool opens = gateRises(&envelope->gateWasHigh, block->in[IN_GATE][frame]);
    bool retriggers = gateRises(&envelope->retriggerWasHigh, block->in[IN_RETRIGGER][frame]);
    bool wasHeld = envelope->heldByCable;
    envelope->heldByCable = envelope->gateWasHigh && !paramOn(block, P_ONE_SHOT);
    if (opens || retriggers) {
        enter(envelope, STAGE_ATTACK);
    } else if (wasHeld && !envelope->heldByCable) {
        releaseUnlessHeld(envelope);
    }
}

/* A stage, as the parameters stand on one frame. */
typedef struct {
    double step; /* of progress, per frame: 0 if it doesn't end by itself */
    float from, to, curve;
    Stage next;
} Segment;

/* [audio] */
INLINE double stepFor(const Block *block, int timeParam, int frame) {
    double frames = paramAt(&block->param[timeParam], frame) * block->sampleRate;
    return frames > 1.0 ? 1.0 / frames : 1.0;
}

/* [audio] */
INLINE Segment segmentAt(const Envelope *envelope, const Block *block, int frame) {
    float from = envelope->from;
    float sustain = paramAt(&block->param[P_SUSTAIN], frame);
    float curve = paramAt(&block->param[P_CURVE], frame);
    switch (envelope->stage) {
    case STAGE_ATTACK:
        return (Segment){stepFor(block, P_ATTACK, frame), from, 1.0F, 0.0F, STAGE_DECAY};
    case STAGE_DECAY:
        return (Segment){stepFor(block, P_DECAY, frame), from, sustain, curve,
                         isHeld(envelope) ? STAGE_SUSTAIN : STAGE_RELEASE};
    case STAGE_SUSTAIN:
        return (Segment){.from = sustain, .to = sustain};
    case STAGE_RELEASE:
        return (Segment){stepFor(block, P_RELEASE, frame), from, 0.0F, curve, STAGE_IDLE};
    default:
        return (Segment){0};
    }
}

/* [audio] The frames after `start`. The curve is an exponential, lowered and stretched to arrive.
 */
INLINE void drawSegment(Segment segment, double start, float *out, int frames) {
    float height = segment.from - segment.to;
    if (segment.curve < STRAIGHT) {
        for (int i = 0; i < frames; i++) {
            out[i] = segment.to + height * (float)(1.0 - start - segment.step * (i + 1));
        }
        return;
    }
    float end = fastExp(-segment.curve);
    float scale = height / (1.0F - end);
    for (int i = 0; i < frames; i++) {
        float progress = (float)(start + segment.step * (i + 1));
        out[i] = segment.to + scale * (fastExp(-segment.curve * progress) - end);
    }
}

/* [audio] */
INLINE void runFrameByFrame(Envelope *envelope, const Block *block, float *restrict out) {
    for (int i = 0; i < block->frames; i++) {
        followGates(envelope, block, i);
        Segment segment = segmentAt(envelope, block, i);
        drawSegment(segment, envelope->progress, &envelope->level, 1);
        envelope->progress += segment.step;
        if (envelope->progress >= STAGE_END) {
            envelope->level = segment.to;
            enter(envelope, segment.next);
        }
        out[i] = envelope->level;
    }
}

/* [audio] Whether gates and parameters hold still, so that one segment may cover the block. */
INLINE bool isUndisturbed(const Envelope *envelope, const Block *block) {
    int changes = paramChanged(block, P_ONE_SHOT);
    for (int param = P_ATTACK; param <= P_CURVE; param++) {
        changes |= block->param[param].frames != NULL;
    }
    for (int i = 0; i < block->frames; i++) {
        changes |= (block->in[IN_GATE][i] >= 0.5F) != envelope->gateWasHigh;
        changes |= (block->in[IN_RETRIGGER][i] >= 0.5F) != envelope->retriggerWasHigh;
    }
    return !changes;
}

/* [audio] */
VECTORISED static void processBlock(void *state, const Block *block) {
    Envelope *envelope = state;
    float *out = block->out[OUT_SIGNAL];
    int frames = block->frames;
    Segment segment = segmentAt(envelope, block, 0);
    double end = envelope->progress + segment.step * frames;
    if (end < STAGE_END && isUndisturbed(envelope, block)) {
        drawSegment(segment, envelope->progress, out, frames);
        envelope->progress = end;
        envelope->level = out[frames - 1];
    } else {
        runFrameByFrame(envelope, block, out);
    }
    applyGain(out, CONTROL_OF(block->param[P_GAIN]), frames);
    publish(block, R_LEVEL, envelope->level);
}

const ModuleType envelopeModule = {
    .name = "Envelope",
    .doc = "An ADSR envelope, played by a gate or from Lua. A new note starts from the present "
           "level, so it never clicks.",
    .family = "Control",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .methods = LIST_OF(methods),
    .readouts = LIST_OF(readouts),
    .perChannel = true,
    .stateSize = sizeof(Envelope),
    .handleEvent = handleEvent,
    .processBlock = processBlock,
};
