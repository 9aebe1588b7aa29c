#include "modules/players/sampler/treatment.h"

#include "modules/players/sampler/catalogue.h"

const FieldInfo panControl = {
    .name = "pan",
    .doc = "Equal power, from left at 0 to right at 1; beyond those it turns back. A stereo "
           "file's sides are not mixed.",
    .group = "Level",
    .range = {-1000, 1000},
    .initial = 0.5,
    .followsBus = true,
};

const FieldInfo gainControl = {
    .name = "gain",
    .doc = "The level, raised to the fourth power: 0.5 is -24 dB.",
    .group = "Level",
    .range = {0, 2},
    .initial = 1,
};

const FieldInfo overgainControl = {
    .name = "overgain",
    .doc = "Added to `gain`, past its limit.",
    .group = "Level",
    .range = {0, 2},
};

const FieldInfo ampControl = {
    .name = "amp",
    .doc = "The level, as a plain factor.",
    .group = "Level",
    .range = {0, 16},
    .initial = 0.4,
    .followsBus = true,
};

/* One effect of a voice. Its state follows its knobs. */
typedef struct Insert {
    const VoiceEffect *effect;
    struct Insert *next;
    void *state;
    Knob knobs[];
} Insert;

/* Its inserts follow it, in the same allocation. */
struct Treatment {
    Shared shared;
    Insert *inserts;
    size_t insertBytes;
    int64_t onset;
    int channels; /* as in Strip */
    float level;  /* what `amp` is multiplied by */
    Knob speed, pan, amp;
    Synth synth;
    WaveGenerator generator;
};

/* Equal power, from the left at 0 to the right at 1. Beyond those it turns back. */
INLINE float panGain(float pan, int side) {
    float folded = fabsf(pan - 2.0F * floorf(0.5F * pan + 0.5F));
    return quarterSine(side == 0 ? 1.0F - folded : folded);
}

static size_t padded(size_t bytes) {
    const size_t alignment = _Alignof(max_align_t);
    return (bytes + alignment - 1) / alignment * alignment;
}

static size_t stateOffset(const VoiceEffect *effect) {
    return padded(sizeof(Insert) + (size_t)effectControlCount(effect) * sizeof(Knob));
}

static size_t insertSize(const VoiceEffect *effect) {
    return stateOffset(effect) + padded(effect->stateSize);
}

static bool isWanted(const VoiceEffect *effect, const Controls *controls) {
    return effect->isWanted ? effect->isWanted(controls)
                            : controlIsGiven(controls, effect->controls[0]);
}

static size_t sizeOfInserts(const Controls *controls) {
    size_t bytes = 0;
    for (const VoiceEffect *const *effect = catalogueEffects(); *effect; effect++) {
        bytes += isWanted(*effect, controls) ? insertSize(*effect) : 0;
    }
    return bytes;
}

static Insert *placeInsert(char *memory, const VoiceEffect *effect, const Controls *controls,
                           VoiceSpec *voice) {
    memset(memory, 0, insertSize(effect)); /* so that the audio thread meets no page fault */
    Insert *insert = (Insert *)memory;
    insert->effect = effect;
    insert->state = memory + stateOffset(effect);
    for (int i = 0, count = effectControlCount(effect); i < count; i++) {
        insert->knobs[i] = knobOf(controls, effect->controls[i]);
    }
    if (effect->prepare) {
        effect->prepare(insert->state, controls, voice);
    }
    return insert;
}

static void addInserts(Treatment *treatment, const Controls *controls, VoiceSpec *voice) {
    char *memory = (char *)treatment + padded(sizeof *treatment);
    Insert **link = &treatment->inserts;
    for (const VoiceEffect *const *effect = catalogueEffects(); *effect; effect++) {
        if (isWanted(*effect, controls)) {
            *link = placeInsert(memory, *effect, controls, voice);
            link = &(*link)->next;
            memory += insertSize(*effect);
            treatment->channels = (*effect)->isLinear ? treatment->channels : SIDES;
        }
    }
}

