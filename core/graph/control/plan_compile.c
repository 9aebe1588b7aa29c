/* Walks the running order once, and gives every signal a buffer for as long as it has a reader to
 * come. A freed buffer is the next one handed out, so a long patch runs in a few hot lines. */
#include "core/graph/control/plan_compile.h"

#include "core/base/hash.h"
#include "core/graph/audio/step.h"
#include "core/graph/control/batching.h"
#include "core/graph/control/instance_create.h"

enum { CHUNK_BYTES = 64 * 1024, MAX_INLETS = MAX_PORTS + MAX_PARAMS };

/* All the cables into one input or parameter. */
typedef struct Inlet {
    int cables, channels;
    const Link *direct; /* the one cable, if it can be read where it lies */
    float *sum;
} Inlet;

typedef struct {
    char *next;
    size_t left;
} Arena;

typedef struct {
    Rack *rack;
    Plan *plan;
    Arena records, signals;
    ARRAY(float *) spare[MAX_CHANNELS + 1]; /* by width */
    ARRAY(Outlet) ending;                   /* free once the present batch has run */
    ARRAY(Inlet *) inlets;
    const float *silence;
    float *staging;
} Compiler;

static void *take(Compiler *compiler, Arena *arena, size_t bytes) {
    bytes = (bytes + sizeof(double) - 1) / sizeof(double) * sizeof(double);
    if (bytes > arena->left || !arena->next) {
        arena->left = bytes > CHUNK_BYTES ? bytes : CHUNK_BYTES;
        arena->next = allocateForAudio(arena->left);
        ARRAY_PUSH(compiler->plan->memory, arena->next);
    }
    arena->left -= bytes;
    arena->next += bytes;
    return arena->next - bytes;
}

#define NEW(compiler, Type, count)                                                                 \
    ((Type *)take(compiler, &(compiler)->records, (size_t)(count) * sizeof(Type)))

static size_t bufferBytes(int channels) {
    return (size_t)channels * BLOCK_FRAMES * sizeof(float);
}

static float *takeBuffer(Compiler *compiler, int channels) {
    if (compiler->spare[channels].count > 0) {
        return compiler->spare[channels].items[--compiler->spare[channels].count];
    }
    return take(compiler, &compiler->signals, bufferBytes(channels));
}

static void freeAfterBatch(Compiler *compiler, float *buffer, int channels) {
    ARRAY_PUSH(compiler->ending, (Outlet){buffer, channels});
}

static void endBatch(Compiler *compiler) {
    while (compiler->ending.count > 0) {
        Outlet buffer = compiler->ending.items[--compiler->ending.count];
        ARRAY_PUSH(compiler->spare[buffer.channels], buffer.samples);
    }
}

static bool carriesPosition(const Link *link) {
    return inletKind(link->ends.to->type, link->ends.inlet) == PORT_POSITION;
}

/* A module stays as wide as its widest cable until that has faded out. */
static int runningWidth(const Unit *unit, int port) {
    if (unit->type->perChannel) {
        return unit->lanes;
    }
    int width = maxInt(unit->outChannels[port], 1);
    for (const Link *link = unit->firstOut; link; link = link->nextOut) {
        width = link->ends.output == port ? maxInt(width, link->channels) : width;
    }
    return width;
}

static int outputBufferWidth(const Unit *unit, int port) {
    bool isPosition = unit->type->outputs.items[port].kind == PORT_POSITION;
    return isPosition ? MAX_CHANNELS : runningWidth(unit, port);
}

static int countLanes(const Unit *unit) {
    int lanes = 1;
    if (unit->type->perChannel) {
        lanes = maxInt(lanes, unit->outChannels[0]);
        for (const Link *link = unit->firstOut; link; link = link->nextOut) {
            lanes = maxInt(lanes, link->channels);
        }
    }
    return lanes;
}

