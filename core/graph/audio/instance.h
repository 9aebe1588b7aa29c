/* A running module: its states and knobs. It outlives the plans that run it. */
#pragma once

#include "core/graph/audio/command.h"
#include "core/graph/contract/descriptor.h"

/* A knob's straight line to its target. */
typedef struct {
    double step;
    int framesLeft;
} Ramp;

typedef struct Instance {
    Shared shared;
    const ModuleType *type;

    /* [audio] once a plan holds it */
    bool busy;        /* it has events, a moving knob or a bypass, and so takes the slow path */
    int runningLanes; /* 0 until it first runs */
    bool anyChanged;
    int movingKnobs;
    Param *params; /* the knobs, without modulation */
    Ramp *ramps;
    float bypassed; /* 0 to 1 */
    void *resource;
    Command *firstEvent, *lastEvent;

    /* [control] adds lanes; plans carry their own pointers to them */
    size_t stateSize;
    int laneCount;
    void *lanes[MAX_CHANNELS];

    /* [audio] writes, [control] reads */
    _Atomic float load; /* its share of real time, while the engine measures */
    _Atomic float peak; /* of its outputs, falling slowly, while the engine measures */
    atomic_bool faulted;
    _Atomic double readouts[];
} Instance;

/* [audio] Keeps a command until the instance reaches its frame. */
void instanceEnqueue(Instance *instance, Command *command);

/* [audio] Applies a COMMAND_PARAM or a COMMAND_RESOURCE. */
void instanceApply(Instance *instance, const Command *command, double sampleRate);

/* [audio] Writes a moving knob's next frames, and moves it past them. */
void instanceRamp(Instance *instance, int index, float *values, int frames);

/* [audio] */
void instanceForgetChanges(Instance *instance);
void instanceResetLane(const Instance *instance, void *state);
