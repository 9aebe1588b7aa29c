/* SampleSfx: one-shots from a folder, each a little different from the last. */
#include "core/dsp/random.h"
#include "core/graph/contract/latch.h"
#include "core/voice/onset.h"
#include "core/voice/pool.h"
#include "core/voice/stretcher.h"
#include "modules/players/playback/speed_limits.h"
#include "modules/players/playback/stretching.h"
#include "modules/players/sample_sfx/sound_set.h"

/* Stretchers take megabytes each. Two are spare, so that a sound can fade while the next begins. */
enum { MAX_HITS = 64, MAX_STRETCHED_HITS = 4, STRETCHER_COUNT = MAX_STRETCHED_HITS + 2 };

enum { IN_TRIGGER };
enum { OUT_SOUND };
enum {
    P_FOLDER,
    P_SELECTION,
    P_INDEX,
    P_RETRIGGER,
    P_SPEED,
    P_PITCH,
    P_PITCH_VARIATION,
    P_GAIN,
    P_FROM,
    P_TO,
    P_SYNC,
    P_SOURCE_BPM,
    P_ENGINE,
    P_INTERPOLATION,
};
enum { R_ACTIVE, R_SELECTED, R_COUNT };
enum { SELECT_SEQUENTIAL, SELECT_RANDOM, SELECT_OFF };
enum { RETRIGGER_OVERLAP, RETRIGGER_CHOKE };

static const double FADE_SECONDS = 0.005;

static const char *const selections[] = {"sequential", "random", "off", NULL};
static const char *const retriggers[] = {"overlap", "choke", NULL};

static const PortInfo inputs[] = {
    [IN_TRIGGER] = {"trigger", "A rising edge plays a sound.", .channels = 1},
};

static const PortInfo outputs[] = {
    [OUT_SOUND] = {"output", "The sounds, in stereo.", .channels = 2},
};

static const ParamInfo params[] = {
    [P_FOLDER] = {"folder", "A folder or a bank; or a list of those, of files and of sounds.",
                  PARAM_TEXT_LIST, .load = loadSoundSet, .fingerprint = soundSetFingerprint},
    [P_SELECTION] = {"selection",
                     "How a trigger picks its file. Random never picks one twice running, and off "
                     "stays with the last.",
                     PARAM_CHOICE, .choices = selections},
    [P_INDEX] = {"index", "If set, the file that plays while selection is off. It counts from 0.",
                 .max = 1e6, .optional = true, .instant = true},
    [P_RETRIGGER] = {"retrigger", "Whether earlier sounds ring on under a new one, or fade out.",
                     PARAM_CHOICE, .choices = retriggers},
    [P_SPEED] = {"speed", "2 is twice as fast, and negative is backwards.", .min = -MAX_SPEED,
                 .max = MAX_SPEED, .initial = 1},
    [P_PITCH] = {"pitch", "Under varispeed it changes the speed too.", .unit = "semitones",
                 .min = -MAX_PITCH, .max = MAX_PITCH},
    [P_PITCH_VARIATION] = {"pitch_variation", "Detunes each sound at random, by up to this much.",
                           .unit = "semitones", .max = MAX_PITCH, .instant = true},
    [P_GAIN] = {"gain", "The level, as a factor.", .max = 16, .initial = 1},
    [P_FROM] = {"from", "Where each sound begins in its file.", .unit = "s", .max = LATEST_TIME,
                .instant = true},
    [P_TO] = {"to", "Where it ends. At or before `from`, that is the file's end.", .unit = "s",
              .max = LATEST_TIME, .instant = true},
    [P_SYNC] = SYNC_PARAM,
    [P_SOURCE_BPM] = SOURCE_BPM_PARAM,
    [P_ENGINE] = ENGINE_PARAM,
    [P_INTERPOLATION] = INTERPOLATION_PARAM,
};

/* [control] */
static void warmRange(const Setup *setup) {
    const Value *values = setup->params;
    soundSetWarm(valueLoaded(values[P_FOLDER]), values[P_FROM].number, values[P_TO].number);
}