Treatment *treatmentCreate(const Controls *controls, Synth synth, VoiceSpec *voice) {
    double gain = controlValue(controls, &gainControl) + controlValue(controls, &overgainControl);
    float level = (float)(gain * gain * gain * gain);
    Knob speed = knobOf(controls, &speedControl);
    Knob pan = knobOf(controls, &panControl);
    Knob amp = knobOf(controls, &ampControl);
    size_t insertBytes = controls->namesEffect ? sizeOfInserts(controls) : 0;
    bool moves = speed.bus != NO_BUS || pan.bus != NO_BUS || amp.bus != NO_BUS;
    bool isPlain = insertBytes == 0 && !moves && synth.wave == NO_WAVE;
    for (int side = 0; side < SIDES; side++) {
        voice->gains[side] = isPlain ? panGain(pan.value, side) * amp.value * level : 1.0F;
    }
    if (isPlain) {
        return NULL;
    }
    Treatment *treatment = sharedCreate(padded(sizeof *treatment) + insertBytes, NULL);
    treatment->channels = voice->sample->channels == 1 ? 1 : SIDES;
    treatment->insertBytes = insertBytes;
    treatment->level = level;
    treatment->speed = speed;
    treatment->pan = pan;
    treatment->amp = amp;
    treatment->synth = synth;
    addInserts(treatment, controls, voice);
    return treatment;
}

Treatment *treatmentCreateSpare(void) {
    return sharedCreate(sizeof(Treatment), NULL);
}

void treatmentCopy(Treatment *spare, const Treatment *original, float gain) {
    const size_t kept = sizeof spare->shared;
    memcpy((char *)spare + kept, (const char *)original + kept, sizeof *spare - kept);
    spare->level *= gain;
}

int treatmentWave(const Treatment *treatment) {
    return treatment ? treatment->synth.wave : NO_WAVE;
}

void treatmentPrefetch(const Treatment *treatment) {
    for (size_t at = 0; at < offsetof(Treatment, generator); at += CACHE_LINE) {
        __builtin_prefetch((const char *)treatment + at);
    }
}

void treatmentStart(Treatment *treatment, int64_t onset) {
    treatment->onset = onset;
}

static void playSynth(Strip *strip, Treatment *treatment, Control speed) {
    const Synth *synth = &treatment->synth;
    int first = strip->first;
    int frames = strip->now->frames - first;
    WaveControls controls = {strip->now->sampleRate, {synth->hz * speed.value}, .width = {0.5}};
    float hz[BLOCK_FRAMES];
    if (speed.frames || synth->hzPerFrame != 0.0) {
        for (int i = 0; i < frames; i++) {
            double glided = synth->hz + synth->hzPerFrame * stripAge(strip, first + i);
            hz[i] = (float)glided * controlAt(speed, first + i);
        }
        controls.hz = (Control){hz[0], hz};
    }
    if (stripAge(strip, first) == 0.0) {
        waveStart(&treatment->generator, (Wave)synth->wave, 0, &controls);
    }
    waveRender(&treatment->generator, &controls, strip->sound[0] + first, frames);
    if (strip->channels == SIDES) {
        memcpy(strip->sound[1], strip->sound[0], sizeof strip->sound[1]);
    }
}

/* The voice's fades are left in `gains`, for the last stage. */
INLINE void playSource(Strip *strip, Treatment *treatment, Voice *voice,
                       Interpolation interpolation) {
    bool isSynth = treatment->synth.wave != NO_WAVE;
    VoiceBlock block = {
        .out = strip->sound[0],
        .channels = strip->channels,
        .frames = strip->now->frames,
        .interpolation = isSynth ? INTERPOLATE_NONE : interpolationFor(voice, interpolation),
        .replaces = true,
        .fades = strip->gains,
    };
    Control speed = {1.0};
    if (treatment->speed.bus != NO_BUS) {
        speed = stripRead(strip, treatment->speed, 0);
        for (int i = 0; i < block.frames; i++) {
            strip->scratch[1][i] = controlAt(speed, i);
        }
        block.speeds = strip->scratch[1];
    }
    voicePlay(voice, &block);
    if (isSynth) {
        playSynth(strip, treatment, speed);
    }
}

