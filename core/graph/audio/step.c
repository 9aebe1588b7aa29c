/* The slow path of a step. The slice is cut at each of the module's events, so that every one
 * lands on its frame and the module itself needs no code for that. */
#include "core/graph/audio/step.h"

#include <string.h>

#include "core/graph/contract/keyboard.h"

/* A lane's block, moved along to a part of the slice. */
typedef struct {
    Block block;
    const float *in[MAX_PORTS];
    float *out[MAX_PORTS];
    Param *params;
} Part;

static int framesToFloats(PortKind kind, int frames) {
    return kind == PORT_POSITION ? frames * (POSITION_FRAME_BYTES / (int)sizeof(float)) : frames;
}

/* `knobs` are the parameters before modulation. */
static void makePart(Part *part, const Step *step, int lane, const Param *knobs, int start) {
    const ModuleType *type = step->type;
    const Block *whole = &step->lanes[lane].block;
    for (int i = 0; i < type->inputs.count; i++) {
        int skip = framesToFloats(type->inputs.items[i].kind, start);
        part->in[i] = whole->in[i] ? whole->in[i] + skip : NULL;
    }
    for (int i = 0; i < type->outputs.count; i++) {
        part->out[i] = whole->out[i] + framesToFloats(type->outputs.items[i].kind, start);
    }
    memcpy(part->params, knobs, (size_t)paramCount(type) * sizeof(Param));
    for (int i = 0; i < step->modulationCount; i++) {
        const Modulation *modulation = &step->modulations[i];
        Param *param = &part->params[modulation->param];
        bindModulation(param, &knobs[modulation->param], modulation, lane, start);
        param->channels = type->perChannel ? 1 : modulation->channels;
    }
    part->block = *whole;
    part->block.in = part->in;
    part->block.out = part->out;
    part->block.param = part->params;
    part->block.anyChanged = step->instance->anyChanged;
    part->block.resource = step->instance->resource;
}

static int offsetOf(const Command *command, const Slice *slice) {
    int64_t offset = command->frame - slice->frame;
    return offset < 0 ? 0 : (int)(offset < slice->frames ? offset : slice->frames);
}

static bool isForModule(const Command *command) {
    return command->kind == COMMAND_CALL || command->kind == COMMAND_NOTE;
}

/* The part that begins at `start` ends at the first later event that the module cannot time. */
static int endOfPart(const Step *step, const Slice *slice, int start) {
    for (const Command *command = step->instance->firstEvent; command; command = command->next) {
        bool selfTimed = isForModule(command) && step->type->timesOwnEvents;
        if (offsetOf(command, slice) > start && !selfTimed) {
            return offsetOf(command, slice);
        }
    }
    return slice->frames;
}

static void handOver(const ModuleType *type, void *state, const Command *command, int offset,
                     const Block *block) {
    if (command->kind == COMMAND_NOTE) {
        type->keyboard->handleNote(state, command->object, offset, block);
    } else if (type->handleEvent) {
        const Call *call = command->object;
        Event event = {
            .method = call->method,
            .offset = offset,
            .args = call->args,
            .payload = call->payload,
            .id = call->id,
            .undoes = call->undoes,
            .fromSibling = command->index != 0,
        };
        type->handleEvent(state, &event, block);
    }
}

static void deliverCall(const Step *step, Slice *slice, const Command *command, int start,
                        int end) {
    int offset = maxInt(offsetOf(command, slice) - start, 0);
    for (int lane = 0; lane < step->laneCount; lane++) {
        Part part;
        part.params = slice->laneParams;
        makePart(&part, step, lane, step->instance->params, start);
        for (int i = 0; i < step->modulationCount; i++) {
            part.params[step->modulations[i].param].frames = NULL;
        }
        part.block.frame = slice->frame + start;
        part.block.frames = end - start;
        handOver(step->type, step->lanes[lane].state, command, offset, &part.block);
    }
}

static KnobTime knobTime(const Slice *slice, int start) {
    double pace = slice->transport.beatsPerFrame;
    Moment moment = {slice->frame + start, slice->beatsElapsed + start * pace};
    return (KnobTime){moment, pace, slice->transport.sampleRate};
}

static void deliverEvents(const Step *step, Slice *slice, int start, int end) {
    Instance *instance = step->instance;
    while (instance->firstEvent && offsetOf(instance->firstEvent, slice) < end) {
        const Command *command = instance->firstEvent;
        instance->firstEvent = command->next;
        if (!isForModule(command)) {
            instanceApply(instance, command, knobTime(slice, start));
        } else {
            deliverCall(step, slice, command, start, end);
        }
    }
}

static void modulatePart(const Modulation *modulation, const Param *knob, int start, int frames) {
    for (int c = 0; c < modulation->channels; c++) {
        const float *source = modulation->source + c * BLOCK_FRAMES + start;
        float *values = modulation->values + c * BLOCK_FRAMES + start;
        for (int i = 0; i < frames; i++) {
            float level = knob->frames ? knob->frames[i] : knobLevel(knob);
            values[i] = clampFloat(level + source[i] * modulation->amount, modulation->min,
                                   modulation->max);
        }
    }
}

/* What a bypassed output turns into: an effect's input, folded to the output's width. */
static float dryAt(const ModuleType *type, const Block *block, int port, int channel, int frame) {
    if (!type->isEffect || port != 0) {
        return 0.0F;
    }
    if (block->inChannels[0] <= 1) {
        return block->in[0][frame];
    }
    float sum = 0.0F;
    for (int c = channel; c < block->inChannels[0]; c += block->outChannels[0]) {
        sum += inputChannel(block, 0, c)[frame];
    }
    return sum;
}

