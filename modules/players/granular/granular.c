/* Granular: clouds of short, windowed voices, from a file or from the input. */
#include "core/dsp/effects/dry_wet.h"
#include "core/dsp/fast_math.h"
#include "core/dsp/random.h"
#include "core/graph/contract/module.h"
#include "core/voice/pool.h"
#include "modules/players/granular/alignment.h"
#include "modules/players/granular/crowd.h"
#include "modules/players/granular/live_input.h"
#include "modules/players/granular/loudness.h"

/* The pool has room to spare for jitter and triggers, and for grains that wait for their frame. */
enum { MAX_OVERLAP = 1024, MAX_GRAINS = MAX_OVERLAP + 128 };

enum { IN_SIGNAL, IN_TRIGGER };
enum { OUT_SOUND };
enum {
    P_FILE,
    P_DENSITY,
    P_JITTER,
    P_SIZE,
    P_WINDOW,
    P_POSITION,
    P_SPRAY,
    P_ALIGN,
    P_SPEED,
    P_FREEZE,
    P_PITCH,
    P_PITCH_SPREAD,
    P_PAN_SPREAD,
    P_REVERSE,
    P_GAIN,
    P_MIX,
    P_SYNC,
    P_SOURCE_BPM,
    P_INTERPOLATION,
};
enum { R_ACTIVE, R_PLAYHEAD };

/* A source up to this size stays in the cache, where prefetching costs more than it saves. */
static const size_t CACHED_BYTES = (size_t)8 << 20;

/* Speeds that differ by less than this keep grains in step. */
static const double SAME_SPEED = 1e-7;

/* The fades are shares of a grain's length. */
typedef struct {
    double fadeIn, fadeOut;
    FadeShape shape;
} Window;

static const char *const windowNames[] = {"hann", "triangle", "tukey", "decay", "swell", NULL};
static const Window windows[] = {
    {0.5, 0.5}, {0.5, 0.5, FADE_LINEAR}, {0.125, 0.125}, {0.05, 0.95}, {0.95, 0.05},
};

static const PortInfo inputs[] = {
    [IN_SIGNAL] = {"input", "Where grains come from when there is no file.", .channels = 2},
    [IN_TRIGGER] = {"trigger", "A rising edge adds a grain.", .channels = 1},
};

static const PortInfo outputs[] = {
    [OUT_SOUND] = {"output", "The grains, in stereo.", .channels = 2},
};

/* A grain keeps the settings that it is born with, so they need no glide. */
static const ParamInfo params[] = {
    [P_FILE] = {"file", "The source. Without it, that is the last 10 seconds of the input.",
                PARAM_TEXT, .structural = true, .load = loadSampleParam},
    [P_DENSITY] = {"density", "Grains a second, as long as no more than 1,024 overlap.",
                   .unit = "Hz", .max = 10000, .initial = 20, .instant = true},
    [P_JITTER] = {"jitter", "From even spacing at 0 to random times at 1.", .max = 1,
                  .instant = true},
    [P_SIZE] = {"size", "The length of a grain. One from the input lasts 2 seconds at most.",
                .unit = "s", .min = 0.001, .max = 10, .initial = 0.1, .instant = true},
    [P_WINDOW] = {"window", "A grain's shape. Tukey has a flat top, and decay is percussive.",
                  PARAM_CHOICE, .choices = windowNames},
    [P_POSITION] = {"position", "How far into the file grains begin, or how far behind the input.",
                    .unit = "s", .max = LATEST_TIME, .instant = true},
    [P_SPRAY] = {"spray", "Scatters the position of each grain, by up to this much either way.",
                 .unit = "s", .max = LATEST_TIME, .instant = true},
    [P_ALIGN] = {"align",
                 "Keeps overlapping grains of 20 ms or more in phase, unless spray or pitch_spread "
                 "scatters them. If off, they buzz at the density and cancel other pitches.",
                 PARAM_SWITCH, .initial = 1},
    [P_SPEED] = {"speed", "Moves the position round the file, at the same pitch. 0 holds it.",
                 .min = -MAX_SPEED, .max = MAX_SPEED, .initial = 1, .instant = true},
    [P_FREEZE] = {"freeze", "Holds the position in the file, or the sound taken from the input.",
                  PARAM_SWITCH},
    [P_PITCH] = {"pitch", "Transposes the grains.", .unit = "semitones", .min = -MAX_PITCH,
                 .max = MAX_PITCH, .instant = true},
    [P_PITCH_SPREAD] = {"pitch_spread", "Detunes each grain, by up to this much either way.",
                        .unit = "semitones", .max = MAX_PITCH, .instant = true},
    [P_PAN_SPREAD] = {"pan_spread", "Scatters grains from the centre. At 1 they reach both sides.",
                      .max = 1, .instant = true},
    [P_REVERSE] = {"reverse", "The probability that a grain plays backwards.", .max = 1,
                   .instant = true},
    [P_GAIN] = {"gain", "The level of the grains. At 1 a cloud is about as loud as its source.",
                .max = 16, .initial = 1},
    [P_MIX] = {"mix", "From the input alone at 0 to the grains alone at 1.", .max = 1,
               .initial = 1},
    [P_SYNC] = {"sync",
                "Multiplies the speed by the tempo over source_bpm. A file's cloud then follows "
                "the song's position, and rests while that is paused or stopped.",
                PARAM_SWITCH},
    [P_SOURCE_BPM] = SOURCE_BPM_PARAM,
    [P_INTERPOLATION] = INTERPOLATION_PARAM,
};

