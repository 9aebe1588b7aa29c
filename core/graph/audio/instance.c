#include "core/graph/audio/instance.h"

#include <string.h>

static const double KNOB_SECONDS = 0.01;

/* A ramp that starts this near to the knob starts at it. */
static const double ROUNDING = 1e-9;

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

void instanceSetKnob(Instance *instance, int index, Value value, KnobTime time) {
    const ParamInfo *info = paramInfo(instance->type, index);
    Param *param = &instance->params[index];
    Glide *glide = &instance->glides[index];
    const Ramp *ramp = valueRamp(value);
    double target = ramp ? rampValue(ramp, time.moment) : value.number;
    double near = ramp ? ROUNDING * fabs(target) : 0.0;
    bool audible = instance->runningLanes > 0;
    bool glides = info->kind == PARAM_CONTINUOUS && !info->instant && audible &&
                  fabs(target - param->value) > near; /* never to or from unset */
    int frames = glides ? maxInt(1, (int)(KNOB_SECONDS * time.sampleRate)) : 0;

    instance->movingKnobs -= glideIsMoving(glide);
    *glide = (Glide){param->value, frames, frames, ramp};
    instance->movingKnobs += glideIsMoving(glide);
    instance->anyChanged = param->changed = true;
    release(param->data);
    param->data = retain(value.data);
    param->target = target;
    param->value = glides ? param->value : target;
    if (index == bypassIndex(instance->type) && !audible) {
        instance->bypassed = (float)target;
    }
}

void instanceApply(Instance *instance, const Command *command, KnobTime time) {
    if (command->kind == COMMAND_RESOURCE) {
        release(instance->resource);
        instance->resource = retain(command->object);
        return;
    }
    instanceSetKnob(instance, command->index, (Value){command->number, command->object}, time);
}

static Moment momentAfter(KnobTime time, int frames) {
    return (Moment){time.moment.frame + frames, time.moment.beats + frames * time.beatsPerFrame};
}

/* Counted back from the target, so that the line ends exactly on it. */
static double glideValue(const Glide *glide, double target, int framesLeft) {
    return framesLeft > 0 ? target - (target - glide->from) / glide->length * framesLeft : target;
}

void instanceMoveKnob(Instance *instance, int index, KnobTime time, float *values, int frames) {
    Param *param = &instance->params[index];
    Glide *glide = &instance->glides[index];
    for (int i = 0; i < frames; i++) {
        double target = glide->ramp ? rampValue(glide->ramp, momentAfter(time, i)) : param->target;
        values[i] = (float)glideValue(glide, target, glide->framesLeft - 1 - i);
    }
    if (glide->ramp) {
        Moment next = momentAfter(time, frames);
        param->target = rampValue(glide->ramp, next);
        glide->ramp = rampIsOver(glide->ramp, next) ? NULL : glide->ramp;
    }
    glide->framesLeft = maxInt(glide->framesLeft - frames, 0);
    param->value = glideValue(glide, param->target, glide->framesLeft);
    instance->movingKnobs -= !glideIsMoving(glide);
}

void instanceLeadIn(Instance *instance, int lane, double sampleRate) {
    if (needsLeadIn(instance->type)) {
        instance->leadInLeft[lane] = (int)(LEAD_IN_SECONDS * sampleRate);
        instance->busy = true;
    }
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