static int inletWidth(const Compiler *compiler, const Unit *unit, int index, int widestCable) {
    const ModuleType *type = unit->type;
    if (type->perChannel) {
        return widestCable == 1 ? 1 : unit->lanes;
    }
    int fixed = inletIsParam(type, index) ? 0 : type->inputs.items[index].channels;
    if (fixed == CHANNELS_OF_DEVICE) {
        return compiler->rack->host->channels;
    }
    return fixed ? fixed : widestCable;
}

static bool canReadDirectly(const Link *link) {
    const Inlet *inlet = link->inlet;
    if (link->feedback || carriesPosition(link)) {
        return !link->feedback;
    }
    bool unscaled = link->gain == 1.0F || inletIsParam(link->ends.to->type, link->ends.inlet);
    return inlet->cables == 1 && !link->fading && unscaled && link->channels == inlet->channels;
}

static void gatherInlets(Compiler *compiler, const Unit *unit) {
    Inlet *inlets[MAX_INLETS];
    memset(inlets, 0, (size_t)inletCount(unit->type) * sizeof *inlets);
    for (Link *link = unit->firstIn; link; link = link->nextIn) {
        Inlet **inlet = &inlets[link->ends.inlet];
        if (!*inlet) {
            *inlet = allocate(sizeof(Inlet));
            ARRAY_PUSH(compiler->inlets, *inlet);
        }
        link->inlet = *inlet;
        link->inlet->cables++;
        link->inlet->channels = maxInt(link->inlet->channels, link->channels);
    }
    for (const Link *link = unit->firstIn; link; link = link->nextIn) {
        Inlet *inlet = link->inlet;
        inlet->channels = inletWidth(compiler, unit, link->ends.inlet, inlet->channels);
        if (!inlet->direct && canReadDirectly(link)) {
            inlet->direct = link;
        }
    }
}

static int sumBufferWidth(const Link *link) {
    return carriesPosition(link) ? MAX_CHANNELS : link->inlet->channels;
}

static void fillSend(Compiler *compiler, Send *send, const Link *link, const float *source) {
    bool toMaster = linkEntersMix(compiler->rack, link);
    bool mixesDown = toMaster && link->inlet->channels == 1 && link->channels == 2;
    *send = (Send){
        .source = source,
        .sourceChannels = link->channels,
        .sumChannels = link->inlet->channels,
        .isPosition = carriesPosition(link),
        .gain = link->gain,
        .scale = mixesDown ? 0.5F : 1.0F,
        .fades = link->fading,
        .waits = link->waits,
        .fadeNumber = link->fadeNumber,
        .cable = link->state,
    };
    ARRAY_PUSH(compiler->plan->references, retain(link->state));
}

static void addSend(Compiler *compiler, Send *send, const Link *link, const float *source) {
    fillSend(compiler, send, link, source);
    send->clearsSum = !link->inlet->sum;
    if (send->clearsSum) {
        link->inlet->sum = takeBuffer(compiler, sumBufferWidth(link));
    }
    send->sum = link->inlet->sum;
    if (link->fading) {
        ARRAY_PUSH(compiler->plan->fades, send);
    }
}

static bool isSteady(const Send *send) {
    return !send->isPosition && !send->intoStem && !send->fades;
}

/* Sets `alike` in sends that will run in this order. */
static void joinSends(Send *sends, Send *end) {
    for (Send *next = end; next > sends; next--) {
        Send *send = next - 1;
        bool joins = next < end && next->sum == send->sum && !next->clearsSum &&
                     next->sourceChannels == send->sourceChannels;
        send->alike = isSteady(send) ? 1 + (joins ? next->alike : 0) : 0;
    }
}

