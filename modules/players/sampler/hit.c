#include "modules/players/sampler/hit.h"

#include "core/base/log.h"
#include "core/dsp/pitch.h"

enum { SHORTEST_HIT_FRAMES = 8, SHORTEST_MENDED_LOOP = 256 };

/* No fade takes more of a voice's length than this. */
static const double LARGEST_FADE_SHARE = 0.19098;

/* The default fadeTime is short enough for a loud low note to click. Unless the event gives one,
 * the native dialect takes this long at a cut, and at a file's end that is above LOUD_EDGE. */
static const double GENTLE_FADE_SECONDS = 0.005;
static const float LOUD_EDGE = 0.55F;

static const double TIMESCALE_WINDOW_SECONDS = 0.05;
static const double SHORTEST_WINDOW_SCALE = 0.1;
static const double LONGEST_WINDOW_SCALE = 2.0;

static const double FASTEST_RATE = 1000.0;

const FieldInfo noteControl = {
    .name = "note",
    .doc = "Semitones, or a name such as \"e\", \"cs4\" or \"Bb3\"; in patterns, chords too. "
           "\"c5\" is 0: a file's own pitch, and a synth's middle C.",
    .group = "Sound and pitch",
    .kind = FIELD_NOTE,
    .range = {-FARTHEST_NOTE, FARTHEST_NOTE},
    .aliases = {{"up"}},
};

const FieldInfo octaveControl = {
    .name = "octave",
    .doc = "Moves `note` by octaves: 5 is the middle one.",
    .group = "Sound and pitch",
    .range = {-20, 20},
    .initial = MIDDLE_OCTAVE,
};

const FieldInfo midinoteControl = {
    .name = "midinote",
    .doc = "The pitch as a MIDI note, in place of `note` and `octave`. 60 leaves a file as it is.",
    .group = "Sound and pitch",
    .kind = FIELD_NOTE,
    .range = {-FARTHEST_NOTE, FARTHEST_NOTE},
    .initial = MIDDLE_C,
    .optional = true,
};

const FieldInfo freqControl = {
    .name = "freq",
    .doc = "The pitch in Hz, in place of `note`, `octave` and `midinote`. 261.63 leaves a file as "
           "it is.",
    .group = "Sound and pitch",
    .range = {0, HIGHEST_HZ},
    .optional = true,
};

const FieldInfo speedControl = {
    .name = "speed",
    .doc = "Multiplies the rate. Negative plays the same region backwards, and 0 drops the event.",
    .group = "Sound and pitch",
    .range = {-1000, 1000},
    .initial = 1,
    .followsBus = true,
};

const FieldInfo accelerateControl = {
    .name = "accelerate",
    .doc = "The rate moves in a straight line to 1 + `accelerate` times itself, over the voice's "
           "length.",
    .group = "Sound and pitch",
    .range = {-1000, 1000},
};

const FieldInfo beginControl = {
    .name = "begin",
    .doc = "Where the region starts, as a share of the file. Above `end`, it plays backwards.",
    .group = "Region and length",
    .range = {0, 1},
};

const FieldInfo endControl = {
    .name = "end",
    .doc = "Where the region ends, as a share of the file.",
    .group = "Region and length",
    .range = {0, 1},
    .initial = 1,
    .aliases = {{"end_"}},
};

const FieldInfo loopControl = {
    .name = "loop",
    .doc = "Passes over the region: 0.5 is half of one. `sustain` and `legato` override it.",
    .group = "Region and length",
    .range = {-1e6, 1e6},
    .initial = 1,
};

const FieldInfo sustainControl = {
    .name = "sustain",
    .doc = "The length of the sound in seconds.",
    .group = "Region and length",
    .range = {0, LONGEST_HIT},
    .aliases = {{"sus", FOR_EVENTS}},
    .optional = true,
};

const FieldInfo legatoControl = {
    .name = "legato",
    .doc = "The length of the sound as a multiple of `delta`, which is its event's.",
    .group = "Region and length",
    .range = {0, 1e6},
    .initial = 1,
    .aliases = {{"leg", FOR_EVENTS}, {"clip", FOR_PATTERNS}},
    .optional = true,
};

