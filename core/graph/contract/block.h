/* What a module is handed on the audio thread. Part of the module contract. */
#pragma once

#include <stdatomic.h>

#include "core/dsp/control.h"
#include "core/graph/contract/remarks.h"
#include "core/graph/contract/value.h"

/* A parameter as it stands during one processBlock. */
typedef struct {
    double value;        /* on the first frame, modulation included; NaN if optional and unset */
    const float *frames; /* one value a frame while it moves, else NULL */
    double target;       /* where the knob is going, plus modulation: what a one-shot latches */
    ValueData *data;     /* for text and lists */
    int channels;        /* of `frames`, laid out like an input's */
    bool changed;        /* see paramChanged */
} Param;

/* The device's input for the present block, channel after channel. */
typedef struct {
    int channels;
    int roundTripFrames; /* from a frame at `out` to its echo here, as the system reports it; 0
                            offline, and until the input is open */
    float samples[MAX_CHANNELS * BLOCK_FRAMES];
} DeviceInput;

/* A signal's channel c starts BLOCK_FRAMES × c floats after its first. Pointers may be unaligned,
 * nothing past `frames` may be touched, and no output shares memory with an input. */
typedef struct {
    int frames;             /* 1 to BLOCK_FRAMES: the host splits blocks at events */
    int channel;            /* which one this is, for a per-channel module */
    int64_t frame;          /* the engine's count at the first frame */
    const float *const *in; /* silence if unplugged; an unplugged position input is NULL */
    float *const *out;      /* to be written in full, every channel */
    const Param *param;
    bool anyChanged;            /* see paramChanged */
    uint32_t outputsUsed;       /* see outputIsUsed */
    const uint8_t *inChannels;  /* 0 if unplugged */
    const uint8_t *outChannels; /* while cables fade, more than the module asked for */
    void *resource;             /* from ModuleType.prepare; retain it to keep it past a change */
    double sampleRate;
    uint64_t seed; /* from the patch's seed, the module's name and the channel */
    _Atomic double *readouts;
    Remarks *remarks;
    const DeviceInput *device;
    uint32_t inputsFromDevice; /* see inputLateness */
} Block;

/* A method call, on its way into the module. */
typedef struct {
    int method;
    int offset; /* frames into the next processBlock: 0 unless the module has timesOwnEvents */
    const Value *args;
    void *payload;    /* from MethodInfo.prepare; retain it, or an argument's data, to keep it */
    bool fromSibling; /* the call was made on another module of this type */
    uint64_t id;      /* no other call has it, and it is never 0 */
    uint64_t undoes;  /* if it was sent as a method's `undoneBy`: the id of that call. Else 0 */
} Event;

INLINE float paramAt(const Param *param, int frame) {
    return param->frames ? param->frames[frame] : (float)param->value;
}

/* For speeds and positions, whose knobs need more than a float. */
INLINE double paramExactAt(const Param *param, int frame) {
    return param->frames ? param->frames[frame] : param->value;
}

/* One value a frame whether it moves or not, for a module that wants a single loop. */
INLINE const float *paramFrames(const Block *block, int index, float scratch[BLOCK_FRAMES]) {
    const Param *param = &block->param[index];
    if (param->frames) {
        return param->frames;
    }
    for (int i = 0; i < BLOCK_FRAMES; i++) {
        scratch[i] = (float)param->value;
    }
    return scratch;
}

/* For choices and whole numbers. */
INLINE int paramInt(const Block *block, int index) {
    return (int)block->param[index].value;
}

INLINE bool paramOn(const Block *block, int index) {
    return block->param[index].value != 0.0;
}

/* What ParamInfo.load made of a text, or NULL if it is unset. */
INLINE void *paramLoaded(const Block *block, int index) {
    const ValueData *data = block->param[index].data;
    return data ? data->loaded : NULL;
}

/* Whether the patch set it on this frame, even to the value it had. In a module's first block,
 * that is every parameter. */
INLINE bool paramChanged(const Block *block, int index) {
    return block->param[index].changed;
}

INLINE bool inputIsPlugged(const Block *block, int port) {
    return block->inChannels[port] > 0;
}

/* In frames, how far a player's answer to the output lags behind it at this input: the device's
 * round trip if any signal path leads here from a module that hears the device, else 0. */
INLINE int inputLateness(const Block *block, int port) {
    return (block->inputsFromDevice >> port) & 1U ? block->device->roundTripFrames : 0;
}

/* Mono spreads to every channel; a wider input repeats. */
INLINE const float *inputChannel(const Block *block, int port, int channel) {
    int channels = block->inChannels[port];
    return block->in[port] + (channels > 1 ? channel % channels * BLOCK_FRAMES : 0);
}

INLINE float *outputChannel(const Block *block, int port, int channel) {
    return block->out[port] + channel * BLOCK_FRAMES;
}

/* An output with no cable may be left unwritten. */
INLINE bool outputIsUsed(const Block *block, int port) {
    return (block->outputsUsed >> port) & 1U;
}

INLINE void clearOutput(const Block *block, int port) {
    for (int c = 0; c < block->outChannels[port]; c++) {
        float *out = outputChannel(block, port, c);
        for (int i = 0; i < block->frames; i++) {
            out[i] = 0.0F;
        }
    }
}

/* Multiplies every channel of an output by a parameter. */
INLINE void scaleOutput(const Block *block, int port, int gain) {
    for (int c = 0; c < block->outChannels[port]; c++) {
        applyGain(outputChannel(block, port, c), CONTROL_OF(block->param[gain]), block->frames);
    }
}

INLINE const float *deviceInputChannel(const Block *block, int channel) {
    return block->device->samples + channel * BLOCK_FRAMES + block->frame % BLOCK_FRAMES;
}

/* Sets what Lua reads as `module.name`. Of a per-channel module it reads the first channel's. */
INLINE void publish(const Block *block, int readout, double value) {
    if (block->channel == 0) {
        atomic_store_explicit(&block->readouts[readout], value, memory_order_relaxed);
    }
}

/* Whether a knob rests beyond a limit. A cable or a glide may pass it unremarked. */
INLINE bool paramRestsAbove(const Block *block, int index, double limit) {
    return !block->param[index].frames && fabs(block->param[index].value) > limit;
}
