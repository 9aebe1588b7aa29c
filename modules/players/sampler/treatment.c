#include "modules/players/sampler/treatment.h"

/* A resonance of 1 is a Q of 1000. */
static const float OCTAVES_OF_Q = 9.965784F;

/* In frames: stands in for an attack or a release of 0. */
static const double INSTANT = 1e-6;

static const struct {
    SvfMode mode;
    ControlId hz, resonance;
} FILTERS[FILTER_COUNT] = {
    [FILTER_HIGH] = {SVF_HIGHPASS, CONTROL_HCUTOFF, CONTROL_HRESONANCE},
    [FILTER_BAND] = {SVF_BANDPASS, CONTROL_BANDF, CONTROL_BANDQ},
    [FILTER_LOW] = {SVF_LOWPASS, CONTROL_CUTOFF, CONTROL_RESONANCE},
};

/* One voice's block, on its way through the stages. */
typedef struct {
    _Alignas(CACHE_LINE) float sound[SIDES][BLOCK_FRAMES];
    float gains[BLOCK_FRAMES];
    float scratch[2][BLOCK_FRAMES]; /* for a stage's moving knobs */
    Treatment *treatment;
    const Moment *now;
    int first; /* the frame of the onset, or 0 once that is past */
} Strip;

static bool hasEnvelope(const Controls *controls) {
    return controlIsGiven(controls, CONTROL_ATTACK) || controlIsGiven(controls, CONTROL_RELEASE);
}

bool treatmentIsNeeded(const Controls *controls) {
    uint64_t effects = controlBit(CONTROL_CUTOFF) | controlBit(CONTROL_HCUTOFF) |
                       controlBit(CONTROL_BANDF) | controlBit(CONTROL_SHAPE) |
                       controlBit(CONTROL_CRUSH) | controlBit(CONTROL_COARSE);
    const int8_t *buses = controls->buses;
    return (controls->given & effects) || controls->vowel != NO_VOWEL || hasEnvelope(controls) ||
           buses[CONTROL_SPEED] != NO_BUS || buses[CONTROL_AMP] != NO_BUS ||
           buses[CONTROL_PAN] != NO_BUS;
}

TreatmentSettings treatmentSettingsOf(const Controls *controls, float level, double sampleRate) {
    double attack = controls->values[CONTROL_ATTACK] * sampleRate;
    double hold = controls->values[CONTROL_HOLD] * sampleRate;
    double release = controls->values[CONTROL_RELEASE] * sampleRate;
    TreatmentSettings settings = {
        .given = controls->given,
        .vowel = controls->vowel,
        .level = level,
        .envelope = {attack, release, hasEnvelope(controls) ? attack + hold + release : INFINITY},
        .synth = {NO_WAVE},
    };
    for (ControlId id = 0; id < VOICE_KNOBS; id++) {
        settings.knobs[id] = knobOf(controls, id);
    }
    return settings;
}

INLINE bool uses(const Treatment *treatment, ControlId id) {
    return treatment->settings.given & controlBit(id);
}

void treatmentStart(Treatment *treatment, const TreatmentSettings *settings, const Voice *voice,
                    int64_t onset) {
    *treatment = (Treatment){.settings = *settings, .onset = onset};
    bool isLinear = !uses(treatment, CONTROL_SHAPE) && !uses(treatment, CONTROL_CRUSH);
    treatment->channels = voice->sample->channels == 1 && isLinear ? 1 : SIDES;
}

INLINE Control readKnob(Strip *strip, ControlId id, int scratch) {
    const Treatment *treatment = strip->treatment;
    return knobRead(treatment->settings.knobs[id], id, treatment->onset, strip->now,
                    strip->scratch[scratch]);
}

/* A moving result lies in the second scratch block. */
INLINE Control convertKnob(Strip *strip, Control knob, float (*convert)(float)) {
    for (int i = 0; knob.frames && i < strip->now->frames; i++) {
        strip->scratch[1][i] = convert(knob.frames[i]);
    }
    return (Control){convert((float)knob.value), knob.frames ? strip->scratch[1] : NULL};
}

INLINE double ageAt(const Strip *strip, int frame) {
    return (double)(strip->now->frame + frame - strip->treatment->onset);
}