const FieldInfo timescaleControl = {
    .name = "timescale",
    .doc = "Multiplies a voice's length and keeps its pitch, by overlapping windows.",
    .group = "Region and length",
    .range = {0.001, 1000},
    .initial = 1,
};

const FieldInfo timescalewinControl = {
    .name = "timescalewin",
    .doc = "Multiplies the window of `timescale`, which is 50 ms times `timescale`, held between "
           "5 and 100 ms.",
    .group = "Region and length",
    .range = {0.01, 100},
    .initial = 1,
};

const FieldInfo cutControl = {
    .name = "cut",
    .doc = "A group other than 0. The event fades out the group's voices; if negative, only those "
           "of the same file.",
    .group = "Region and length",
    .range = {-LARGEST_INDEX, LARGEST_INDEX},
};

const FieldInfo fadeTimeControl = {
    .name = "fadeTime",
    .doc = "Seconds of the fade at the end, at a cut, at a loop's seam, and at a start other than "
           "0. At most 19% of the length. Unless it is given, the native dialect takes 5 ms at a "
           "cut, and where a file ends loudly.",
    .group = "Region and length",
    .range = {0, LONGEST_HIT},
    .initial = 0.001,
};

const FieldInfo deltaControl = {
    .name = "delta",
    .doc = "The event's own length in seconds. Patterns set it.",
    .group = "Timing",
    .range = {0, LONGEST_HIT},
    .initial = 1,
    .use = FOR_EVENTS,
};

const FieldInfo cpsControl = {
    .name = "cps",
    .doc = "Cycles a second, for `unit` and `lock`. Patterns set it; given in one, it sets the "
           "tempo when its event plays.",
    .group = "Timing",
    .range = {0, 1000},
    .initial = 1,
};

const FieldInfo orbitControl = {
    .name = "orbit",
    .doc = "Which orbit plays it: 0 to 11, and it wraps. `d1` plays on 0, `d2` on 1, and so on.",
    .group = "Orbits",
    .range = {-LARGEST_INDEX, LARGEST_INDEX},
};

typedef struct {
    double rate;    /* at the onset, never negative: 1 is the sound's own pitch */
    double pass;    /* seconds for one pass over the region; of a synth, the event's length */
    double seconds; /* before timescale */
} Timing;

static double pitchRatio(const Controls *controls, bool isSynth) {
    if (controlIsGiven(controls, &freqControl)) {
        return controlValue(controls, &freqControl) / noteToHz(MIDDLE_C);
    }
    if (controlIsGiven(controls, &midinoteControl)) {
        return semitonesToRatio(controlValue(controls, &midinoteControl) - MIDDLE_C);
    }
    bool playsN = isSynth && !controlIsGiven(controls, &noteControl);
    double note =
        controlClamp(&noteControl, controlValue(controls, playsN ? &nControl : &noteControl));
    return semitonesToRatio(note +
                            OCTAVE * (controlValue(controls, &octaveControl) - MIDDLE_OCTAVE));
}

static double rateFactor(const Controls *controls, Dialect dialect, double duration) {
    if (controls->unit == UNIT_CYCLES) {
        return duration * controlValue(controls, &cpsControl);
    }
    if (controls->unit == UNIT_SECONDS && dialect == DIALECT_NATIVE) {
        return duration;
    }
    return pitchRatio(controls, false);
}

/* NaN if the event asks for none. */
static double askedLength(const Controls *controls, Dialect dialect) {
    double tied = controlValue(controls, &deltaControl) * controlValue(controls, &legatoControl);
    bool hasLegato = controlIsGiven(controls, &legatoControl);
    if (!controlIsGiven(controls, &sustainControl)) {
        return hasLegato ? tied : NAN;
    }
    bool adds = hasLegato && dialect == DIALECT_NATIVE;
    return controlValue(controls, &sustainControl) + (adds ? tied : 0.0);
}