/* As in SuperDirt, a bus gives the pan from -1 to 1. */
INLINE void pan(Strip *strip, Knob knob) {
    Control position = stripRead(strip, knob, 0);
    bool isBipolar = knob.bus != NO_BUS;
    float scale = isBipolar ? 0.5F : 1.0F;
    float offset = 1.0F - scale;
    for (int side = SIDES - 1; side >= 0; side--) {
        const float *in = strip->sound[side % strip->channels];
        Control gain = {panGain((float)position.value * scale + offset, side)};
        for (int i = 0; position.frames && i < strip->now->frames; i++) {
            strip->scratch[1][i] = panGain(position.frames[i] * scale + offset, side);
            gain.frames = strip->scratch[1];
        }
        for (int i = 0, frames = strip->now->frames; i < frames; i++) {
            strip->sound[side][i] = in[i] * controlAt(gain, i);
        }
    }
}

/* The inserts come into the cache while the source plays. */
INLINE void prefetchInserts(const Treatment *treatment) {
    const size_t mostBytes = 1024;
    for (size_t at = 0; at < treatment->insertBytes && at < mostBytes; at += CACHE_LINE) {
        __builtin_prefetch((const char *)treatment->inserts + at);
    }
}

/* NULL when every voice has had all of its effects. */
INLINE const VoiceEffect *earliestEffect(const Insert *const *next, int count) {
    const VoiceEffect *earliest = NULL;
    for (int i = 0; i < count; i++) {
        if (next[i] && (!earliest || next[i]->effect->order < earliest->order)) {
            earliest = next[i]->effect;
        }
    }
    return earliest;
}

/* Each effect takes all of its voices together. One that no voice has is never looked at. */
INLINE void runEffects(Strip *strips, const Insert **next, int count) {
    for (const VoiceEffect *effect; (effect = earliestEffect(next, count));) {
        EffectJob jobs[TREATMENT_BATCH];
        int jobCount = 0;
        for (int i = 0; i < count; i++) {
            if (next[i] && next[i]->effect == effect) {
                jobs[jobCount++] = (EffectJob){&strips[i], next[i]->knobs, next[i]->state};
                next[i] = next[i]->next;
            }
        }
        if (effect->processBatch) {
            effect->processBatch(jobs, jobCount);
            continue;
        }
        for (int i = 0; i < jobCount; i++) {
            effect->process(&jobs[i]);
        }
    }
}

INLINE void mixInto(float *restrict out, Strip *strip, const Treatment *treatment) {
    int frames = strip->now->frames;
    applyGain(strip->gains, stripRead(strip, treatment->amp, 0), frames);
    float level = treatment->level;
    for (int side = 0; side < SIDES; side++) {
        for (int i = 0; i < frames; i++) {
            out[side * BLOCK_FRAMES + i] += strip->sound[side][i] * strip->gains[i] * level;
        }
    }
}

VECTORISED bool treatmentPlay(const TreatmentJob *jobs, int count, Interpolation interpolation,
                              const Moment *now) {
    Strip strips[TREATMENT_BATCH];
    const Insert *inserts[TREATMENT_BATCH];
    for (int i = 0; i < count; i++) {
        Treatment *treatment = jobs[i].treatment;
        Strip *strip = &strips[i];
        strip->now = now;
        strip->onset = treatment->onset;
        strip->first = (int)fmax(-stripAge(strip, 0), 0.0);
        strip->channels = treatment->channels;
        inserts[i] = treatment->inserts;
        prefetchInserts(treatment);
        playSource(strip, treatment, jobs[i].voice, interpolation);
        if (strip->channels == SIDES) {
            pan(strip, treatment->pan);
        }
    }
    runEffects(strips, inserts, count);
    bool allGoOn = true;
    for (int i = 0; i < count; i++) {
        if (strips[i].channels == 1) {
            pan(&strips[i], jobs[i].treatment->pan);
        }
        mixInto(jobs[i].out, &strips[i], jobs[i].treatment);
        allGoOn &= voiceIsActive(jobs[i].voice);
    }
    return allGoOn;
}
