/* The sounds that a SampleSfx chooses from. While a device plays, those of a large folder are
 * opened a few at a time, in order. */
#pragma once

#include "core/base/array.h"
#include "core/graph/contract/module.h"
#include "core/sample/library.h"

/* A file of a folder or a bank has a path, and no sample until it has been opened. */
typedef struct {
    Sample *sample;
    char *path;
} SetMember;

typedef struct {
    Shared shared;
    ARRAY(SetMember) members;
    int membersTried;
    uint64_t fingerprint;

    /* [any] `count` is never 0, and falls if a file turns out to be unreadable. */
    Sample **samples;
    atomic_int ready, count;
} SoundSet;

/* [control] A ParamInfo.load. Each text is a folder, a bank, a sound's name or a file. */
void *loadSoundSet(Host *host, const ValueData *data, Error *error);

/* [control] Opens as many more as there is time for. Gives whether there were any. */
bool soundSetOpenMore(SoundSet *set, SoundLibrary *library);

/* [any] The same for two sets that hold the same files, however many are open. */
uint64_t soundSetFingerprint(const void *loaded);

/* [control] Fetches both ends of a range, in seconds, of each streamed sound. `set` may be NULL. */
void soundSetWarm(const SoundSet *set, double from, double to);
