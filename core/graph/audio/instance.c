#include "core/graph/audio/instance.h"

#include <string.h>

static const double KNOB_SECONDS = 0.01;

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
    Ramp *ramp = &instance->ramps[index];
    bool audible = instance->runningLanes > 0;
    bool glides = info->kind == PARAM_CONTINUOUS && !info->instant && audible &&
                  !isnan(param->value) && !isnan(target) && target != param->value;
    instance->anyChanged = param->changed = true;
    instance->movingKnobs += glides - (ramp->framesLeft > 0);
    param->target = target;
    if (glides) {
        int frames = maxInt(1, (int)(KNOB_SECONDS * sampleRate));
        *ramp = (Ramp){(target - param->value) / frames, frames};
    } else {
        param->value = target;
        ramp->framesLeft = 0;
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
    instance->movingKnobs -= ramp->framesLeft == 0;
}

void instanceForgetChanges(Instance *instance) {
    for (int i = 0; instance->anyChanged && i < paramCount(instance->type); i++) {
        instance->params[i].changed = false;
    }
    instance->anyChanged = false;
}

void instanceResetLane(const Instance *instance, void *state) {
    if (instance->type->reset) {
        instance->type->reset(state);
    } else if (!instance->type->init) {
        memset(state, 0, instance->stateSize);
    }
}
