#include "modules/players/sampler/orbit.h"

#include "core/dsp/effects/echo.h"
#include "core/dsp/effects/reverb.h"

static const double LONGEST_DELAY = 4.0; /* in seconds */

/* SuperDirt's reverb is a loop about this long, whose feedback `size` sets. Ours is matched to its
 * decay, and to its level: it hears the sum of both sides. */
static const double LOOP_SECONDS = 0.35;
static const double LEAST_FEEDBACK = 0.01;
static const double MOST_FEEDBACK = 0.98;
static const double DECADES_OF_DECAY = 3.0;
static const float SEND_GAIN = 2.0F;
static const ReverbSettings HALL = {.size = 0.7F, .damping = 0.4F, .predelay = 0.01F, .width = 1};

static const OrbitSettings EFFECTS_OFF = {
    .delay = {.bus = NO_BUS},
    .time = {.bus = NO_BUS},
    .feedback = {.bus = NO_BUS},
    .room = {.bus = NO_BUS},
    .size = {.bus = NO_BUS},
};

const FieldInfo delayControl = {
    .name = "delay",
    .doc = "The level of the repeats. The whole orbit feeds the delay.",
    .group = "Orbits",
    .range = {0, 4},
    .followsBus = true,
};

const FieldInfo delaytimeControl = {
    .name = "delaytime",
    .doc = "The time of the orbit's delay: seconds, up to 4. A change bends the repeats, like "
           "tape.",
    .group = "Orbits",
    .range = {0, 1000},
    .aliases = {{"delayt"}, {"dt", FOR_EVENTS}},
    .followsBus = true,
};

const FieldInfo delayfeedbackControl = {
    .name = "delayfeedback",
    .doc = "The feedback of the orbit's delay.",
    .group = "Orbits",
    .range = {0, 0.99},
    .aliases = {{"delayfb"}, {"dfb", FOR_EVENTS}},
    .followsBus = true,
};

const FieldInfo lockControl = {
    .name = "lock",
    .doc = "With 1, `delaytime` counts cycles.",
    .group = "Orbits",
    .range = {0, 1},
};

const FieldInfo roomControl = {
    .name = "room",
    .doc = "How much of the orbit goes to its reverb.",
    .group = "Orbits",
    .range = {0, 4},
    .followsBus = true,
};

const FieldInfo sizeControl = {
    .name = "size",
    .doc = "The size of the orbit's reverb. The tail takes 0.5 s at 0, 1 s at 0.5, 5 s at 0.9 and "
           "two minutes at 1.",
    .group = "Orbits",
    .range = {0, 1},
    .aliases = {{"sz"}},
    .followsBus = true,
};

static const float SILENCE[SIDES * BLOCK_FRAMES];

struct OrbitEcho {
    Shared shared;
    Echo sides[SIDES];
    float *memory[SIDES];
};

struct OrbitRoom {
    Shared shared;
    Reverb reverb;
    float *memory;
};

static void destroyEcho(void *object) {
    OrbitEcho *echo = object;
    for (int side = 0; side < SIDES; side++) {
        free(echo->memory[side]);
    }
}

OrbitEcho *orbitEchoCreate(double sampleRate) {
    OrbitEcho *echo = sharedCreate(sizeof *echo, destroyEcho);
    size_t floats = (size_t)delayLineLength(LONGEST_DELAY, sampleRate);
    for (int side = 0; side < SIDES; side++) {
        echoInit(&echo->sides[side], LONGEST_DELAY, sampleRate);
        echo->memory[side] = allocateForAudio(floats * sizeof(float));
    }
    return echo;
}

static void destroyRoom(void *object) {
    free(((OrbitRoom *)object)->memory);
}

OrbitRoom *orbitRoomCreate(double sampleRate) {
    OrbitRoom *room = sharedCreate(sizeof *room, destroyRoom);
    reverbInit(&room->reverb, sampleRate);
    room->memory = allocateForAudio((size_t)reverbLength(sampleRate) * sizeof(float));
    return room;
}

OrbitSettings orbitSettingsOf(const Controls *controls) {
    double cps = controlValue(controls, &cpsControl);
    bool inCycles = controlValue(controls, &lockControl) > 0.0 && cps > 0.0;
    return (OrbitSettings){
        .delay = knobOf(controls, &delayControl),
        .time = knobOf(controls, &delaytimeControl),
        .feedback = knobOf(controls, &delayfeedbackControl),
        .room = knobOf(controls, &roomControl),
        .size = knobOf(controls, &sizeControl),
        .secondsPerTime = inCycles ? (float)fmin(1.0 / cps, LONGEST_HIT) : 1.0F,
    };
}

void orbitInit(Orbit *orbit, double sampleRate) {
    orbit->settings = EFFECTS_OFF;
    limiterInit(&orbit->limiter, sampleRate);
}

void orbitDestroy(Orbit *orbit) {
    release(orbit->settings.echo);
    release(orbit->settings.reverb);
}

static bool echoRings(const OrbitEcho *echo) {
    return echo && !(echoIsSilent(&echo->sides[0]) && echoIsSilent(&echo->sides[1]));
}

static bool roomRings(const OrbitRoom *room) {
    return room && !reverbIsSilent(&room->reverb);
}

/* Over silence a level jumps, so that the first hit's attack gets all of it. */
static void steer(Glide *glide, float target, bool heard, int64_t at, const Moment *now) {
    if (heard) {
        glideTo(glide, target, at, now->sampleRate);
    } else {
        *glide = (Glide){.to = target};
    }
}