static void compileFeedback(Compiler *compiler) {
    Plan *plan = compiler->plan;
    const Rack *rack = compiler->rack;
    int count = 0;
    for (int i = 0; i < rack->links.count; i++) {
        count += rack->links.items[i]->feedback;
    }
    plan->feedbacks = NEW(compiler, Feedback, count);
    for (int i = 0; i < rack->links.count; i++) {
        Link *link = rack->links.items[i];
        if (!link->feedback) {
            continue;
        }
        if (!link->state->late) {
            int channels = carriesPosition(link) ? MAX_CHANNELS : link->channels;
            link->state->late = allocateForAudio(bufferBytes(channels));
        }
        link->planned = &plan->feedbacks[plan->feedbackCount++];
        link->planned->staging = compiler->staging;
        addSend(compiler, &link->planned->send, link, compiler->staging);
        joinSends(&link->planned->send, &link->planned->send + 1);
    }
}

/* Gives the signal at an inlet, and lets its buffer go if this was the last reader. */
static const float *readInlet(Compiler *compiler, const Link *link) {
    const Inlet *inlet = link->inlet;
    if (inlet->sum) {
        freeAfterBatch(compiler, inlet->sum, sumBufferWidth(link));
    }
    if (!inlet->direct) {
        return inlet->sum;
    }
    Unit *from = inlet->direct->ends.from;
    int port = inlet->direct->ends.output;
    if (--from->readers[port] == 0) {
        freeAfterBatch(compiler, from->outputs[port], from->bufferWidths[port]);
    }
    return from->outputs[port];
}

static void addModulation(Compiler *compiler, Step *step, const Link *link) {
    const Inlet *inlet = link->inlet;
    int param = link->ends.inlet - step->type->inputs.count;
    Modulation *modulation = &step->modulations[step->modulationCount++];
    *modulation = (Modulation){
        .param = param,
        .channels = inlet->channels,
        .source = readInlet(compiler, link),
        .values = takeBuffer(compiler, inlet->channels),
        .amount = inlet->direct ? link->gain : 1.0F,
        .min = (float)paramInfo(step->type, param)->min,
        .max = (float)paramInfo(step->type, param)->max,
        .laneCount = step->laneCount,
        .lanes = step->lanes,
        .knob = &step->instance->params[param],
    };
    freeAfterBatch(compiler, modulation->values, inlet->channels);
}

/* A module's ports with all their channels, before they are dealt out to its lanes. */
typedef struct {
    const float *in[MAX_PORTS];
    uint8_t inChannels[MAX_PORTS];
    uint32_t outputsUsed;
} Ports;

static void compileInlets(Compiler *compiler, Step *step, const Unit *unit, Ports *ports) {
    const ModuleType *type = unit->type;
    const Link *byInlet[MAX_INLETS];
    memset(byInlet, 0, (size_t)inletCount(type) * sizeof *byInlet);
    for (const Link *link = unit->firstIn; link; link = link->nextIn) {
        byInlet[link->ends.inlet] = link;
    }
    for (int i = 0; i < inletCount(type); i++) {
        if (inletIsParam(type, i)) {
            if (byInlet[i]) {
                addModulation(compiler, step, byInlet[i]);
            }
        } else if (byInlet[i]) {
            ports->in[i] = readInlet(compiler, byInlet[i]);
            ports->inChannels[i] = (uint8_t)byInlet[i]->inlet->channels;
        } else if (inletKind(type, i) == PORT_SIGNAL) {
            ports->in[i] = compiler->silence;
        }
    }
}

static void compileOutlets(Compiler *compiler, Step *step, Unit *unit, Ports *ports) {
    const ModuleType *type = unit->type;
    memset(unit->readers, 0, sizeof unit->readers);
    if (unit == compiler->rack->units.items[0]) {
        ports->outputsUsed = unit->readers[0] = 1; /* by the engine, after every step */
    }
    for (const Link *link = unit->firstOut; link; link = link->nextOut) {
        ports->outputsUsed |= 1U << link->ends.output;
        unit->readers[link->ends.output] += link->inlet->direct == link;
    }
    for (int port = 0; port < type->outputs.count; port++) {
        int width = outputBufferWidth(unit, port);
        unit->bufferWidths[port] = (uint8_t)width;
        unit->outputs[port] = takeBuffer(compiler, width);
        if (unit->readers[port] == 0) {
            freeAfterBatch(compiler, unit->outputs[port], width);
        }
        if (type->outputs.items[port].kind == PORT_SIGNAL && (ports->outputsUsed >> port & 1U)) {
            step->outlets[step->outletCount++] = (Outlet){unit->outputs[port], width};
        }
    }
}

