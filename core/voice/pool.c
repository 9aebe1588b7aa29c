#include "core/voice/pool.h"

#include "core/base/memory.h"

enum { FEWEST_SPARES = 16 };

/* In frames. A drum this short stays in the cache between its hits, and prefetching only costs. */
enum { LONGEST_CACHED = 1 << 15 };

static const double STEAL_SECONDS = 0.005;

static void destroyPool(void *object) {
    VoicePool *pool = object;
    voicePoolStop(pool);
    free(pool->memory);
}

VoicePool *voicePoolCreate(int limit, size_t voiceBytes, double sampleRate) {
    interpolateInit();
    int capacity = limit + maxInt(FEWEST_SPARES, limit);
    size_t stride = (voiceBytes + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE;
    VoicePool *pool = sharedCreate(sizeof *pool + (size_t)capacity * sizeof(Voice *), destroyPool);
    pool->limit = limit;
    pool->capacity = capacity;
    pool->stealFade = (int)(STEAL_SECONDS * sampleRate);
    pool->memory = allocateForAudio((size_t)capacity * stride);
    for (int i = 0; i < capacity; i++) {
        pool->voices[i] = (Voice *)((char *)pool->memory + (size_t)i * stride);
    }
    return pool;
}

static bool isHeld(const Voice *voice) {
    return voiceIsActive(voice) && !voiceIsReleased(voice);
}

int voicePoolHeld(const VoicePool *pool) {
    int held = 0;
    for (int i = 0; i < pool->count; i++) {
        held += isHeld(pool->voices[i]);
    }
    return held;
}

static void stealOldest(VoicePool *pool, int offset) {
    for (int i = 0; i < pool->count; i++) {
        if (isHeld(pool->voices[i])) {
            voiceRelease(pool->voices[i], offset, pool->stealFade);
            return;
        }
    }
}

/* When even the spares are all fading, the one that is nearest to silence has to go. */
static void cutQuietest(VoicePool *pool) {
    Voice *quietest = pool->voices[0];
    for (int i = 1; i < pool->count; i++) {
        Voice *voice = pool->voices[i];
        if (voice->releaseEnd - voice->age < quietest->releaseEnd - quietest->age) {
            quietest = voice;
        }
    }
    voiceStop(quietest);
}

Voice *voicePoolTake(VoicePool *pool, int offset) {
    if (pool->count >= pool->limit && voicePoolHeld(pool) >= pool->limit) {
        stealOldest(pool, offset);
    }
    if (pool->count == pool->capacity) {
        voicePoolSweep(pool);
    }
    if (pool->count == pool->capacity) {
        cutQuietest(pool);
        voicePoolSweep(pool);
    }
    return pool->voices[pool->count++];
}

void voicePoolPrefetch(const VoicePool *pool, int index) {
    if (index + PREFETCH_AHEAD < pool->count) {
        const Voice *voice = pool->voices[index + PREFETCH_AHEAD];
        if (voiceIsActive(voice) && voice->sample->frames > LONGEST_CACHED) {
            headPrefetch(&voice->head, limitStep(voice->speed * voice->stepPerSpeed));
        }
    }
}

void voicePoolSweep(VoicePool *pool) {
    int kept = 0;
    for (int i = 0; i < pool->count; i++) {
        Voice *voice = pool->voices[i];
        if (voiceIsActive(voice)) {
            pool->voices[i] = pool->voices[kept];
            pool->voices[kept++] = voice;
        }
    }
    pool->count = kept;
}

void voicePoolPlay(VoicePool *pool, const VoiceBlock *block) {
    bool allGoOn = true;
    for (int i = 0; i < pool->count; i++) {
        voicePoolPrefetch(pool, i);
        allGoOn &= voicePlay(pool->voices[i], block);
    }
    if (!allGoOn) {
        voicePoolSweep(pool);
    }
}

void voicePoolRelease(VoicePool *pool, int offset, double fade) {
    for (int i = 0; i < pool->count; i++) {
        voiceRelease(pool->voices[i], offset, fade);
    }
}

void voicePoolStop(VoicePool *pool) {
    for (int i = 0; i < pool->count; i++) {
        voiceStop(pool->voices[i]);
    }
    pool->count = 0;
}
