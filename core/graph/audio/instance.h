/* A running module: its states and knobs. It outlives the plans that run it. */
#pragma once

#include "core/graph/audio/command.h"
#include "core/graph/contract/descriptor.h"
#include "core/graph/contract/ramp.h"

/* How a knob moves. It glides from where it was to its target, which a ramp may be moving. */
typedef struct {
    double from;
    int framesLeft, length;
    const Ramp *ramp; /* until it is over; the parameter's data holds it */
} Glide;

INLINE bool glideIsMoving(const Glide *glide) {
    return glide->framesLeft > 0 || glide->ramp;
}

/* The first of the frames that are being run, and the pace of those after it. */
typedef struct {
    Moment moment;
    double beatsPerFrame, sampleRate;
} KnobTime;

/* How long a memory that is empty takes to let in a signal that is already flowing. */
#define LEAD_IN_SECONDS 0.01

typedef struct Instance {
    Shared shared;
    const ModuleType *type;

    /* [audio] once a plan holds it */
    bool busy;        /* it has events, a moving knob or a fade, and so takes the slow path */
    int runningLanes; /* 0 until it first runs */
    bool anyChanged;
    int movingKnobs;
    Param *params; /* the knobs, without modulation */
    Glide *glides;
    float bypassed;               /* 0 to 1 */
    int leadInLeft[MAX_CHANNELS]; /* frames, for each lane */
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
    Remarks remarks;
    _Atomic double readouts[];
} Instance;

/* [audio] Keeps a command until the instance reaches its frame. */
void instanceEnqueue(Instance *instance, Command *command);

/* [audio] Applies a COMMAND_PARAM or a COMMAND_RESOURCE. */
void instanceApply(Instance *instance, const Command *command, KnobTime time);

/* [audio] Sets a knob out for a value. Also [control], before the instance first runs. */
void instanceSetKnob(Instance *instance, int index, Value value, KnobTime time);

/* [audio] Writes a moving knob's next frames, and moves it past them. */
void instanceMoveKnob(Instance *instance, int index, KnobTime time, float *values, int frames);

/* [audio] Fades a lane's input in, if its type needs that. Also [control], before it first runs. */
void instanceLeadIn(Instance *instance, int lane, double sampleRate);

/* [audio] */
void instanceForgetChanges(Instance *instance);
void instanceResetLane(const Instance *instance, void *state);
