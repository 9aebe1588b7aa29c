/* Pads: a looper's bank of pads, each of which loops a sample until it is stopped. */
#include "core/graph/contract/keyboard.h"
#include "core/graph/contract/latch.h"
#include "core/voice/pool.h"

enum { PAD_COUNT = 36, VOICE_COUNT = 32, FIRST_PAD_KEY = 36 };

enum { OUT_SOUND };
enum { P_SPEED, P_GAIN, P_INTERPOLATION };
enum { M_LOAD, M_UNLOAD, M_PLAY_SAMPLE, M_STOP_SAMPLE, M_STOP_ALL, M_SET_SPEED };
enum { A_ID, A_FILE, A_VELOCITY = A_FILE };
enum { R_ACTIVE, R_PLAYING };

static const double FADE_SECONDS = 0.005;

static const PortInfo outputs[] = {
    [OUT_SOUND] = {"output", "All the pads, in stereo.", .channels = 2},
};

static const ParamInfo params[] = {
    [P_SPEED] = {"speed", "The speed of all pads: 2 is twice as fast, and an octave up.",
                 .min = 0.5, .max = 2, .initial = 1},
    [P_GAIN] = {"gain", "The level of all the pads.", .max = 16, .initial = 1},
    [P_INTERPOLATION] = INTERPOLATION_PARAM,
};

#define ID_ARG                                                                                     \
    { "id", "The pad.", PARAM_INTEGER, .max = PAD_COUNT - 1 }

static const ParamInfo idArgs[] = {ID_ARG};

static const ParamInfo loadArgs[] = {
    ID_ARG,
    [A_FILE] = {"file", "A path, or a sound's name.", PARAM_TEXT, .load = loadSampleParam},
};

static const ParamInfo playArgs[] = {
    ID_ARG,
    [A_VELOCITY] = {"velocity", "A linear gain, 1 if left out.", PARAM_NUMBER, .max = 1,
                    .optional = true},
};

/* [control] A loop reads both sides of its seam from its first frame on. */
static bool warmFile(const Setup *setup, Request *request, Error *error) {
    (void)setup, (void)error;
    const Sample *sample = valueLoaded(request->args[A_FILE]);
    sampleWarm(sample, 0);
    sampleWarm(sample, sample->frames);
    return true;
}

static const MethodInfo methods[] = {
    [M_LOAD] = {"load", "Puts a file on a pad. A pad that is looping carries on with the new one.",
                LIST_OF(loadArgs), .role = METHOD_SETTING, .eraser = M_UNLOAD, .prepare = warmFile},
    [M_UNLOAD] = {"unload", "Stops a pad and empties it.", LIST_OF(idArgs), .role = METHOD_ERASER},
    [M_PLAY_SAMPLE] = {"play_sample",
                       "Starts another loop of a pad, unless it is empty or 32 are playing.",
                       LIST_OF(playArgs), .letGoBy = "stop_sample"},
    [M_STOP_SAMPLE] = {"stop_sample", "Stops every loop of a pad.", LIST_OF(idArgs)},
    [M_STOP_ALL] = {"stop_all", "Stops every pad.", .letsGoOfAll = true},
    [M_SET_SPEED] = {"set_speed",
                     "Sets `speed`. The call is dropped if the engine is swamped.",
                     {&params[P_SPEED], 1},
                     .role = METHOD_KNOB},
};

static const ReadoutInfo readouts[] = {
    [R_ACTIVE] = {"active", "How many loops are playing."},
    [R_PLAYING] = {"playing", "The pads that are playing, in order.", .isBitSet = true},
};

typedef struct {
    Voice voice;
    int id;
    int part, key; /* that hold it, if it was played from keys */
    Latch speed;
} PadVoice;

/* How a loop begins. */
typedef struct {
    float velocity;
    double seconds; /* into the sample */
    double fadeIn;  /* in frames */
    int part, key;
    Latch speed;
} Entry;

typedef struct {
    VoicePool *pool;
    Sample *samples[PAD_COUNT];
    double sampleRate;
    double fade; /* in frames */
} Pads;

/* [control] */
static void init(void *state, const Setup *setup) {
    Pads *pads = state;
    pads->sampleRate = setup->host->sampleRate;
    pads->pool = voicePoolCreate(VOICE_COUNT, sizeof(PadVoice), pads->sampleRate);
    pads->fade = FADE_SECONDS * pads->sampleRate;
}

/* [control] */
static void destroy(void *state) {
    Pads *pads = state;
    release(pads->pool);
    for (int id = 0; id < PAD_COUNT; id++) {
        release(pads->samples[id]);
    }
}

/* The rest is [audio]. */

static void reset(void *state) {
    voicePoolStop(((Pads *)state)->pool);
}

static void startLoop(Pads *pads, int id, Entry entry) {
    Sample *sample = pads->samples[id];
    if (!sample || voicePoolHeld(pads->pool) >= VOICE_COUNT) {
        return;
    }
    PadVoice *loop = (PadVoice *)voicePoolTake(pads->pool, 0);
    loop->id = id;
    loop->part = entry.part;
    loop->key = entry.key;
    loop->speed = entry.speed;
    voiceStart(&loop->voice, &(VoiceSpec){.sample = sample,
                                          .outputRate = pads->sampleRate,
                                          .gains = {entry.velocity, entry.velocity},
                                          .skip = entry.seconds * sample->sampleRate,
                                          .loops = true,
                                          .loopFade = LOOP_FADE_SECONDS * sample->sampleRate,
                                          .speed = 1.0,
                                          .fadeIn = entry.fadeIn});
}