static Block compileBlock(Compiler *compiler, const Unit *unit, const Ports *ports, int lane) {
    const ModuleType *type = unit->type;
    const float **in = NEW(compiler, const float *, type->inputs.count);
    float **out = NEW(compiler, float *, type->outputs.count);
    uint8_t *inChannels = NEW(compiler, uint8_t, type->inputs.count + type->outputs.count);
    uint8_t *outChannels = inChannels + type->inputs.count;
    for (int i = 0; i < type->inputs.count; i++) {
        in[i] = ports->in[i] ? ports->in[i] + laneOffset(ports->inChannels[i], lane) : NULL;
        inChannels[i] = type->perChannel ? ports->inChannels[i] > 0 : ports->inChannels[i];
    }
    for (int i = 0; i < type->outputs.count; i++) {
        bool single = type->perChannel || type->outputs.items[i].kind == PORT_POSITION;
        out[i] = unit->outputs[i] + lane * BLOCK_FRAMES;
        outChannels[i] = single ? 1 : unit->bufferWidths[i];
    }
    const Host *host = compiler->rack->host;
    return (Block){
        .channel = lane,
        .in = in,
        .out = out,
        .param = unit->instance->params,
        .outputsUsed = ports->outputsUsed,
        .inChannels = inChannels,
        .outChannels = outChannels,
        .sampleRate = host->sampleRate,
        .seed = hashMix(hashText(host->seed, unit->name) + (uint64_t)lane),
        .readouts = unit->instance->readouts,
        .remarks = &unit->instance->remarks,
        .device = &compiler->rack->engine->input,
        .inputsFromDevice = unit->inputsFromDevice,
    };
}

static void compileStep(Compiler *compiler, Step *step, Unit *unit) {
    Setup setup = unitSetup(compiler->rack, unit);
    instanceEnsureLanes(unit->instance, unit->lanes, &setup);
    ARRAY_PUSH(compiler->plan->references, retain(unit->instance));
    step->instance = unit->instance;
    step->type = unit->type;
    step->followsFeedback = unit->followsFeedback;
    step->laneCount = unit->lanes;

    Ports ports = {0};
    compileInlets(compiler, step, unit, &ports);
    compileOutlets(compiler, step, unit, &ports);
    for (int i = 0; i < unit->lanes; i++) {
        Lane *lane = &step->lanes[i];
        lane->state = unit->instance->lanes[i];
        lane->block = compileBlock(compiler, unit, &ports, i);
        step->states[i] = lane->state;
        step->blocks[i] = &lane->block;
        if (step->modulationCount > 0) {
            lane->block.param = lane->modulated = NEW(compiler, Param, paramCount(unit->type));
        }
    }
}

static void compileSends(Compiler *compiler, Step *step, const Unit *unit) {
    for (const Link *link = unit->firstOut; link; link = link->nextOut) {
        const float *source = unit->outputs[link->ends.output];
        if (link->feedback) {
            link->planned->source = source;
            step->feedbacks[step->feedbackCount++] = link->planned;
        } else if (!link->inlet->direct) {
            addSend(compiler, &step->sends[step->sendCount++], link, source);
        } else if (link->fading) {
            /* A playhead has no gain, but the rack still waits for its fade to end. */
            Send *timer = NEW(compiler, Send, 1);
            fillSend(compiler, timer, link, source);
            ARRAY_PUSH(compiler->plan->fades, timer);
        }
        if (link->stem) {
            Send *send = &step->sends[step->sendCount++];
            fillSend(compiler, send, link, source);
            send->sum = link->stem->samples;
            send->intoStem = true;
        }
    }
}