/* [control] */
static bool prepareTrigger(const Setup *setup, Request *request, Error *error) {
    (void)request, (void)error;
    warmRange(setup);
    return true;
}

static const MethodInfo methods[] = {
    {"trigger", "Plays a sound. Up to 64 overlap, or 4 with Rubber Band; then the oldest fades.",
     .prepare = prepareTrigger},
};

/* [control] */
static double countSounds(const Setup *setup) {
    const SoundSet *set = valueLoaded(setup->params[P_FOLDER]);
    return set ? set->count : 0;
}

static const ReadoutInfo readouts[] = {
    [R_ACTIVE] = {"active", "How many sounds are playing and not fading out."},
    [R_SELECTED] = {"selected", "The file that played last, from 0; or -1 before the first."},
    [R_COUNT] = {"count", "How many files there are.", .derive = countSounds},
};

/* Empty until Rubber Band is first asked for. */
typedef struct {
    Shared shared;
    Stretcher *items[STRETCHER_COUNT];
} Stretchers;

typedef struct {
    Voice voice;
    double detune; /* in semitones */
    bool backwards;
    Latch speed, pitch;
} Hit;

typedef struct {
    VoicePool *pool;
    uint64_t sounds; /* the fingerprint of the set that `selected` counts in */
    int selected;
    bool isOwed; /* `selected` has been triggered, but its file was not open yet */
    int calls;   /* of trigger(), on the first frame of this block */
    bool triggerHigh;
    uint64_t draws;
    double bpm;
} SampleSfx;

static void destroyStretchers(void *object) {
    Stretchers *stretchers = object;
    for (int i = 0; i < STRETCHER_COUNT; i++) {
        release(stretchers->items[i]);
    }
}

/* [control] Stretchers stay once they are made, so that switching back is quick. */
static void *prepare(const Setup *setup, Error *error) {
    (void)error;
    warmRange(setup);
    Stretchers *old = setup->resource;
    if (old && old->items[0]) {
        return retain(old);
    }
    Stretchers *stretchers = sharedCreate(sizeof *stretchers, destroyStretchers);
    bool wanted = setup->params[P_ENGINE].number == ENGINE_RUBBERBAND;
    /* Live, the last to be ordered is set up first. */
    for (int i = STRETCHER_COUNT - 1; wanted && i >= 0; i--) {
        stretchers->items[i] = stretcherFor(setup->host, 2, TIME_PITCH_FINER);
    }
    return stretchers;
}

/* [control] */
static bool service(const Setup *setup, Error *error) {
    (void)error;
    SoundSet *set = valueLoaded(setup->params[P_FOLDER]);
    if (set && soundSetOpenMore(set, setup->host->sounds) && set->ready == set->count) {
        warmRange(setup);
    }
    return true;
}

/* [control] */
static void init(void *state, const Setup *setup) {
    ((SampleSfx *)state)->pool = voicePoolCreate(MAX_HITS, sizeof(Hit), setup->host->sampleRate);
}

/* [control] */
static void destroy(void *state) {
    release(((SampleSfx *)state)->pool);
}

/* The rest is [audio]. */

static void reset(void *state) {
    SampleSfx *sfx = state;
    voicePoolStop(sfx->pool);
    sfx->isOwed = false;
}

static void setTimingInfo(void *state, const TransportState *transport) {
    ((SampleSfx *)state)->bpm = transport->bpm;
}

static void handleEvent(void *state, const Event *event, const Block *block) {
    (void)event, (void)block;
    ((SampleSfx *)state)->calls++;
}

static int selectFile(SampleSfx *sfx, int count, const Block *block, int frame) {
    switch (paramInt(block, P_SELECTION)) {
    case SELECT_SEQUENTIAL:
        return (sfx->selected + 1) % count;
    case SELECT_RANDOM: {
        int others = sfx->selected < 0 ? count : count - 1;
        return (sfx->selected + 1 + (int)(randomUnit(block->seed, &sfx->draws) * others)) % count;
    }
    default: {
        float index = paramAt(&block->param[P_INDEX], frame);
        return isnan(index) ? maxInt(sfx->selected, 0) : (int)index % count;
    }
    }
}

