/* The sounds that a SampleSfx chooses from, all opened before any is played. */
#pragma once

#include "core/base/array.h"
#include "core/graph/contract/module.h"
#include "core/sample/sample.h"

typedef struct {
    Shared shared;
    ARRAY(Sample *) samples; /* never empty */
} SoundSet;

/* [control] A ParamInfo.load. Each text is a folder, a bank, a sound's name or a file. */
void *loadSoundSet(Host *host, const ValueData *data, Error *error);

/* [any] The same for two sets that hold the same samples. */
uint64_t soundSetFingerprint(const void *loaded);

/* [control] Fetches both ends of a range, in seconds, of each streamed sound. `set` may be NULL. */
void soundSetWarm(const SoundSet *set, double from, double to);
