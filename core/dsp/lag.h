/* A one-pole follower with one time for rising and another for falling. */
#pragma once

#include "core/dsp/dsp.h"

/* Remembers its share, which takes an exponential to work out. Zeroed is ready. */
typedef struct {
    float seconds;
    double kept; /* of the distance, each frame */
} LagTime;

typedef struct {
    double level;
    LagTime rise, fall;
} Lag;

/* [audio] The times are time constants: each covers 63% of the way. */
INLINE float lagStep(Lag *lag, float target, float rise, float fall, double sampleRate) {
    bool rising = target > lag->level;
    LagTime *time = rising ? &lag->rise : &lag->fall;
    float seconds = rising ? rise : fall;
    if (seconds != time->seconds) {
        *time = (LagTime){seconds, seconds > 0.0F ? exp(-1.0 / (seconds * sampleRate)) : 0.0};
    }
    lag->level = target + (lag->level - target) * time->kept;
    return (float)lag->level;
}
