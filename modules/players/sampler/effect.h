/* All that a voice effect sees. Each is a `const VoiceEffect` in a file of effects/, where the
 * build finds it. */
#pragma once

#include "core/voice/voice.h"
#include "modules/players/sampler/orbit.h"

enum { MOST_EFFECT_CONTROLS = 8 };

/* Voices are treated this many at a time, so that their filters can run side by side. */
enum { TREATMENT_BATCH = 16 };

/* One voice's block, on its way through its effects. */
typedef struct {
    _Alignas(CACHE_LINE) float sound[SIDES][BLOCK_FRAMES];
    float gains[BLOCK_FRAMES];      /* the voice's fades, which follow the last effect */
    float scratch[2][BLOCK_FRAMES]; /* for an effect's moving knobs */
    const Moment *now;
    int64_t onset;
    int first;    /* the frame of the onset, or 0 once that is past */
    int channels; /* 1 if a mono sound's pan can wait until the end, since all before is linear */
} Strip;

/* An effect's work on one voice. */
typedef struct {
    Strip *strip;
    const Knob *knobs; /* one for each of its controls */
    void *state;
} EffectJob;

typedef struct {
    /* Its place in SuperDirt's chain: above 0, and its own. They go in hundreds, to leave room. */
    int order;

    /* The first turns it on, unless there is an isWanted. */
    const FieldInfo *controls[MOST_EFFECT_CONTROLS];

    /* It does the same before the pan as after, so a mono sound needs only one channel of it. */
    bool isLinear;

    /* Zeroed for each voice that has the effect. No other pays for it, so it may be large. */
    size_t stateSize;

    /* [control] Both are optional. `prepare` fills in the state, and may shorten the voice. */
    bool (*isWanted)(const Controls *controls);
    void (*prepare)(void *state, const Controls *controls, VoiceSpec *voice);

    /* [audio] One or the other. A batch has from 1 to TREATMENT_BATCH voices. */
    void (*process)(const EffectJob *job);
    void (*processBatch)(const EffectJob *jobs, int count);
} VoiceEffect;

INLINE int effectControlCount(const VoiceEffect *effect) {
    int count = 0;
    while (count < MOST_EFFECT_CONTROLS && effect->controls[count]) {
        count++;
    }
    return count;
}

/* The rest are [audio]. */

/* A moving result lies in that scratch block. */
INLINE Control stripRead(Strip *strip, Knob knob, int scratch) {
    if (knob.bus == NO_BUS) {
        return (Control){knob.value};
    }
    return knobRead(knob, strip->onset, strip->now, strip->scratch[scratch]);
}

/* A moving result lies in the second scratch block. */
INLINE Control stripReadAs(Strip *strip, Knob knob, float (*convert)(float)) {
    Control read = stripRead(strip, knob, 1);
    for (int i = 0; read.frames && i < strip->now->frames; i++) {
        strip->scratch[1][i] = convert(read.frames[i]);
    }
    return (Control){convert((float)read.value), read.frames};
}

/* In frames since the onset. */
INLINE double stripAge(const Strip *strip, int frame) {
    return (double)(strip->now->frame + frame - strip->onset);
}

/* Sends every sample through `curve`, with its setting for that frame. */
INLINE void stripDistort(Strip *strip, Control setting, float (*curve)(float, float)) {
    int frames = strip->now->frames;
    for (int side = 0; side < SIDES; side++) {
        float *restrict sound = strip->sound[side];
        for (int i = 0; i < frames; i++) {
            sound[i] = curve(sound[i], controlAt(setting, i));
        }
    }
}