static void mixBypass(const ModuleType *type, const Block *block, const float *mix, int frames) {
    for (int port = 0; port < type->outputs.count; port++) {
        if (type->outputs.items[port].kind != PORT_SIGNAL || !outputIsUsed(block, port)) {
            continue;
        }
        for (int c = 0; c < block->outChannels[port]; c++) {
            float *out = outputChannel(block, port, c);
            for (int i = 0; i < frames; i++) {
                out[i] = out[i] * (1.0F - mix[i]) + dryAt(type, block, port, c, i) * mix[i];
            }
        }
    }
}

/* False if the module is fully in the signal path. */
static bool advanceBypass(Instance *instance, double sampleRate, float *mix, int frames) {
    bool wanted = instance->params[bypassIndex(instance->type)].value != 0.0;
    if (!wanted && instance->bypassed == 0.0F) {
        return false;
    }
    float step = (float)((wanted ? 1.0 : -1.0) / (CABLE_FADE_SECONDS * sampleRate));
    for (int i = 0; i < frames; i++) {
        instance->bypassed = clampFloat(instance->bypassed + step, 0.0F, 1.0F);
        mix[i] = smoothStep(instance->bypassed);
    }
    return true;
}

/* Points the part's first input at a copy that is fading in. */
static void leadIn(Part *part, int *framesLeft, float *faded) {
    const Block *block = &part->block;
    float length = (float)(int)(LEAD_IN_SECONDS * block->sampleRate);
    for (int c = 0; c < maxInt(block->inChannels[0], 1); c++) {
        const float *in = inputChannel(block, 0, c);
        for (int i = 0; i < block->frames; i++) {
            faded[c * BLOCK_FRAMES + i] =
                in[i] * smoothStep(1.0F - (float)(*framesLeft - i) / length);
        }
    }
    part->in[0] = faded;
    *framesLeft = maxInt(*framesLeft - block->frames, 0);
}

static bool isLeadingIn(const Step *step) {
    for (int lane = 0; lane < step->laneCount; lane++) {
        if (step->instance->leadInLeft[lane] > 0) {
            return true;
        }
    }
    return false;
}

static void processPart(const Step *step, Slice *slice, int start, int frames) {
    Instance *instance = step->instance;
    Param *knobs = slice->knobs;
    memcpy(knobs, instance->params, (size_t)paramCount(step->type) * sizeof(Param));
    for (int i = 0, left = instance->movingKnobs; left > 0; i++) {
        if (glideIsMoving(&instance->glides[i])) {
            float *values = slice->ramps[--left];
            instanceMoveKnob(instance, i, knobTime(slice, start), values, frames);
            knobs[i].frames = values;
            knobs[i].channels = 1;
        }
    }
    for (int i = 0; i < step->modulationCount; i++) {
        modulatePart(&step->modulations[i], &knobs[step->modulations[i].param], start, frames);
    }
    float mix[BLOCK_FRAMES] = {0};
    bool bypassed = advanceBypass(instance, slice->transport.sampleRate, mix, frames);
    for (int lane = 0; lane < step->laneCount; lane++) {
        Part part;
        part.params = slice->laneParams;
        makePart(&part, step, lane, knobs, start);
        part.block.frame = slice->frame + start;
        part.block.frames = frames;
        const float *dry = step->type->isEffect ? part.in[0] : NULL;
        if (instance->leadInLeft[lane] > 0) {
            leadIn(&part, &instance->leadInLeft[lane], slice->fadedInput);
        }
        step->type->processBlock(step->lanes[lane].state, &part.block);
        part.in[0] = dry;
        if (bypassed) {
            mixBypass(step->type, &part.block, mix, frames);
        }
    }
    instanceForgetChanges(instance);
    instance->runningLanes = step->laneCount;
}

void stepRefresh(const Step *step) {
    const Instance *instance = step->instance;
    for (int i = 0; i < step->laneCount; i++) {
        Lane *lane = &step->lanes[i];
        lane->block.resource = instance->resource;
        if (!lane->modulated) {
            continue;
        }
        memcpy(lane->modulated, instance->params, (size_t)paramCount(step->type) * sizeof(Param));
        for (int m = 0; m < step->modulationCount; m++) {
            const Modulation *modulation = &step->modulations[m];
            lane->modulated[modulation->param].channels =
                step->type->perChannel ? 1 : modulation->channels;
        }
    }
}

void stepRunBusy(const Step *step, Slice *slice) {
    Instance *instance = step->instance;
    for (int start = 0; start < slice->frames;) {
        int end = endOfPart(step, slice, start);
        if (step->type->setTimingInfo) {
            TransportState transport = transportStateAfter(&slice->transport, start);
            for (int lane = 0; lane < step->laneCount; lane++) {
                step->type->setTimingInfo(step->lanes[lane].state, &transport);
            }
        }
        deliverEvents(step, slice, start, end);
        processPart(step, slice, start, end - start);
        start = end;
    }
    instance->busy = instance->firstEvent || instance->movingKnobs > 0 ||
                     instance->bypassed > 0.0F || isLeadingIn(step);
    if (!instance->busy) {
        stepRefresh(step);
    }
}