static const MethodInfo methods[] = {
    {"trigger", "Adds a grain. With a density of 0, triggers make the only ones."},
};

static const ReadoutInfo readouts[] = {
    [R_ACTIVE] = {"active", "How many grains are sounding."},
    [R_PLAYHEAD] = {"playhead", "Where `speed` has taken the position in the file.", "s"},
};

typedef struct {
    Voice voice;
    int bus;
    int64_t triggeredUntil; /* the frame where it ends, if a trigger made it */
} Grain;

/* When a grain is born. */
typedef struct {
    int frame;
    double delay;     /* from the block's start: `frame` and a fraction */
    double travelled; /* by the scan since the block's start, in the file's frames */
    double scanSpeed;
    bool triggered;
} Birth;

typedef struct {
    Loudness loudness;
    Crowd crowd;
    VoicePool *pool;
    Sample *source; /* the file or the ring, for the present block */
    Sample *ring;
    bool isLive;
    LiveInput live;
    Alignment alignment;
    Position scan;    /* how far `speed` has moved the position */
    double untilNext; /* in mean intervals between grains */
    int calls;        /* of trigger(), on the first frame of this block */
    bool triggerHigh;
    uint64_t draws;
    TransportState song;
    bool rests; /* it is synced, and the song is not playing */
} Granular;

/* [control] The resource is the file, or a ring for the input. */
static void *prepare(const Setup *setup, Error *error) {
    (void)error;
    Sample *file = valueLoaded(setup->params[P_FILE]);
    if (!file) {
        return liveRingCreate(setup->host->sampleRate);
    }
    sampleWarm(file, (int64_t)(setup->params[P_POSITION].number * file->sampleRate));
    sampleWarm(file, file->frames); /* a grain at the start reads round the seam */
    return retain(file);
}

/* [control] */
static void init(void *state, const Setup *setup) {
    ((Granular *)state)->pool = voicePoolCreate(MAX_GRAINS, sizeof(Grain), setup->host->sampleRate);
}

/* [control] */
static void destroy(void *state) {
    Granular *granular = state;
    release(granular->pool);
    release(granular->ring);
}

/* The rest is [audio]. */

static void reset(void *state) {
    Granular *granular = state;
    voicePoolStop(granular->pool);
    granular->loudness = (Loudness){0};
    granular->crowd = (Crowd){0};
    if (granular->ring) {
        liveInputClear(&granular->live, granular->ring);
    }
}

static void setTimingInfo(void *state, const TransportState *transport) {
    ((Granular *)state)->song = *transport;
}

static void handleEvent(void *state, const Event *event, const Block *block) {
    (void)event, (void)block;
    ((Granular *)state)->calls++;
}

/* A setting, times a random number from -1 to 1. */
static double scatter(Granular *granular, const Block *block, int index, int frame) {
    return randomBipolar(block->seed, &granular->draws) * paramExactAt(&block->param[index], frame);
}

static bool happens(Granular *granular, const Block *block, double probability) {
    return randomUnit(block->seed, &granular->draws) < probability;
}

