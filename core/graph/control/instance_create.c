#include "core/graph/control/instance_create.h"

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
    release(instance->type->owner);
}

Instance *instanceCreate(const Setup *setup) {
    const ModuleType *type = setup->type;
    size_t readoutBytes = (size_t)type->readouts.count * sizeof(_Atomic double);
    Instance *instance = sharedCreate(sizeof *instance + readoutBytes, destroyInstance);
    instance->type = type;
    retain(type->owner);
    instance->busy = true;
    instance->anyChanged = true;
    instance->resource = retain(setup->resource);
    instance->stateSize = stateBytes(type, setup->host->sampleRate);
    instance->params = allocate((size_t)paramCount(type) * sizeof(Param));
    instance->ramps = allocate((size_t)paramCount(type) * sizeof(Ramp));
    for (int i = 0; i < paramCount(type); i++) {
        Value value = valueRetain(setup->params[i]);
        instance->params[i] = (Param){
            .value = value.number, .target = value.number, .data = value.data, .changed = true};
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