/* Fades a pad's loops out. Gives how many there were, and how to take over from each. */
static int stopPad(Pads *pads, int id, Entry takeovers[VOICE_COUNT]) {
    int count = 0;
    for (int i = 0; i < pads->pool->count; i++) {
        Voice *voice = pads->pool->voices[i];
        if (((PadVoice *)voice)->id == id && voiceIsActive(voice) && !voiceIsReleased(voice)) {
            takeovers[count++] = (Entry){
                .velocity = voice->gains[0],
                .seconds = voicePosition(voice) / voice->sample->sampleRate,
                .fadeIn = voice->age > 0.0 ? pads->fade : 0.0,
                .part = ((PadVoice *)voice)->part,
                .key = ((PadVoice *)voice)->key,
                .speed = ((PadVoice *)voice)->speed,
            };
            voiceRelease(voice, 0, pads->fade);
        }
    }
    return count;
}

/* The loops keep their place, so that they stay in time with the other pads. */
static void loadPad(Pads *pads, int id, Sample *sample) {
    if (sample == pads->samples[id]) {
        return;
    }
    Entry takeovers[VOICE_COUNT];
    int count = stopPad(pads, id, takeovers);
    release(pads->samples[id]);
    pads->samples[id] = retain(sample);
    for (int i = 0; i < count; i++) {
        startLoop(pads, id, takeovers[i]);
    }
}

static void handleEvent(void *state, const Event *event, const Block *block) {
    (void)block;
    Pads *pads = state;
    const Value *args = event->args;
    switch (event->method) {
    case M_LOAD:
        loadPad(pads, (int)args[A_ID].number, valueLoaded(args[A_FILE]));
        break;
    case M_UNLOAD:
        loadPad(pads, (int)args[A_ID].number, NULL);
        break;
    case M_PLAY_SAMPLE: {
        float velocity = valueIsSet(args[A_VELOCITY]) ? (float)args[A_VELOCITY].number : 1.0F;
        startLoop(pads, (int)args[A_ID].number, (Entry){velocity, .speed = {true}});
        break;
    }
    case M_STOP_SAMPLE: {
        Entry unused[VOICE_COUNT];
        stopPad(pads, (int)args[A_ID].number, unused);
        break;
    }
    default:
        voicePoolRelease(pads->pool, 0, pads->fade);
    }
}

/* A pad loops while its key is held. */
static void handleNote(void *state, const NoteEvent *note, int offset, const Block *block) {
    (void)block;
    Pads *pads = state;
    double id = note->key - (isnan(note->layout->root) ? FIRST_PAD_KEY : note->layout->root);
    if (note->kind == NOTE_ON && id >= 0 && id < PAD_COUNT) {
        startLoop(pads, (int)id,
                  (Entry){note->velocity, .part = note->part, .key = note->key, .speed = {true}});
    }
    bool ends = note->kind == NOTE_OFF || note->kind == NOTE_SILENCE;
    for (int i = 0; ends && i < pads->pool->count; i++) {
        PadVoice *loop = (PadVoice *)pads->pool->voices[i];
        if (noteConcerns(note, loop->part, loop->key)) {
            voiceRelease(&loop->voice, offset, pads->fade);
        }
    }
}

static void playLoop(PadVoice *loop, const Block *block) {
    const Param *speed = &block->param[P_SPEED];
    if (loop->voice.age > 0.0) {
        latchFollow(&loop->speed, speed);
    }
    float speeds[BLOCK_FRAMES];
    for (int i = 0; speed->frames && i < block->frames; i++) {
        speeds[i] = (float)latchValueAt(loop->speed, speed, i);
    }
    loop->voice.speed = speed->frames ? 1.0 : speed->value;
    voicePlay(&loop->voice, &(VoiceBlock){block->out[OUT_SOUND], 2, block->frames,
                                          paramInt(block, P_INTERPOLATION),
                                          .speeds = speed->frames ? speeds : NULL});
}

static void processBlock(void *state, const Block *block) {
    VoicePool *pool = ((Pads *)state)->pool;
    clearOutput(block, OUT_SOUND);
    uint64_t playing = 0;
    for (int i = 0; i < pool->count; i++) {
        PadVoice *loop = (PadVoice *)pool->voices[i];
        voicePoolPrefetch(pool, i);
        playLoop(loop, block);
        bool isHeld = voiceIsActive(&loop->voice) && !voiceIsReleased(&loop->voice);
        playing |= (uint64_t)isHeld << loop->id;
    }
    voicePoolSweep(pool);
    scaleOutput(block, OUT_SOUND, P_GAIN);
    publish(block, R_ACTIVE, voicePoolHeld(pool));
    publish(block, R_PLAYING, (double)playing);
}

const ModuleType padsModule = {
    .name = "Pads",
    .doc = "A bank of 36 pads, each of which loops a sample until it is stopped.",
    .family = "Players",
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .methods = LIST_OF(methods),
    .readouts = LIST_OF(readouts),
    .startsSilent = true,
    .keyboard = &(const Keyboard){.handleNote = handleNote},
    .stateSize = sizeof(Pads),
    .init = init,
    .destroy = destroy,
    .reset = reset,
    .handleEvent = handleEvent,
    .processBlock = processBlock,
};