static bool stretcherIsBusy(const VoicePool *pool, const Stretcher *stretcher) {
    for (int i = 0; i < pool->count; i++) {
        if (pool->voices[i]->stretcher == stretcher) {
            return true;
        }
    }
    return false;
}

/* NULL if they are all sounding, which takes three triggers within one fade. */
static Stretcher *findStretcher(const VoicePool *pool, const Stretchers *stretchers) {
    for (int i = 0; i < STRETCHER_COUNT; i++) {
        if (!stretcherIsBusy(pool, stretchers->items[i])) {
            return stretchers->items[i];
        }
    }
    return NULL;
}

/* Fades out all but the newest `kept` sounds. */
static void makeRoom(VoicePool *pool, int kept, double fade) {
    for (int i = pool->count - 1; i >= 0; i--) {
        Voice *voice = pool->voices[i];
        if (voiceIsActive(voice) && !voiceIsReleased(voice) && kept-- <= 0) {
            voiceRelease(voice, 0, fade);
        }
    }
}

static bool isSounding(const VoicePool *pool) {
    for (int i = 0; i < pool->count; i++) {
        if (voiceIsActive(pool->voices[i]) && pool->voices[i]->age > 0.0) {
            return true;
        }
    }
    return false;
}

/* Only an edge that the range has cut is faded: the voice sees to a file's own end. */
static void fadeRange(VoiceSpec *spec, double fade) {
    double atFrom = spec->from > 0.0 ? fade : 0.0;
    double atTo = spec->to > spec->from && spec->to < (double)spec->sample->frames ? fade : 0.0;
    spec->fadeIn = spec->speed < 0.0 ? atTo : atFrom;
    spec->fadeOut = spec->speed < 0.0 ? atFrom : atTo;
}

static void startHit(SampleSfx *sfx, Sample *sample, const Block *block, int frame) {
    const Param *param = block->param;
    double fade = FADE_SECONDS * block->sampleRate;
    bool stretches = paramInt(block, P_ENGINE) == ENGINE_RUBBERBAND;
    bool chokes = paramInt(block, P_RETRIGGER) == RETRIGGER_CHOKE;
    VoiceSpec spec = {
        .sample = sample,
        .outputRate = block->sampleRate,
        .gains = {1.0F, 1.0F},
        .from = paramExactAt(&param[P_FROM], frame) * sample->sampleRate,
        .to = paramExactAt(&param[P_TO], frame) * sample->sampleRate,
        .speed = paramTargetAt(&param[P_SPEED], frame),
        .stretcher = stretches ? findStretcher(sfx->pool, block->resource) : NULL,
    };
    if (stretches && !spec.stretcher) {
        return;
    }
    fadeRange(&spec, fade);
    int most = stretches ? MAX_STRETCHED_HITS : MAX_HITS;
    bool isRetrigger = isSounding(sfx->pool);
    makeRoom(sfx->pool, chokes ? 0 : most - 1, fade);
    Hit *hit = (Hit *)voicePoolTake(sfx->pool, 0);
    hit->detune =
        randomBipolar(block->seed, &sfx->draws) * paramAt(&param[P_PITCH_VARIATION], frame);
    hit->backwards = spec.speed < 0.0;
    hit->speed.skipsGlide = hit->pitch.skipsGlide = true;
    voiceStart(&hit->voice, &spec);
    if (isRetrigger || hit->backwards) {
        voiceSoftenOnset(&hit->voice, fade);
    }
}

static void playSelected(SampleSfx *sfx, const Block *block, int frame) {
    const SoundSet *set = paramLoaded(block, P_FOLDER);
    sfx->selected %= set->count;
    sfx->isOwed = sfx->selected >= set->ready;
    if (sfx->isOwed) {
        remark(block->remarks, "is still opening its files, so a sound comes late");
    } else {
        startHit(sfx, set->samples[sfx->selected], block, frame);
    }
}

static void trigger(SampleSfx *sfx, const Block *block, int frame) {
    const SoundSet *set = paramLoaded(block, P_FOLDER);
    if (set) {
        sfx->selected = selectFile(sfx, set->count, block, frame);
        playSelected(sfx, block, frame);
    }
}