INLINE double densityAt(const Block *block, int frame) {
    double most = MAX_OVERLAP / paramExactAt(&block->param[P_SIZE], frame);
    return clampDouble(paramExactAt(&block->param[P_DENSITY], frame), 0.0, most);
}

/* The mean of any fade is a half. That of its square is 3/8 for a cosine and 1/3 for a line. */
static Cloud cloudOf(const Window *window, double length, double overlap) {
    double fading = window->fadeIn + window->fadeOut;
    double fadePower = window->shape == FADE_LINEAR ? 1.0 / 3.0 : 3.0 / 8.0;
    return (Cloud){overlap * (1.0 - fading / 2.0), overlap * (1.0 - fading * (1.0 - fadePower)),
                   length};
}

static double filePlace(const Granular *granular, const Block *block, Birth birth) {
    double position =
        paramExactAt(&block->param[P_POSITION], birth.frame) * granular->source->sampleRate;
    return positionFrames(granular->scan) + birth.travelled + position;
}

/* Sets where a grain reads. A reversed one reads the same stretch, from its far end. */
static void aim(Granular *granular, VoiceSpec *spec, double spray, const Block *block,
                Birth birth) {
    const Sample *source = granular->source;
    double offset = spray * source->sampleRate;
    double place = 0.0;
    if (granular->isLive) {
        spec->length = fmin(spec->length, liveLongestGrain(source, spec->speed));
        double behind = paramExactAt(&block->param[P_POSITION], birth.frame) * source->sampleRate;
        LiveGrain wish = {birth.delay, behind, offset, spec->length, spec->speed};
        place = liveInputPlace(&granular->live, source, wish, block->frame);
    } else {
        place = filePlace(granular, block, birth) + offset;
        spec->loopFade = LOOP_FADE_SECONDS * source->sampleRate;
    }
    double span = fabs(spec->speed) * spec->length * source->sampleRate / block->sampleRate;
    spec->skip = spec->speed < 0.0 ? (double)source->frames - 1.0 - (place + span) : place;
}

/* Equal power, with the centre at the source's own level. */
static void pan(VoiceSpec *spec, float position, float gain) {
    float turn = quarterSine(0.5F * position);
    float centre = sqrtf(1.0F - turn * turn);
    spec->gains[0] = gain * (centre - turn);
    spec->gains[1] = gain * (centre + turn);
}

/* Scattered grains have no need of it, and those that only triggers make begin where told to. */
static bool wantsAlignment(const Block *block, int frame) {
    const Param *param = block->param;
    float reverse = paramAt(&param[P_REVERSE], frame);
    return paramOn(block, P_ALIGN) && paramAt(&param[P_SPRAY], frame) == 0.0F &&
           paramAt(&param[P_PITCH_SPREAD], frame) == 0.0F && (reverse == 0.0F || reverse == 1.0F) &&
           densityAt(block, frame) > 0.0;
}

static Seat seatOutOfStep(Granular *granular, VoiceSpec *spec, Cloud cloud, const Block *block,
                          Birth birth) {
    bool side = happens(granular, block, 0.5);
    if (!wantsAlignment(block, birth.frame) || !canAlignGrain(spec)) {
        return loudnessSeatScattered(&granular->loudness, cloud, side);
    }
    Origin origin = {(double)block->frame + birth.delay, densityAt(block, birth.frame),
                     birth.scanSpeed, granular->isLive};
    Group group = alignGrain(&granular->alignment, spec, origin);
    return loudnessSeatInGroups(cloud, group.size, group.likeness);
}

/* How many triggered grains overlap a new one, itself included. One alone takes no room. */
static int countTriggered(const Granular *granular, int64_t now, Birth birth) {
    int count = birth.triggered;
    for (int i = 0; now < granular->crowd.triggeredUntil && i < granular->pool->count; i++) {
        count += ((const Grain *)granular->pool->voices[i])->triggeredUntil > now;
    }
    return count > 1 ? count : 0;
}

