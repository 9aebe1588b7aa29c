/* The controls that every player shares. */
#pragma once

#include "core/dsp/resampling/interpolate.h"

#define MAX_SPEED 16.0
#define MAX_PITCH 24.0
#define DEFAULT_SOURCE_BPM 120.0
#define LOOP_FADE_SECONDS 0.01
#define LATEST_TIME 1e7 /* in seconds: no recording is this long */

typedef enum { ENGINE_VARISPEED, ENGINE_RUBBERBAND, ENGINE_SLICE } PlaybackEngine;

/* In the order of their enums. */
extern const char *const interpolationChoices[];
extern const char *const engineChoices[];

/* Entries for a module's `params`. */
#define INTERPOLATION_PARAM                                                                        \
    {                                                                                              \
        "interpolation",                                                                           \
            "How sound is read between frames. Sinc is clean at any speed; cubic costs less.",     \
            PARAM_CHOICE, .choices = interpolationChoices                                          \
    }
#define ENGINE_PARAM                                                                               \
    {                                                                                              \
        "engine", "Varispeed ties pitch to speed, like tape. Rubber Band keeps them apart.",       \
            PARAM_CHOICE, .choices = engineChoices, .structural = true                             \
    }
#define SYNC_PARAM                                                                                 \
    { "sync", "Multiplies the speed by the tempo over source_bpm.", PARAM_SWITCH }
#define SOURCE_BPM_PARAM                                                                           \
    {                                                                                              \
        "source_bpm", "The tempo of the recording. Under 1 counts as 120.", PARAM_NUMBER,          \
            .unit = "BPM", .max = 10000, .initial = DEFAULT_SOURCE_BPM                             \
    }

/* What `sync` multiplies the speed knob by. */
INLINE double syncSpeed(double bpm, double sourceBpm) {
    return (bpm >= 1.0 ? bpm : DEFAULT_SOURCE_BPM) /
           (sourceBpm >= 1.0 ? sourceBpm : DEFAULT_SOURCE_BPM);
}
