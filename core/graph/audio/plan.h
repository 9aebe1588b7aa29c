/* A plan is the graph made flat: steps in running order, with every buffer already chosen.
 * It is compiled on the control thread and belongs to the audio thread from then on.
 *
 * A block is run in slices, split wherever the transport or the plan changes. Every slice uses the
 * front of each buffer. A lone, steady cable costs nothing: the reader is given the writer's
 * buffer. Any other is a Send, which adds to its inlet's sum while the signal is still in cache. */
#pragma once

#include "core/graph/audio/instance.h"

#define CABLE_FADE_SECONDS 0.02

/* What a cable must remember from one plan to the next. */
typedef struct {
    Shared shared;
    float from, to; /* [audio] its gain's fade */
    int64_t fadeStart;
    _Atomic int64_t fadeEnd; /* [audio] writes both, so that [control] knows when it is over */
    atomic_uint fadesBegun;
    float *late;      /* of a feedback cable: the last block, in place */
    int64_t hotUntil; /* [audio] a feedback cable counts as running away until this frame */
} CableState;

typedef struct {
    const float *source;
    float *sum;
    int sourceChannels, sumChannels;
    bool clearsSum; /* it is the first to write there */
    bool isPosition;
    bool intoStem; /* the sum spans the block, not the slice */
    float gain;    /* once any fade is over */
    float scale;   /* for a mix-down */
    bool fades;
    bool waits; /* its fade begins once new modules have let their input in */
    unsigned fadeNumber;
    int alike; /* steady sends of one width into one sum, from this one on; 0 if it isn't steady */
    CableState *cable;
} Send;

/* A feedback cable: saved after its source has run, and sent before anything runs. */
typedef struct {
    const float *source;
    float *staging;
    Send send;
} Feedback;

/* One state with its view of the buffers. */
typedef struct {
    void *state;
    Param *modulated; /* its own copy of the parameters, if any of them has a cable */
    Block block;
} Lane;

/* A parameter with cables: values = clamp(knob + source × amount). */
typedef struct {
    int param;
    int channels;
    const float *source;
    float *values;
    float amount, min, max;
    int laneCount; /* these three are its step's */
    Lane *lanes;
    const Param *knob;
} Modulation;

typedef struct {
    float *samples;
    int channels;
} Outlet;

/* Each of a step's lists carries on where the last step's ended, so those of a batch are one. */
typedef struct {
    Instance *instance;
    const ModuleType *type;
    int batchSize; /* steps from here on that run side by side; 0 inside a batch */
    int laneCount, modulationCount, outletCount, sendCount, feedbackCount;
    Lane *lanes;
    void **states; /* of the lanes, as processBatch takes them */
    const Block **blocks;
    Modulation *modulations;
    Outlet *outlets; /* the signal outputs that something reads */
    Send *sends;
    Feedback **feedbacks;
    bool followsFeedback;
} Step;

typedef struct Plan {
    Shared shared;
    int stepCount, feedbackCount;
    Step *steps; /* and an empty one after them, where their lists end */
    Feedback *feedbacks;
    const float *master;
    bool unplugs; /* a cable is pulled or turned to 0 as this plan begins */
    ARRAY(Send *) fades;
    ARRAY(void *) references;
    ARRAY(void *) memory;
} Plan;

/* The frames being run, and scratch memory to run them with. */
typedef struct {
    int64_t frame;
    int frames;
    TransportState transport;
    double beatsElapsed;
    bool measuring;
    atomic_uint *faults;
    Param knobs[MAX_PARAMS + 1], laneParams[MAX_PARAMS + 1];
    float ramps[MAX_PARAMS][BLOCK_FRAMES];
    float fadedInput[MAX_CHANNELS * BLOCK_FRAMES];
} Slice;

/* [audio] Takes over from the last plan on `frame`. */
void planInstall(Plan *plan, int64_t frame, double sampleRate);

/* [audio] Leaves the slice at the front of plan->master. */
void planRun(const Plan *plan, Slice *slice);

/* [audio] Whether a feedback loop was far too loud just now, and the cure for what it left. */
bool planIsRunningAway(const Plan *plan, int64_t frame);
void planFlushTails(const Plan *plan, double sampleRate);
