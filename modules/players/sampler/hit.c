#include "modules/players/sampler/hit.h"

#include "core/dsp/pitch.h"

enum { SHORTEST_HIT_FRAMES = 8, SHORTEST_MENDED_LOOP = 256 };

/* No fade takes more of a voice's length than this. */
static const double LARGEST_FADE_SHARE = 0.19098;

static const double TIMESCALE_WINDOW_SECONDS = 0.05;
static const double SHORTEST_WINDOW_SCALE = 0.1;
static const double LONGEST_WINDOW_SCALE = 2.0;

static const double FASTEST_RATE = 1000.0;

typedef struct {
    double rate;    /* at the onset, never negative: 1 is the sound's own pitch */
    double pass;    /* seconds for one pass over the region; of a synth, the event's length */
    double seconds; /* before timescale */
} Timing;

static double pitchRatio(const Controls *controls, bool isSynth) {
    const double *value = controls->values;
    if (controlIsGiven(controls, CONTROL_FREQ)) {
        return value[CONTROL_FREQ] / noteToHz(MIDDLE_C);
    }
    if (controlIsGiven(controls, CONTROL_MIDINOTE)) {
        return semitonesToRatio(value[CONTROL_MIDINOTE] - MIDDLE_C);
    }
    bool playsN = isSynth && !controlIsGiven(controls, CONTROL_NOTE);
    double note = controlClamp(CONTROL_NOTE, value[playsN ? CONTROL_N : CONTROL_NOTE]);
    return semitonesToRatio(note + OCTAVE * (value[CONTROL_OCTAVE] - MIDDLE_OCTAVE));
}

static double rateFactor(const Controls *controls, Dialect dialect, double duration) {
    if (controls->unit == UNIT_CYCLES) {
        return duration * controls->values[CONTROL_CPS];
    }
    if (controls->unit == UNIT_SECONDS && dialect == DIALECT_NATIVE) {
        return duration;
    }
    return pitchRatio(controls, false);
}

/* NaN if the event asks for none. */
static double askedLength(const Controls *controls, Dialect dialect) {
    double tied = controls->values[CONTROL_DELTA] * controls->values[CONTROL_LEGATO];
    bool hasLegato = controlIsGiven(controls, CONTROL_LEGATO);
    if (!controlIsGiven(controls, CONTROL_SUSTAIN)) {
        return hasLegato ? tied : NAN;
    }
    bool adds = hasLegato && dialect == DIALECT_NATIVE;
    return controls->values[CONTROL_SUSTAIN] + (adds ? tied : 0.0);
}

static bool lengthIgnoresRate(const Controls *controls, Dialect dialect) {
    return controls->unit == UNIT_SECONDS && dialect == DIALECT_SUPERDIRT;
}

static Timing timingOf(const Controls *controls, Sound sound, Dialect dialect) {
    const double *value = controls->values;
    double speed = fabs(value[CONTROL_SPEED]);
    double asked = askedLength(controls, dialect);
    Timing timing = {.pass = value[CONTROL_DELTA]};
    if (sound.wave != NO_WAVE) {
        timing.rate = fmin(speed * pitchRatio(controls, true), FASTEST_RATE);
        timing.seconds = asked;
    } else {
        double duration = sampleDuration(sound.sample);
        double share = fabs(value[CONTROL_END] - value[CONTROL_BEGIN]);
        timing.rate = fmin(speed * rateFactor(controls, dialect, duration), FASTEST_RATE);
        double meanRate = timing.rate * (1.0 + fabs(1.0 + value[CONTROL_ACCELERATE])) / 2.0;
        timing.pass = lengthIgnoresRate(controls, dialect) ? share : duration * share / meanRate;
        timing.seconds = fmin(asked, timing.pass);
    }
    if (isnan(asked)) {
        timing.seconds = timing.pass * fabs(value[CONTROL_LOOP]);
    }
    return timing;
}

/* Whether the head may leave the region before the voice ends. */
static bool runsOut(const Controls *controls, Timing timing, Dialect dialect) {
    bool turnsBack = controls->values[CONTROL_ACCELERATE] < -1.0;
    return timing.seconds > timing.pass || lengthIgnoresRate(controls, dialect) || turnsBack ||
           controls->buses[CONTROL_SPEED] != NO_BUS;
}

/* A very short loop is heard as a waveform, of which the seam is a part. */
static double seamFade(const VoiceSpec *voice) {
    double fade = voice->fadeOut * voice->sample->sampleRate / voice->outputRate;
    double region = voice->to - voice->from;
    return region < SHORTEST_MENDED_LOOP ? 0.0 : fmin(fade, LARGEST_FADE_SHARE * region);
}

