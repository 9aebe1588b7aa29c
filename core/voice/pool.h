/* A fixed number of voices. A player that keeps more with each, such as filters or a cut group,
 * puts Voice first in a struct of its own and casts. */
#pragma once

#include "core/voice/voice.h"

typedef struct {
    Shared shared;
    int limit;    /* how many may play at once; a player may lower it */
    int capacity; /* more, so that released and stolen voices can fade out */
    int count;
    int stealFade; /* in frames */
    void *memory;
    Voice *voices[]; /* the first `count` are taken, oldest first */
} VoicePool;

/* [control] A shared object: release() it. `voiceBytes` is the size of the player's struct. */
VoicePool *voicePoolCreate(int limit, size_t voiceBytes, double sampleRate);

/* The rest are [audio]. */

/* How many voices are playing and not released. */
int voicePoolHeld(const VoicePool *pool);

/* A voice for voiceStart; the player's own part of it is as it was last left. At the limit the
 * oldest fades out from `offset`. To drop the new sound instead, ask voicePoolHeld first. */
Voice *voicePoolTake(VoicePool *pool, int offset);

/* Adds every voice to the block, then sweeps. */
void voicePoolPlay(VoicePool *pool, const VoiceBlock *block);

/* For a player that calls voicePlay itself: call the first before playing voices[index], to warm
 * the cache for those that follow, and the second at the end, to free those that have ended. */
void voicePoolPrefetch(const VoicePool *pool, int index);
void voicePoolSweep(VoicePool *pool);

void voicePoolRelease(VoicePool *pool, int offset, double fade);

/* Ends every voice at once, for a module's `reset`. */
void voicePoolStop(VoicePool *pool);