static void playSynth(Strip *strip, Control speed) {
    Treatment *treatment = strip->treatment;
    const Synth *synth = &treatment->settings.synth;
    int first = strip->first;
    int frames = strip->now->frames - first;
    WaveControls controls = {strip->now->sampleRate, {synth->hz * speed.value}, .width = {0.5}};
    float hz[BLOCK_FRAMES];
    if (speed.frames || synth->hzPerFrame != 0.0) {
        for (int i = 0; i < frames; i++) {
            double glided = synth->hz + synth->hzPerFrame * ageAt(strip, first + i);
            hz[i] = (float)glided * controlAt(speed, first + i);
        }
        controls.hz = (Control){hz[0], hz};
    }
    if (ageAt(strip, first) == 0.0) {
        waveStart(&treatment->generator, (Wave)synth->wave, 0, &controls);
    }
    waveRender(&treatment->generator, &controls, strip->sound[0] + first, frames);
    if (treatment->channels == SIDES) {
        memcpy(strip->sound[1], strip->sound[0], sizeof strip->sound[1]);
    }
}

/* The voice's fades are left in `gains`, for the last stage. */
INLINE void playSource(Strip *strip, Voice *voice, Interpolation interpolation) {
    const TreatmentSettings *settings = &strip->treatment->settings;
    bool isSynth = settings->synth.wave != NO_WAVE;
    VoiceBlock block = {
        .out = strip->sound[0],
        .channels = strip->treatment->channels,
        .frames = strip->now->frames,
        .interpolation = isSynth ? INTERPOLATE_NONE : interpolationFor(voice, interpolation),
        .replaces = true,
        .fades = strip->gains,
    };
    Control speed = {1.0};
    if (settings->knobs[CONTROL_SPEED].bus != NO_BUS) {
        speed = readKnob(strip, CONTROL_SPEED, 0);
        for (int i = 0; i < block.frames; i++) {
            strip->scratch[1][i] = controlAt(speed, i);
        }
        block.speeds = strip->scratch[1];
    }
    voicePlay(voice, &block);
    if (isSynth) {
        playSynth(strip, speed);
    }
}

