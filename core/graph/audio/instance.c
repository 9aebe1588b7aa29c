#include "core/graph/audio/instance.h"

#include <string.h>

static const double KNOB_SECONDS = 0.01;

static void destroyInstance(void *object) {
    Instance *instance = object;
    for (int lane = 0; lane < instance->laneCount; lane++) {
        if (instance->type->destroy) {
            instance->type->destroy(instance->lanes[lane]);
        }
        free(instance->lanes[lane]);
    }
    for (int i = 0; i < paramCount(instance->type); i++) {
        release(instance->params[i].data);
    }
    free(instance->params);
    free(instance->ramps);
    release(instance->resource);
}

Instance *instanceCreate(const ModuleType *type, const Setup *setup) {
    size_t readoutBytes = (size_t)type->readouts.count * sizeof(_Atomic double);
    Instance *instance = sharedCreate(sizeof *instance + readoutBytes, destroyInstance);
    instance->type = type;
    instance->busy = true;
    instance->changed = UINT64_MAX;
    instance->resource = retain(setup->resource);
    instance->stateSize = stateBytes(type, setup->host->sampleRate);
    instance->params = allocate((size_t)paramCount(type) * sizeof(Param));
    instance->ramps = allocate((size_t)paramCount(type) * sizeof(Ramp));
    for (int i = 0; i < paramCount(type); i++) {
        Value value = valueRetain(setup->params[i]);
        instance->params[i] =
            (Param){.value = value.number, .target = value.number, .data = value.data};
    }
    instance->bypassed = (float)setup->params[bypassIndex(type)].number;
    instanceEnsureLanes(instance, 1, setup);
    return instance;
}

void instanceEnsureLanes(Instance *instance, int count, const Setup *setup) {
    while (instance->laneCount < count) {
        void *state = allocateForAudio(instance->stateSize);
        if (instance->type->init) {
            instance->type->init(state, setup);
        }
        instance->lanes[instance->laneCount++] = state;
    }
}

void instanceEnqueue(Instance *instance, Command *command) {
    command->next = NULL;
    if (instance->firstEvent) {
        instance->lastEvent->next = command;
    } else {
        instance->firstEvent = command;
    }
    instance->lastEvent = command;
    instance->busy = true;
}

static void setKnob(Instance *instance, int index, double target, double sampleRate) {
    const ParamInfo *info = paramInfo(instance->type, index);
    Param *param = &instance->params[index];
    uint64_t bit = (uint64_t)1 << index;
    bool audible = instance->runningLanes > 0;
    bool glides = info->kind == PARAM_CONTINUOUS && !info->instant && audible &&
                  !isnan(param->value) && !isnan(target) && target != param->value;
    instance->changed |= bit;
    param->target = target;
    if (glides) {
        int frames = maxInt(1, (int)(KNOB_SECONDS * sampleRate));
        instance->ramps[index] = (Ramp){(target - param->value) / frames, frames};
        instance->ramping |= bit;
    } else {
        param->value = target;
        instance->ramping &= ~bit;
    }
    if (index == bypassIndex(instance->type) && !audible) {
        instance->bypassed = (float)target;
    }
}

void instanceApply(Instance *instance, const Command *command, double sampleRate) {
    if (command->kind == COMMAND_RESOURCE) {
        release(instance->resource);
        instance->resource = retain(command->object);
        return;
    }
    release(instance->params[command->index].data);
    instance->params[command->index].data = retain(command->object);
    setKnob(instance, command->index, command->number, sampleRate);
}

void instanceRamp(Instance *instance, int index, float *values, int frames) {
    Param *param = &instance->params[index];
    Ramp *ramp = &instance->ramps[index];
    /* Counted back from the target, so that the line ends exactly on it. */
    for (int i = 0; i < frames; i++) {
        values[i] = (float)(param->target - ramp->step * maxInt(ramp->framesLeft - 1 - i, 0));
    }
    ramp->framesLeft = maxInt(ramp->framesLeft - frames, 0);
    param->value = param->target - ramp->step * ramp->framesLeft;
    if (ramp->framesLeft == 0) {
        instance->ramping &= ~((uint64_t)1 << index);
    }
}

void instanceResetLane(const Instance *instance, void *state) {
    if (instance->type->reset) {
        instance->type->reset(state);
    } else if (!instance->type->init) {
        memset(state, 0, instance->stateSize);
    }
}