/* What the controls make of a hit's speed. Rubber Band keeps the direction that it began with. */
static double speedOf(const Hit *hit, const Block *block, int frame) {
    double speed = latchValueAt(hit->speed, &block->param[P_SPEED], frame);
    if (hit->voice.stretcher) {
        return hit->backwards ? -fabs(speed) : fabs(speed);
    }
    double pitch = latchValueAt(hit->pitch, &block->param[P_PITCH], frame);
    return speed * semitonesToRatio(pitch + hit->detune);
}

static void playHits(SampleSfx *sfx, const Block *block, int first, int end) {
    const Param *param = block->param;
    double sync = paramOn(block, P_SYNC) ? syncSpeed(sfx->bpm, param[P_SOURCE_BPM].value) : 1.0;
    bool moves = param[P_SPEED].frames || param[P_PITCH].frames;
    float speeds[BLOCK_FRAMES];
    VoiceBlock part = {block->out[OUT_SOUND] + first, 2, end - first,
                       paramInt(block, P_INTERPOLATION), .speeds = moves ? speeds : NULL};
    for (int i = 0; part.frames > 0 && i < sfx->pool->count; i++) {
        Hit *hit = (Hit *)sfx->pool->voices[i];
        for (int frame = first; moves && frame < end; frame++) {
            speeds[frame - first] = (float)speedOf(hit, block, frame);
        }
        hit->voice.speed = moves ? sync : sync * speedOf(hit, block, first);
        hit->voice.pitch = latchValueAt(hit->pitch, &param[P_PITCH], first) + hit->detune;
        if (hit->voice.stretcher) {
            remarkOnStretch(block, sync * param[P_SPEED].target, hit->voice.pitch);
            remarkIfUnstretched(block, hit->voice.stretcher);
        }
        voicePlay(&hit->voice, &part);
    }
    voicePoolSweep(sfx->pool);
}

/* Other sounds start the sequence again. */
static void followFolder(SampleSfx *sfx, const Block *block) {
    const SoundSet *set = paramLoaded(block, P_FOLDER);
    uint64_t sounds = set ? soundSetFingerprint(set) : 0;
    if (!set || sounds != sfx->sounds) {
        sfx->sounds = sounds;
        sfx->selected = -1;
        sfx->isOwed = false;
    }
}

static void processBlock(void *state, const Block *block) {
    SampleSfx *sfx = state;
    if (paramChanged(block, P_FOLDER)) {
        followFolder(sfx, block);
    }
    for (int i = 0; block->anyChanged && i < sfx->pool->count; i++) {
        Hit *hit = (Hit *)sfx->pool->voices[i];
        latchFollow(&hit->speed, &block->param[P_SPEED]);
        latchFollow(&hit->pitch, &block->param[P_PITCH]);
    }
    if (sfx->isOwed) {
        playSelected(sfx, block, 0);
    }
    for (; sfx->calls > 0; sfx->calls--) {
        trigger(sfx, block, 0);
    }
    clearOutput(block, OUT_SOUND);
    int done = 0;
    for (int i = 0; i < block->frames; i++) {
        if (gateRises(&sfx->triggerHigh, block->in[IN_TRIGGER][i])) {
            playHits(sfx, block, done, i);
            trigger(sfx, block, i);
            done = i;
        }
    }
    playHits(sfx, block, done, block->frames);
    scaleOutput(block, OUT_SOUND, P_GAIN);
    publish(block, R_ACTIVE, voicePoolHeld(sfx->pool));
    publish(block, R_SELECTED, sfx->selected);
}

const ModuleType sampleSfxModule = {
    .name = "SampleSfx",
    .doc = "Plays one-shots from a folder, in turn or at random. It is silent until triggered.",
    .family = "Players",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .methods = LIST_OF(methods),
    .readouts = LIST_OF(readouts),
    .startsSilent = true,
    .stateSize = sizeof(SampleSfx),
    .init = init,
    .destroy = destroy,
    .prepare = prepare,
    .service = service,
    .reset = reset,
    .setTimingInfo = setTimingInfo,
    .handleEvent = handleEvent,
    .processBlock = processBlock,
};
