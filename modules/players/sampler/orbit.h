/* An orbit: a stereo mix of voices, with a delay, a reverb and a limiter of its own. */
#pragma once

#include "core/dsp/effects/limiter.h"
#include "modules/players/sampler/knob.h"

enum { ORBITS = 12, SIDES = 2 };

/* Shared objects: release() them. */
typedef struct OrbitEcho OrbitEcho;
typedef struct OrbitRoom OrbitRoom;

/* What every event tells its orbit. */
typedef struct {
    Knob delay, time, feedback, room, size;
    float secondsPerTime; /* the length of a cycle under `lock`, else 1 */
    OrbitEcho *echo;      /* NULL unless the event needs it */
    OrbitRoom *reverb;
} OrbitSettings;

typedef struct {
    _Alignas(CACHE_LINE) float sound[SIDES * BLOCK_FRAMES]; /* voices add to it */
    bool hasSound;  /* in this block; else `sound` is stale */
    bool wasPlayed; /* it had voices a block ago */
    OrbitSettings settings;
    Glide delay, feedback, room;
    int64_t lastHeard; /* the last frame on which the delay was turned up */
    Limiter limiter;
} Orbit;

/* [control] */
OrbitEcho *orbitEchoCreate(double sampleRate);
OrbitRoom *orbitRoomCreate(double sampleRate);
OrbitSettings orbitSettingsOf(const Controls *controls); /* with no echo or reverb yet */
void orbitInit(Orbit *orbit, double sampleRate);
void orbitDestroy(Orbit *orbit);

/* The rest are [audio]. */

/* From frame `at` on. The orbit keeps the first echo and the first reverb that it is given. */
void orbitSet(Orbit *orbit, const OrbitSettings *settings, int64_t at, const Moment *now);

/* Turns both effects off, so that their tails soon die. */
void orbitHush(Orbit *orbit, int64_t at, const Moment *now);

/* Forgets the tails at once. */
void orbitClear(Orbit *orbit);

/* Adds the effects to `sound`. False if there is nothing to hear, and then `sound` is stale. */
bool orbitFinish(Orbit *orbit, bool limits, const Moment *now);

/* Where a voice adds its block. */
INLINE float *orbitInput(Orbit *orbit) {
    if (!orbit->hasSound) {
        orbit->hasSound = true;
        for (int i = 0; i < COUNT_OF(orbit->sound); i++) {
            orbit->sound[i] = 0.0F;
        }
    }
    return orbit->sound;
}