static void startGrain(Granular *granular, const Block *block, Birth birth) {
    int frame = birth.frame;
    double pitch = paramExactAt(&block->param[P_PITCH], frame) +
                   scatter(granular, block, P_PITCH_SPREAD, frame);
    double direction =
        happens(granular, block, paramExactAt(&block->param[P_REVERSE], frame)) ? -1.0 : 1.0;
    double spray = scatter(granular, block, P_SPRAY, frame);
    VoiceSpec spec = {.sample = granular->source,
                      .outputRate = block->sampleRate,
                      .loops = true,
                      .speed = direction * semitonesToRatio(pitch),
                      .delay = birth.delay,
                      .length = paramExactAt(&block->param[P_SIZE], frame) * block->sampleRate};
    aim(granular, &spec, spray, block, birth);

    const Window *window = &windows[paramInt(block, P_WINDOW)];
    spec.fadeIn = window->fadeIn * spec.length;
    spec.fadeOut = window->fadeOut * spec.length;
    spec.fadeShape = window->shape;

    int64_t now = block->frame + frame;
    double overlap = densityAt(block, frame) * spec.length / block->sampleRate;
    Cloud cloud = cloudOf(window, spec.length, overlap + countTriggered(granular, now, birth));
    bool inStep = spray == 0.0 && fabs(spec.speed - birth.scanSpeed) < SAME_SPEED &&
                  !block->param[P_POSITION].frames;
    Seat seat =
        inStep ? loudnessSeatInStep(cloud) : seatOutOfStep(granular, &spec, cloud, block, birth);
    double room = loudnessRatio(cloud, cloudOf(window, spec.length, overlap), inStep);
    crowdSetGain(&granular->crowd, room, frame, now, block->sampleRate);
    pan(&spec, (float)scatter(granular, block, P_PAN_SPREAD, frame), (float)(seat.gain / room));

    if (granular->pool->count < MAX_GRAINS) {
        Grain *grain = (Grain *)voicePoolTake(granular->pool, frame);
        int64_t end = now + llround(spec.length);
        grain->bus = seat.bus;
        grain->triggeredUntil = birth.triggered ? end : 0;
        crowdAdd(&granular->crowd, end, birth.triggered);
        voiceStart(&grain->voice, &spec);
    }
}

/* In mean intervals. Wholly random times are exponentially far apart. */
static double drawInterval(Granular *granular, const Block *block, int frame) {
    double jitter = paramExactAt(&block->param[P_JITTER], frame);
    double chance = randomUnit(block->seed, &granular->draws);
    return jitter > 0.0 ? 1.0 - jitter - jitter * log(1.0 - chance) : 1.0;
}

/* The input moves by itself, at a speed of 1. */
INLINE double scanSpeedAt(const Granular *granular, double sync, const Block *block, int frame) {
    if (paramOn(block, P_FREEZE) || granular->rests) {
        return 0.0;
    }
    return granular->isLive ? 1.0 : sync * paramExactAt(&block->param[P_SPEED], frame);
}

static double syncOf(const Granular *granular, const Block *block) {
    double sourceBpm = block->param[P_SOURCE_BPM].value;
    return paramOn(block, P_SYNC) ? syncSpeed(granular->song.bpm, sourceBpm) : 1.0;
}

static void moveScan(Granular *granular, Position from, double frames) {
    Region whole = {.to = (double)granular->source->frames, .edges = EDGES_LOOP};
    granular->scan = regionWrap(&whole, positionPlus(from, frames));
}

/* Beat 0 is at `position`. A frozen cloud has left the song. */
static void followSong(Granular *granular, const Block *block) {
    const TransportState *song = &granular->song;
    bool follows = paramOn(block, P_SYNC) && !granular->isLive && !paramOn(block, P_FREEZE);
    if (follows && !song->playing && !granular->rests) {
        voicePoolRelease(granular->pool, 0, LOOP_FADE_SECONDS * block->sampleRate);
    }
    granular->rests = follows && !song->playing;
    if (follows && (song->jumped || paramChanged(block, P_FILE))) {
        double seconds = song->songPositionBeats / song->beatsPerFrame / block->sampleRate;
        double speed = syncOf(granular, block) * block->param[P_SPEED].target;
        moveScan(granular, (Position){0},
                 snapFrames(seconds * speed * granular->source->sampleRate));
    }
}