static bool lengthIgnoresRate(const Controls *controls, Dialect dialect) {
    return controls->unit == UNIT_SECONDS && dialect == DIALECT_SUPERDIRT;
}

static FrameSpan spanOf(Sound sound) {
    return sound.slice.count > 0 ? sound.slice : (FrameSpan){0, sound.sample->frames};
}

static Timing timingOf(const Controls *controls, Sound sound, Dialect dialect) {
    double speed = fabs(controlValue(controls, &speedControl));
    double asked = askedLength(controls, dialect);
    Timing timing = {.pass = controlValue(controls, &deltaControl)};
    if (sound.wave != NO_WAVE) {
        timing.rate = fmin(speed * pitchRatio(controls, true), FASTEST_RATE);
        timing.seconds = asked;
    } else {
        double duration = sampleDuration(sound.sample);
        double share =
            fabs(controlValue(controls, &endControl) - controlValue(controls, &beginControl));
        share *= (double)spanOf(sound).count / (double)sound.sample->frames;
        timing.rate = fmin(speed * rateFactor(controls, dialect, duration), FASTEST_RATE);
        double meanRate =
            timing.rate * (1.0 + fabs(1.0 + controlValue(controls, &accelerateControl))) / 2.0;
        timing.pass = lengthIgnoresRate(controls, dialect) ? share : duration * share / meanRate;
        timing.seconds = fmin(asked, timing.pass);
    }
    if (isnan(asked)) {
        timing.seconds = timing.pass * fabs(controlValue(controls, &loopControl));
    }
    return timing;
}

/* Whether the head may leave the region before the voice ends. */
static bool runsOut(const Controls *controls, Timing timing, Dialect dialect) {
    bool turnsBack = controlValue(controls, &accelerateControl) < -1.0;
    return timing.seconds > timing.pass || lengthIgnoresRate(controls, dialect) || turnsBack ||
           controlIsOnBus(controls, &speedControl);
}

/* A very short loop is heard as a waveform, of which the seam is a part. */
static double seamFade(const VoiceSpec *voice) {
    double fade = voice->fadeOut * voice->sample->sampleRate / voice->outputRate;
    double region = voice->to - voice->from;
    return region < SHORTEST_MENDED_LOOP ? 0.0 : fmin(fade, LARGEST_FADE_SHARE * region);
}

static void placeRegion(VoiceSpec *voice, FrameSpan span, const Controls *controls, Timing timing,
                        Dialect dialect) {
    double begin = controlValue(controls, &beginControl);
    double end = controlValue(controls, &endControl);
    bool reversed = controlValue(controls, &speedControl) < 0.0;
    voice->from = (double)span.first + fmin(begin, end) * (double)span.count;
    voice->to = (double)span.first + fmax(begin, end) * (double)span.count;
    voice->speed = reversed != (begin > end) ? -timing.rate : timing.rate;
    voice->acceleration = voice->speed * controlValue(controls, &accelerateControl) / voice->length;
    voice->fadeIn = (reversed ? end : begin) != 0.0 ? voice->fadeOut : 0.0;
    voice->loops = runsOut(controls, timing, dialect);
    voice->loopFade = seamFade(voice);
    if (controlValue(controls, &timescaleControl) != 1.0) {
        voice->timescale = controlValue(controls, &timescaleControl);
        voice->timescaleWindow =
            TIMESCALE_WINDOW_SECONDS * voice->outputRate *
            controlValue(controls, &timescalewinControl) *
            clampDouble(voice->timescale, SHORTEST_WINDOW_SCALE, LONGEST_WINDOW_SCALE);
    }
    if (voice->sample->stream) {
        sampleWarm(voice->sample, (int64_t)(voice->speed < 0.0 ? voice->to : voice->from));
    }
}