static void placeRegion(VoiceSpec *voice, const Controls *controls, Timing timing,
                        Dialect dialect) {
    const double *value = controls->values;
    double begin = value[CONTROL_BEGIN];
    double end = value[CONTROL_END];
    bool reversed = value[CONTROL_SPEED] < 0.0;
    voice->from = fmin(begin, end) * (double)voice->sample->frames;
    voice->to = fmax(begin, end) * (double)voice->sample->frames;
    voice->speed = reversed != (begin > end) ? -timing.rate : timing.rate;
    voice->acceleration = voice->speed * value[CONTROL_ACCELERATE] / voice->length;
    voice->fadeIn = (reversed ? end : begin) != 0.0 ? voice->fadeOut : 0.0;
    voice->loops = runsOut(controls, timing, dialect);
    voice->loopFade = seamFade(voice);
    if (value[CONTROL_TIMESCALE] != 1.0) {
        voice->timescale = value[CONTROL_TIMESCALE];
        voice->timescaleWindow =
            TIMESCALE_WINDOW_SECONDS * voice->outputRate * value[CONTROL_TIMESCALEWIN] *
            clampDouble(voice->timescale, SHORTEST_WINDOW_SCALE, LONGEST_WINDOW_SCALE);
    }
    if (voice->sample->stream) {
        sampleWarm(voice->sample, (int64_t)(voice->speed < 0.0 ? voice->to : voice->from));
    }
}

static Synth synthOf(const Controls *controls, Wave wave, Timing timing, double length) {
    double hz = copysign(timing.rate, controls->values[CONTROL_SPEED]) * noteToHz(MIDDLE_C);
    return (Synth){wave, hz, hz * controls->values[CONTROL_ACCELERATE] / length};
}

/* A voice is over once its envelope is. It fades out only where the release is too short to. */
static void endWithEnvelope(VoiceSpec *voice, const Envelope *envelope) {
    if (envelope->end < voice->length - voice->fadeOut) {
        voice->length = fmax(envelope->end, 1.0);
        voice->fadeOut = envelope->release < voice->fadeOut ? voice->fadeOut : 0.0;
    }
}

static bool isTurnedUp(Knob knob) {
    return knob.value > 0.0F || knob.bus != NO_BUS;
}

static OrbitSettings orbitSettingsOf(const Controls *controls, Desk *desk, int orbit, double rate) {
    double cps = controls->values[CONTROL_CPS];
    bool inCycles = controls->values[CONTROL_LOCK] > 0.0 && cps > 0.0;
    OrbitSettings settings = {
        .delay = knobOf(controls, CONTROL_DELAY),
        .time = knobOf(controls, CONTROL_DELAYTIME),
        .feedback = knobOf(controls, CONTROL_DELAYFEEDBACK),
        .room = knobOf(controls, CONTROL_ROOM),
        .size = knobOf(controls, CONTROL_SIZE),
        .secondsPerTime = inCycles ? (float)fmin(1.0 / cps, LONGEST_HIT) : 1.0F,
    };
    if (isTurnedUp(settings.delay) || isTurnedUp(settings.time)) {
        settings.echo = retain(deskEcho(desk, orbit, rate));
    }
    if (isTurnedUp(settings.room)) {
        settings.reverb = retain(deskRoom(desk, orbit, rate));
    }
    return settings;
}

static void setLevel(Hit *hit, const Controls *controls, Sound sound) {
    const double *value = controls->values;
    double gain = value[CONTROL_GAIN] + value[CONTROL_OVERGAIN];
    float level = (float)(gain * gain * gain * gain);
    hit->isTreated = sound.wave != NO_WAVE || treatmentIsNeeded(controls);
    if (hit->isTreated) {
        hit->treatment = treatmentSettingsOf(controls, level, hit->voice.outputRate);
    }
    for (int side = 0; side < SIDES; side++) {
        float panned = panGain((float)value[CONTROL_PAN], side) * (float)value[CONTROL_AMP] * level;
        hit->voice.gains[side] = hit->isTreated ? 1.0F : panned;
    }
}

static void destroyHit(void *object) {
    Hit *hit = object;
    release(hit->voice.sample);
    release(hit->orbitSettings.echo);
    release(hit->orbitSettings.reverb);
}

Hit *hitCreate(const Controls *controls, Sound sound, Dialect dialect, Desk *desk,
               double sampleRate) {
    const double *value = controls->values;
    Timing timing = timingOf(controls, sound, dialect);
    double length = timing.seconds * value[CONTROL_TIMESCALE] * sampleRate;
    if (!(timing.rate > 0.0 && length >= SHORTEST_HIT_FRAMES)) {
        return NULL;
    }
    length = snapFrames(fmin(length, LONGEST_HIT * sampleRate));

    Hit *hit = sharedCreate(sizeof *hit, destroyHit);
    hit->orbit = ((int)value[CONTROL_ORBIT] % ORBITS + ORBITS) % ORBITS;
    hit->orbitSettings = orbitSettingsOf(controls, desk, hit->orbit, sampleRate);
    hit->cut = (int)value[CONTROL_CUT];
    hit->cutsEveryOrbit = dialect == DIALECT_NATIVE;
    hit->cutFade = fmin(value[CONTROL_FADETIME] * sampleRate, LARGEST_FADE_SHARE * length);
    hit->voice = (VoiceSpec){
        .sample = retain(sound.sample),
        .outputRate = sampleRate,
        .length = length,
        .fadeOut = hit->cutFade,
    };
    setLevel(hit, controls, sound);
    if (sound.wave == NO_WAVE) {
        placeRegion(&hit->voice, controls, timing, dialect);
    } else {
        hit->treatment.synth = synthOf(controls, (Wave)sound.wave, timing, length);
    }
    if (hit->isTreated) {
        endWithEnvelope(&hit->voice, &hit->treatment.envelope);
    }
    return hit;
}