static void startGrains(Granular *granular, const Block *block) {
    double sync = syncOf(granular, block);
    double secondsPerFrame = 1.0 / block->sampleRate;
    double stepPerSpeed = granular->source->sampleRate / block->sampleRate;
    double travelled = 0.0;
    for (int i = 0; i < block->frames; i++) {
        double speed = scanSpeedAt(granular, sync, block, i);
        double step = speed * stepPerSpeed;
        granular->calls += gateRises(&granular->triggerHigh, block->in[IN_TRIGGER][i]);
        for (; granular->calls > 0; granular->calls--) {
            startGrain(granular, block, (Birth){i, i, travelled, speed, .triggered = true});
        }
        double due = granular->rests ? 0.0 : densityAt(block, i) * secondsPerFrame;
        while (granular->untilNext < due) {
            double fraction = granular->untilNext / due;
            startGrain(granular, block,
                       (Birth){i, i + fraction, travelled + fraction * step, speed});
            granular->untilNext += drawInterval(granular, block, i);
        }
        granular->untilNext -= due;
        travelled += step;
    }
    moveScan(granular, granular->scan, travelled);
}

static void playGrains(Granular *granular, const Block *block) {
    VoicePool *pool = granular->pool;
    bool outgrowsCache = sampleBytes(granular->source) > CACHED_BYTES;
    VoiceBlock part = {NULL, 2, block->frames, paramInt(block, P_INTERPOLATION)};
    for (int i = 0; i < pool->count; i++) {
        Grain *grain = (Grain *)pool->voices[i];
        part.out = granular->loudness.buses[grain->bus];
        if (outgrowsCache) {
            voicePoolPrefetch(pool, i);
        }
        voicePlay(&grain->voice, &part);
    }
    voicePoolSweep(pool);
    loudnessMix(&granular->loudness, block->out[OUT_SOUND], block->frames);
    crowdApply(&granular->crowd, block->out[OUT_SOUND], block->frames, block->sampleRate);
}

/* The ring that is in use outlasts a change to a file, for as long as its grains do. */
static void findSource(Granular *granular, const Block *block) {
    granular->isLive = !paramLoaded(block, P_FILE);
    if (granular->isLive && !granular->ring) {
        granular->ring = retain(block->resource);
        granular->live = (LiveInput){0};
    }
    granular->source = granular->isLive ? granular->ring : block->resource;
}

static void hear(Granular *granular, const float *const sides[2], const Block *block) {
    bool freeze = paramOn(block, P_FREEZE) || !granular->isLive;
    bool writes =
        liveInputWrite(&granular->live, granular->ring, sides, block->frames, block->frame, freeze);
    if (!writes && granular->source != granular->ring) {
        release(granular->ring);
        granular->ring = NULL;
    }
}

static void processBlock(void *state, const Block *block) {
    Granular *granular = state;
    findSource(granular, block);
    if (paramChanged(block, P_POSITION) || paramChanged(block, P_FILE)) {
        granular->scan = (Position){0};
    }
    followSong(granular, block);
    const float *sides[] = {inputChannel(block, IN_SIGNAL, 0), inputChannel(block, IN_SIGNAL, 1)};
    if (granular->isLive || granular->ring) {
        hear(granular, sides, block);
    }
    startGrains(granular, block);
    playGrains(granular, block);
    for (int c = 0; c < 2; c++) {
        float *out = outputChannel(block, OUT_SOUND, c);
        applyGain(out, CONTROL_OF(block->param[P_GAIN]), block->frames);
        mixDry(out, sides[c], CONTROL_OF(block->param[P_MIX]), block->frames);
    }
    const Sample *source = granular->source;
    double place = fmod(filePlace(granular, block, (Birth){0}), (double)source->frames);
    publish(block, R_PLAYHEAD, granular->isLive ? NAN : place / source->sampleRate);
    publish(block, R_ACTIVE, granular->pool->count);
}

const ModuleType granularModule = {
    .name = "Granular",
    .doc = "Plays clouds of grains from a file, or from its input.",
    .family = "Players",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .methods = LIST_OF(methods),
    .readouts = LIST_OF(readouts),
    .isEffect = true,
    .hasTail = true,
    .stateSize = sizeof(Granular),
    .init = init,
    .destroy = destroy,
    .prepare = prepare,
    .reset = reset,
    .setTimingInfo = setTimingInfo,
    .handleEvent = handleEvent,
    .processBlock = processBlock,
};