/* An event cannot wait for the disk to tell. */
static bool mayEndLoudly(const Sample *sample) {
    if (sample->stream) {
        return sample->staysStreamed;
    }
    float last[MAX_CHANNELS] = {0};
    float *planes[MAX_CHANNELS];
    for (int c = 0; c < sample->channels; c++) {
        planes[c] = &last[c];
    }
    sampleRead(sample, sample->frames - 1, 1, planes);
    bool loud = false;
    for (int c = 0; c < sample->channels; c++) {
        loud |= fabsf(last[c]) > LOUD_EDGE;
    }
    return loud;
}

/* Backwards, the file's end is where the voice starts. */
static void softenFileEnd(VoiceSpec *voice, double fade) {
    if (voice->to >= (double)voice->sample->frames && mayEndLoudly(voice->sample)) {
        *(voice->speed < 0.0 ? &voice->fadeIn : &voice->fadeOut) = fade;
    }
}

static Synth synthOf(const Controls *controls, Wave wave, Timing timing, double length) {
    double hz = copysign(timing.rate, controlValue(controls, &speedControl)) * noteToHz(MIDDLE_C);
    return (Synth){wave, hz, hz * controlValue(controls, &accelerateControl) / length};
}

static bool isTurnedUp(Knob knob) {
    return knob.value > 0.0F || knob.bus != NO_BUS;
}

static OrbitSettings equipOrbit(const Controls *controls, Desk *desk, int orbit, double rate) {
    OrbitSettings settings = orbitSettingsOf(controls);
    if (isTurnedUp(settings.delay) || isTurnedUp(settings.time)) {
        settings.echo = retain(deskEcho(desk, orbit, rate));
    }
    if (isTurnedUp(settings.room)) {
        settings.reverb = retain(deskRoom(desk, orbit, rate));
    }
    return settings;
}

static void destroyHit(void *object) {
    Hit *hit = object;
    release(hit->voice.sample);
    release(hit->treatment);
    release(hit->orbitSettings.echo);
    release(hit->orbitSettings.reverb);
}

Hit *hitCreate(const Controls *controls, Sound sound, Dialect dialect, Desk *desk,
               double sampleRate) {
    Timing timing = timingOf(controls, sound, dialect);
    double length = timing.seconds * controlValue(controls, &timescaleControl) * sampleRate;
    if (!(timing.rate > 0.0 && length >= SHORTEST_HIT_FRAMES)) {
        return NULL;
    }
    if (timing.rate == FASTEST_RATE && deskFirstMention(desk, "limit", "rate")) {
        logWarning("the Sampler plays a sound at most %g times as fast as it is", FASTEST_RATE);
    }
    length = snapFrames(fmin(length, LONGEST_HIT * sampleRate));

    Hit *hit = sharedCreate(sizeof *hit, destroyHit);
    hit->orbit = ((int)controlValue(controls, &orbitControl) % ORBITS + ORBITS) % ORBITS;
    hit->orbitSettings = equipOrbit(controls, desk, hit->orbit, sampleRate);
    hit->cut = (int)controlValue(controls, &cutControl);
    hit->cutsEveryOrbit = dialect == DIALECT_NATIVE;
    double fadeTime = controlValue(controls, &fadeTimeControl);
    bool isGentle = dialect == DIALECT_NATIVE && !controlIsGiven(controls, &fadeTimeControl);
    double longestFade = LARGEST_FADE_SHARE * length;
    hit->cutFade = fmin((isGentle ? GENTLE_FADE_SECONDS : fadeTime) * sampleRate, longestFade);
    hit->voice = (VoiceSpec){
        .sample = retain(sound.sample),
        .outputRate = sampleRate,
        .length = length,
        .fadeOut = fmin(fadeTime * sampleRate, longestFade),
    };
    Synth synth = {NO_WAVE};
    if (sound.wave == NO_WAVE) {
        placeRegion(&hit->voice, spanOf(sound), controls, timing, dialect);
        if (isGentle) {
            softenFileEnd(&hit->voice, hit->cutFade);
        }
    } else {
        synth = synthOf(controls, (Wave)sound.wave, timing, length);
    }
    hit->treatment = treatmentCreate(controls, synth, &hit->voice);
    return hit;
}