static void followKnobs(Orbit *orbit, int64_t at, const Moment *now) {
    const OrbitSettings *settings = &orbit->settings;
    bool echoes = echoRings(settings->echo) || orbit->wasPlayed;
    steer(&orbit->delay, knobTarget(settings->delay, now), echoes, at, now);
    steer(&orbit->feedback, knobTarget(settings->feedback, now), echoes, at, now);
    steer(&orbit->room, knobTarget(settings->room, now), orbit->wasPlayed, at, now);
}

void orbitSet(Orbit *orbit, const OrbitSettings *settings, int64_t at, const Moment *now) {
    OrbitSettings last = orbit->settings;
    orbit->settings = *settings;
    orbit->settings.echo = last.echo ? last.echo : retain(settings->echo);
    orbit->settings.reverb = last.reverb ? last.reverb : retain(settings->reverb);
    if (!settings->echo) {
        /* A glide to 0 and back would bend the repeats of the next event that has a delay. */
        orbit->settings.time = last.time;
        orbit->settings.secondsPerTime = last.secondsPerTime;
    }
    if (orbit->settings.echo || orbit->settings.reverb) {
        followKnobs(orbit, at, now);
    }
}

void orbitHush(Orbit *orbit, int64_t at, const Moment *now) {
    orbitSet(orbit, &EFFECTS_OFF, at, now);
}

void orbitClear(Orbit *orbit) {
    OrbitEcho *echo = orbit->settings.echo;
    for (int side = 0; echo && side < SIDES; side++) {
        echoClear(&echo->sides[side], echo->memory[side]);
    }
    OrbitRoom *room = orbit->settings.reverb;
    if (room) {
        reverbClear(&room->reverb, room->memory);
    }
}

INLINE void addScaled(float *restrict sum, const float *restrict part, Control gain, int frames) {
    for (int i = 0; i < frames; i++) {
        sum[i] += part[i] * controlAt(gain, i);
    }
}

/* The line is fed while the delay is turned down too, since the next event may turn it up. After a
 * line's length of that it is left to empty, and then it costs nothing. */
static bool addEcho(Orbit *orbit, const float *dry, float *wet, const Moment *now) {
    const OrbitSettings *settings = &orbit->settings;
    OrbitEcho *echo = settings->echo;
    float levels[BLOCK_FRAMES];
    Control level = glideRead(&orbit->delay, now, levels);
    if (level.frames || level.value > 0.0) {
        orbit->lastHeard = now->frame;
    }
    bool fed = orbit->hasSound && now->frame - orbit->lastHeard < echo->sides[0].line.length;
    if (!fed && !echoRings(echo)) {
        return false;
    }
    float feedbacks[BLOCK_FRAMES];
    EchoControls controls = {
        .seconds = {knobTarget(settings->time, now) * settings->secondsPerTime},
        .feedback = glideRead(&orbit->feedback, now, feedbacks),
    };
    for (int side = 0; side < SIDES; side++) {
        float repeats[BLOCK_FRAMES];
        echoProcess(&echo->sides[side], echo->memory[side], &controls,
                    (fed ? dry : SILENCE) + side * BLOCK_FRAMES, repeats, now->frames);
        addScaled(wet + side * BLOCK_FRAMES, repeats, level, now->frames);
    }
    return true;
}

static ReverbSettings reverbOfSize(double size) {
    double feedback = LEAST_FEEDBACK * pow(MOST_FEEDBACK / LEAST_FEEDBACK, size);
    ReverbSettings settings = HALL;
    settings.decay = (float)(LOOP_SECONDS * DECADES_OF_DECAY / -log10(feedback));
    return settings;
}

static bool addRoom(Orbit *orbit, const float *dry, float *wet, const Moment *now) {
    OrbitRoom *room = orbit->settings.reverb;
    float levels[BLOCK_FRAMES];
    Control level = glideRead(&orbit->room, now, levels);
    bool fed = orbit->hasSound && (level.frames || level.value > 0.0);
    if (!fed && !roomRings(room)) {
        return false;
    }
    float sent[SIDES][BLOCK_FRAMES] = {0};
    for (int side = 0; side < SIDES; side++) {
        addScaled(sent[side], dry + side * BLOCK_FRAMES, level, now->frames);
    }
    ReverbSettings settings = reverbOfSize(knobTarget(orbit->settings.size, now));
    reverbProcess(&room->reverb, room->memory, settings, (const float *[]){sent[0], sent[1]},
                  (float *[]){sent[0], sent[1]}, now->frames);
    for (int side = 0; side < SIDES; side++) {
        addScaled(wet + side * BLOCK_FRAMES, sent[side], (Control){SEND_GAIN}, now->frames);
    }
    return true;
}

static void addEffects(Orbit *orbit, const Moment *now) {
    followKnobs(orbit, now->frame, now);
    const float *dry = orbit->hasSound ? orbit->sound : SILENCE;
    float wet[SIDES * BLOCK_FRAMES] = {0};
    bool echoes = orbit->settings.echo && addEcho(orbit, dry, wet, now);
    bool rings = orbit->settings.reverb && addRoom(orbit, dry, wet, now);
    if (echoes || rings) {
        addScaled(orbitInput(orbit), wet, (Control){1.0}, COUNT_OF(wet));
    }
}

bool orbitFinish(Orbit *orbit, bool limits, const Moment *now) {
    bool played = orbit->hasSound;
    if (orbit->settings.echo || orbit->settings.reverb) {
        addEffects(orbit, now);
    }
    /* The limiter recovers through silence too. */
    if (limits && (orbit->hasSound || orbit->limiter.level > 1.0F)) {
        limiterProcess(&orbit->limiter, orbitInput(orbit), SIDES, now->frames);
    }
    bool sounds = orbit->hasSound;
    orbit->hasSound = false;
    orbit->wasPlayed = played;
    return sounds;
}