/* Makes room for the lists of every step. */
static Step firstStep(Compiler *compiler, UnitArray order) {
    int lanes = 0;
    int modulations = 0;
    int outlets = 0;
    int sends = 0;
    for (int i = 0; i < order.count; i++) {
        const Unit *unit = order.items[i];
        lanes += unit->lanes;
        outlets += unit->type->outputs.count;
        for (const Link *link = unit->firstIn; link; link = link->nextIn) {
            modulations += inletIsParam(unit->type, link->ends.inlet);
            sends += (!link->feedback && !link->inlet->direct) + (link->stem != NULL);
        }
    }
    return (Step){
        .lanes = NEW(compiler, Lane, lanes),
        .states = NEW(compiler, void *, lanes),
        .blocks = NEW(compiler, const Block *, lanes),
        .modulations = NEW(compiler, Modulation, modulations),
        .outlets = NEW(compiler, Outlet, outlets),
        .sends = NEW(compiler, Send, sends),
        .feedbacks = NEW(compiler, Feedback *, compiler->plan->feedbackCount),
    };
}

static Step stepAfter(const Step *step) {
    return (Step){
        .lanes = step->lanes + step->laneCount,
        .states = step->states + step->laneCount,
        .blocks = step->blocks + step->laneCount,
        .modulations = step->modulations + step->modulationCount,
        .outlets = step->outlets + step->outletCount,
        .sends = step->sends + step->sendCount,
        .feedbacks = step->feedbacks + step->feedbackCount,
    };
}

static void destroyPlan(void *object) {
    Plan *plan = object;
    for (int i = 0; i < plan->references.count; i++) {
        release(plan->references.items[i]);
    }
    for (int i = 0; i < plan->memory.count; i++) {
        free(plan->memory.items[i]);
    }
    ARRAY_FREE(plan->references);
    ARRAY_FREE(plan->memory);
    ARRAY_FREE(plan->fades);
}

static void freeCompiler(Compiler *compiler) {
    for (int i = 0; i < compiler->inlets.count; i++) {
        free(compiler->inlets.items[i]);
    }
    for (int channels = 0; channels <= MAX_CHANNELS; channels++) {
        ARRAY_FREE(compiler->spare[channels]);
    }
    ARRAY_FREE(compiler->inlets);
    ARRAY_FREE(compiler->ending);
}

Plan *planCompile(Rack *rack, UnitArray order) {
    Plan *plan = sharedCreate(sizeof *plan, destroyPlan);
    Compiler compiler = {.rack = rack, .plan = plan};
    compiler.silence = takeBuffer(&compiler, 1);
    compiler.staging = takeBuffer(&compiler, MAX_CHANNELS);
    for (int i = 0; i < order.count; i++) {
        order.items[i]->lanes = countLanes(order.items[i]);
        gatherInlets(&compiler, order.items[i]);
    }
    batchingArrange(order);
    compileFeedback(&compiler);

    plan->stepCount = order.count;
    plan->steps = NEW(&compiler, Step, order.count + 1);
    plan->steps[0] = firstStep(&compiler, order);
    for (int first = 0; first < order.count; first += plan->steps[first].batchSize) {
        int end = first + batchingSizeAt(order, first);
        plan->steps[first].batchSize = end - first;
        for (int i = first; i < end; i++) {
            compileStep(&compiler, &plan->steps[i], order.items[i]);
            compileSends(&compiler, &plan->steps[i], order.items[i]);
            plan->steps[i + 1] = stepAfter(&plan->steps[i]);
        }
        endBatch(&compiler);
    }
    joinSends(plan->steps->sends, plan->steps[order.count].sends);
    plan->master = rack->units.items[0]->outputs[0];
    freeCompiler(&compiler);
    return plan;
}
