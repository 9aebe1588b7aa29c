#include "modules/players/sampler/stage.h"

/* How far ahead of the voice that plays another is brought into the cache. */
enum { VOICES_AHEAD = 4 };

static const double PANIC_SECONDS = 0.01;

typedef struct {
    Voice voice;
    int orbit;
    int cutGroup, part;
    double cutFade;
    Treatment *treatment; /* a reference, or NULL */
} SamplerVoice;

VoicePool *stagePoolFor(int voices, VoicePool *last, double sampleRate) {
    /* A pool never shrinks, so all that plays in the last fits in the next. */
    bool hasRoom = last && last->capacity >= 2 * voices;
    return hasRoom ? retain(last) : voicePoolCreate(voices, sizeof(SamplerVoice), sampleRate);
}

void stageInit(Stage *stage, const Host *host) {
    stage->limitsOrbits = host->limits;
    for (int i = 0; i < ORBITS; i++) {
        orbitInit(&stage->orbits[i], host->sampleRate);
    }
}

static SamplerVoice *voiceAt(const VoicePool *pool, int index) {
    return (SamplerVoice *)pool->voices[index];
}

static void dropTreatment(SamplerVoice *voice) {
    release(voice->treatment);
    voice->treatment = NULL;
}

/* Of the free voices too, since the pool frees some by itself when it is full. */
static void dropTreatments(VoicePool *pool) {
    for (int i = 0; pool && i < pool->capacity; i++) {
        dropTreatment(voiceAt(pool, i));
    }
}

void stageDestroy(Stage *stage) {
    dropTreatments(stage->pool);
    release(stage->pool);
    for (int i = 0; i < ORBITS; i++) {
        orbitDestroy(&stage->orbits[i]);
    }
}

static void moveVoices(VoicePool *to, VoicePool *from) {
    for (int i = 0; i < from->count; i++) {
        *voiceAt(to, i) = *voiceAt(from, i);
        from->voices[i]->sample = NULL; /* its references have moved too */
        voiceAt(from, i)->treatment = NULL;
    }
    dropTreatments(from);
    to->count = from->count;
    from->count = 0;
}

static void setLimit(VoicePool *pool, int voices) {
    pool->limit = voices;
    int surplus = voicePoolHeld(pool) - voices;
    for (int i = 0; surplus > 0; i++) {
        Voice *voice = pool->voices[i];
        surplus -= voiceIsActive(voice) && !voiceIsReleased(voice);
        voiceRelease(voice, 0, pool->stealFade);
    }
}

void stageUsePool(Stage *stage, VoicePool *pool, int voices) {
    if (pool != stage->pool) {
        if (stage->pool) {
            moveVoices(pool, stage->pool);
        }
        release(stage->pool);
        stage->pool = retain(pool);
    }
    if (pool->limit != voices) {
        setLimit(pool, voices);
    }
}

/* All synth sounds play the same silent sample, and differ by their wave. */
static bool playsSameSound(const SamplerVoice *voice, const Hit *hit) {
    int wave = treatmentWave(voice->treatment);
    int hitWave = treatmentWave(hit->treatment);
    return wave == hitWave && (wave != NO_WAVE || voice->voice.sample == hit->voice.sample);
}

void stageCut(Stage *stage, const Hit *hit, int offset) {
    for (int i = 0; hit->cut != 0 && i < stage->pool->count; i++) {
        SamplerVoice *voice = voiceAt(stage->pool, i);
        if (voice->cutGroup == abs(hit->cut) &&
            (hit->cutsEveryOrbit || voice->orbit == hit->orbit) &&
            (hit->cut > 0 || playsSameSound(voice, hit))) {
            voiceRelease(&voice->voice, offset, voice->cutFade);
        }
    }
}

void stageStart(Stage *stage, const Hit *hit, int offset, const Moment *now) {
    orbitSet(&stage->orbits[hit->orbit], &hit->orbitSettings, now->frame + offset, now);
    SamplerVoice *voice = (SamplerVoice *)voicePoolTake(stage->pool, offset);
    VoiceSpec spec = hit->voice;
    spec.delay = offset;
    voiceStart(&voice->voice, &spec);
    voice->orbit = hit->orbit;
    voice->cutGroup = abs(hit->cut);
    voice->part = hit->part;
    voice->cutFade = hit->cutFade;
    dropTreatment(voice);
    if (hit->treatment) {
        voice->treatment = retain(hit->treatment);
        treatmentStart(voice->treatment, now->frame + offset);
    }
}

void stagePanic(Stage *stage, int offset, const Moment *now) {
    voicePoolRelease(stage->pool, offset, PANIC_SECONDS * now->sampleRate);
    for (int i = 0; i < ORBITS; i++) {
        orbitHush(&stage->orbits[i], now->frame + offset, now);
    }
}

void stageSilencePart(Stage *stage, int part, int offset, const Moment *now) {
    for (int i = 0; i < stage->pool->count; i++) {
        SamplerVoice *voice = voiceAt(stage->pool, i);
        if (voice->part == part) {
            voiceRelease(&voice->voice, offset, PANIC_SECONDS * now->sampleRate);
        }
    }
}

void stageClear(Stage *stage) {
    if (stage->pool) {
        voicePoolStop(stage->pool);
        dropTreatments(stage->pool);
    }
    for (int i = 0; i < ORBITS; i++) {
        orbitClear(&stage->orbits[i]);
    }
}

static void sweep(VoicePool *pool) {
    int taken = pool->count;
    voicePoolSweep(pool);
    for (int i = pool->count; i < taken; i++) {
        dropTreatment(voiceAt(pool, i));
    }
}

void stagePlay(Stage *stage, Interpolation interpolation, const Moment *now) {
    VoicePool *pool = stage->pool;
    VoiceBlock block = {.channels = SIDES, .frames = now->frames};
    TreatmentJob jobs[TREATMENT_BATCH];
    int jobCount = 0;
    bool allGoOn = true;
    for (int i = 0, count = pool->count, orbit = -1; i < count; i++) {
        voicePoolPrefetch(pool, i);
        __builtin_prefetch(&voiceAt(pool, minInt(i + VOICES_AHEAD, count - 1))->orbit);
        SamplerVoice *voice = voiceAt(pool, i);
        if (voice->orbit != orbit) {
            orbit = voice->orbit;
            block.out = orbitInput(&stage->orbits[orbit]);
        }
        if (!voice->treatment || !voiceIsActive(&voice->voice)) {
            block.interpolation = interpolationFor(&voice->voice, interpolation);
            allGoOn &= voicePlay(&voice->voice, &block);
            continue;
        }
        treatmentPrefetch(voice->treatment);
        jobs[jobCount++] = (TreatmentJob){&voice->voice, voice->treatment, block.out};
        if (jobCount == TREATMENT_BATCH) {
            allGoOn &= treatmentPlay(jobs, jobCount, interpolation, now);
            jobCount = 0;
        }
    }
    allGoOn &= treatmentPlay(jobs, jobCount, interpolation, now);
    if (!allGoOn) {
        sweep(pool);
    }
}