/* As in SuperDirt, a bus gives the pan from -1 to 1. */
INLINE void pan(Strip *strip) {
    Control position = readKnob(strip, CONTROL_PAN, 0);
    bool isBipolar = strip->treatment->settings.knobs[CONTROL_PAN].bus != NO_BUS;
    float scale = isBipolar ? 0.5F : 1.0F;
    float offset = 1.0F - scale;
    for (int side = SIDES - 1; side >= 0; side--) {
        const float *in = strip->sound[side % strip->treatment->channels];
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

INLINE void sayVowel(Strip *strip) {
    Treatment *treatment = strip->treatment;
    if (treatment->settings.vowel == NO_VOWEL) {
        return;
    }
    float resonance = (float)readKnob(strip, CONTROL_RESONANCE, 0).value;
    for (int c = 0; c < treatment->channels; c++) {
        vowelRun(&treatment->vowels[c], treatment->settings.vowel, resonance,
                 strip->now->sampleRate, strip->sound[c], strip->now->frames);
    }
}

/* `settingOf` turns the control into what `curve` takes. */
INLINE void distort(Strip *strip, ControlId id, float (*settingOf)(float),
                    float (*curve)(float, float)) {
    if (!uses(strip->treatment, id)) {
        return;
    }
    int frames = strip->now->frames;
    Control setting = convertKnob(strip, readKnob(strip, id, 1), settingOf);
    for (int side = 0; side < SIDES; side++) {
        float *restrict sound = strip->sound[side];
        for (int i = 0; i < frames; i++) {
            sound[i] = curve(sound[i], controlAt(setting, i));
        }
    }
}

INLINE void coarsen(Strip *strip) {
    Treatment *treatment = strip->treatment;
    if (!uses(treatment, CONTROL_COARSE)) {
        return;
    }
    Control factor = readKnob(strip, CONTROL_COARSE, 0);
    for (int c = 0; c < treatment->channels; c++) {
        float *sound = strip->sound[c];
        Coarse coarse = treatment->coarse[c]; /* a copy stays in registers */
        for (int i = strip->first, frames = strip->now->frames; i < frames; i++) {
            sound[i] = coarseSample(&coarse, sound[i], controlAt(factor, i));
        }
        treatment->coarse[c] = coarse;
    }
}

INLINE float qOfResonance(float resonance) {
    return fastExp2(resonance * OCTAVES_OF_Q);
}

INLINE SvfControls filterControls(Strip *strip, FilterId filter) {
    Control q = readKnob(strip, FILTERS[filter].resonance, 1);
    return (SvfControls){FILTERS[filter].mode, readKnob(strip, FILTERS[filter].hz, 0),
                         filter == FILTER_BAND ? q : convertKnob(strip, q, qOfResonance)};
}

INLINE void runFilters(Strip *strips, int count, FilterId filter, const Moment *now) {
    SvfJob jobs[TREATMENT_BATCH * SIDES];
    int jobCount = 0;
    for (Strip *strip = strips; strip < strips + count; strip++) {
        Treatment *treatment = strip->treatment;
        if (!uses(treatment, FILTERS[filter].hz)) {
            continue;
        }
        SvfControls controls = filterControls(strip, filter);
        for (int c = 0; c < treatment->channels; c++) {
            float *sound = strip->sound[c];
            jobs[jobCount++] = (SvfJob){&treatment->filters[filter][c], controls, sound, sound};
        }
    }
    if (jobCount == 0) {
        return;
    }
    svfRunMany(jobs, jobCount, now->sampleRate, now->frames);
    for (int i = 0; filter == FILTER_BAND && i < jobCount; i++) {
        applyGain(jobs[i].out, jobs[i].controls.q, now->frames);
    }
}

INLINE void applyEnvelope(Strip *strip) {
    const Envelope *envelope = &strip->treatment->settings.envelope;
    if (isinf(envelope->end)) {
        return;
    }
    /* A frame's lead makes an attack of 0 start at full level. */
    float risen = (float)(ageAt(strip, 0) + (envelope->attack > 0.0 ? 0.0 : 1.0));
    float left = (float)(envelope->end - ageAt(strip, 0));
    float rise = (float)(1.0 / fmax(envelope->attack, INSTANT));
    float fall = (float)(1.0 / fmax(envelope->release, INSTANT));
    for (int i = 0, frames = strip->now->frames; i < frames; i++) {
        float rising = clampFloat((risen + (float)i) * rise, 0.0F, 1.0F);
        strip->gains[i] *= clampFloat((left - (float)i) * fall, 0.0F, rising);
    }
}

INLINE void mixInto(float *restrict out, Strip *strip) {
    int frames = strip->now->frames;
    applyEnvelope(strip);
    applyGain(strip->gains, readKnob(strip, CONTROL_AMP, 0), frames);
    float level = strip->treatment->settings.level;
    for (int side = 0; side < SIDES; side++) {
        for (int i = 0; i < frames; i++) {
            out[side * BLOCK_FRAMES + i] += strip->sound[side][i] * strip->gains[i] * level;
        }
    }
}

VECTORISED bool treatmentPlay(const TreatmentJob *jobs, int count, Interpolation interpolation,
                              const Moment *now) {
    Strip strips[TREATMENT_BATCH];
    for (int i = 0; i < count; i++) {
        Strip *strip = &strips[i];
        strip->treatment = jobs[i].treatment;
        strip->now = now;
        strip->first = (int)fmax(-ageAt(strip, 0), 0.0);
        playSource(strip, jobs[i].voice, interpolation);
        if (strip->treatment->channels == SIDES) {
            pan(strip);
        }
        sayVowel(strip);
        distort(strip, CONTROL_SHAPE, shapeHardness, shapeSample);
    }
    runFilters(strips, count, FILTER_HIGH, now);
    runFilters(strips, count, FILTER_BAND, now);
    for (int i = 0; i < count; i++) {
        distort(&strips[i], CONTROL_CRUSH, crushQuantum, crushSample);
        coarsen(&strips[i]);
    }
    runFilters(strips, count, FILTER_LOW, now);
    bool allGoOn = true;
    for (int i = 0; i < count; i++) {
        if (strips[i].treatment->channels == 1) {
            pan(&strips[i]);
        }
        mixInto(jobs[i].out, &strips[i]);
        allGoOn &= voiceIsActive(jobs[i].voice);
    }
    return allGoOn;
}
