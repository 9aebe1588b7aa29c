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
    free(instance->glides);
    release(instance->resource);
    release(instance->type->owner);
}

Instance *instanceCreate(const Setup *setup, Moment now) {
    const ModuleType *type = setup->type;
    size_t readoutBytes = (size_t)type->readouts.count * sizeof(_Atomic double);
    Instance *instance = sharedCreate(sizeof *instance + readoutBytes, destroyInstance);
    instance->type = type;
    retain(type->owner);
    instance->busy = true;
    instance->resource = retain(setup->resource);
    instance->stateSize = stateBytes(type, setup->host->sampleRate);
    instance->params = allocate((size_t)paramCount(type) * sizeof(Param));
    instance->glides = allocate((size_t)paramCount(type) * sizeof(Glide));
    for (int i = 0; i < paramCount(type); i++) {
        instanceSetKnob(instance, i, setup->params[i], (KnobTime){now});
    }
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
