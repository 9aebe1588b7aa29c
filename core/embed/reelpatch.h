/* libreelpatch: the whole of reelpatch inside another program, driven with Lua.
 *
 * Engines are independent of one another. Use each from one thread at a time. */
#ifndef REELPATCH_H
#define REELPATCH_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ReelpatchEngine ReelpatchEngine;

enum {
    REELPATCH_UNSAFE = 1,    /* lifts the Lua sandbox */
    REELPATCH_NO_LIMITER = 2 /* lets the output pass full scale */
};

/* An engine whose frames are pulled with reelpatchRender, or NULL. */
ReelpatchEngine *reelpatchCreate(int sampleRate, int channels, unsigned flags);

/* An engine on an audio device, silent until reelpatchStart; or NULL. `device` is part of its name,
 * or NULL for the default. A `sampleRate` of 0 takes one that the device has. If the device goes
 * away, the engine runs on unheard until it returns. */
ReelpatchEngine *reelpatchCreateOnDevice(const char *device, int sampleRate, int channels,
                                         unsigned flags);

/* Fades out first if it is playing. Accepts NULL. */
void reelpatchDestroy(ReelpatchEngine *engine);

/* Runs Lua as one edit, like a line at the prompt. If it fails, nothing has changed. */
bool reelpatchEvaluate(ReelpatchEngine *engine, const char *lua);

/* The value of the last expression evaluated, as text, or "". It lasts until the next. */
const char *reelpatchResult(const ReelpatchEngine *engine);

/* Loads a patch file, or replaces the running one by the difference. */
bool reelpatchLoad(ReelpatchEngine *engine, const char *path);

/* Starts the device. From then on, threads of the engine's own play and run callbacks. */
bool reelpatchStart(ReelpatchEngine *engine);

/* Writes frames × channels floats, interleaved. It runs the patch's callbacks, so it is not for
 * a real-time thread; and it fails if one of them does. */
bool reelpatchRender(ReelpatchEngine *engine, float *samples, size_t frames);

int reelpatchSampleRate(const ReelpatchEngine *engine);

/* Why the last call on this thread that gave false or NULL failed. */
const char *reelpatchError(void);

/* Such as "1.0.0". */
const char *reelpatchVersion(void);

#ifdef __cplusplus
}
#endif

#endif
