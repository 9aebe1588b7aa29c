/* Notes: turns notes into signals such as gate and frequency, a channel for each voice. */
#include "core/graph/contract/keyboard.h"

enum { OUT_GATE, OUT_FREQUENCY, OUT_VELOCITY, OUT_PRESSURE };
enum { P_VOICES, P_TRANSPOSE };
enum { M_PLAY, M_NOTE_ON, M_NOTE_OFF, M_ALL_OFF };
enum { ARG_NOTE, ARG_VELOCITY, ARG_SECONDS };
enum { R_ACTIVE };

enum { MIDDLE_C = 60, CONCERT_A = 69, CONCERT_A_HZ = 440, MAX_WAITING = 16 };

/* Pressure comes in steps, which would be heard in a level. */
static const double PRESSURE_SECONDS = 0.01;

static const PortInfo outputs[] = {
    [OUT_GATE] = {"gate",
                  "1 while a note is held. It drops for a frame when a new note takes over.",
                  .stepped = true},
    [OUT_FREQUENCY] = {"frequency",
                       "The note in Hz, with its pitch bend. It stays when the note ends."},
    [OUT_VELOCITY] = {"velocity", "How hard the note was played. It stays when the note ends.",
                      .stepped = true},
    [OUT_PRESSURE] = {"pressure", "How hard its MIDI key or channel is pressed, from 0 to 1."},
};

static const ParamInfo params[] = {
    [P_VOICES] = {"voices", "How many notes can sound at once: the channels of each output.",
                  PARAM_INTEGER, .min = 1, .max = MAX_CHANNELS, .initial = 1, .structural = true},
    [P_TRANSPOSE] = {"transpose", "Shifts every note, also while it sounds.", .unit = "semitones",
                     .min = -96, .max = 96},
};

static const ParamInfo noteArgs[] = {
    [ARG_NOTE] = {"note", "A MIDI note number, which may have a fraction: 60 is middle C.",
                  PARAM_NUMBER, .min = -128, .max = 160},
    [ARG_VELOCITY] = {"velocity", "How hard it is played.", PARAM_NUMBER, .max = 1, .initial = 1},
    [ARG_SECONDS] = {"seconds", "How long the gate stays open.", PARAM_NUMBER, .unit = "s",
                     .max = 86400, .initial = 0.25},
};

static const MethodInfo methods[] = {
    [M_PLAY] = {"play", "Plays a note that ends by itself.", LIST_OF(noteArgs), .options = 2},
    [M_NOTE_ON] = {"note_on",
                   "Holds a note until note_off.",
                   {noteArgs, ARG_VELOCITY + 1},
                   .letGoBy = "note_off"},
    [M_NOTE_OFF] = {"note_off",
                    "Lets go of a held note. One that it had pushed out comes back.",
                    {noteArgs, ARG_NOTE + 1}},
    [M_ALL_OFF] = {"all_off", "Ends every note.", .letsGoOfAll = true},
};

static const ReadoutInfo readouts[] = {
    [R_ACTIVE] = {"active", "How many gates are open."},
};

typedef struct {
    int part;           /* NO_PART unless it is played from keys */
    double pitch, bend; /* in semitones */
    float velocity, pressure;
    int64_t end; /* the frame; NEVER while it is held */
} Note;

/* A straight line, as a function of the engine's frame count. */
typedef struct {
    float from, to;
    int64_t start;
} Slide;

typedef struct {
    Note note;
    Slide pressure;
    uint64_t turn; /* when it last took a note */
    bool gateWasHigh, mustDrop;
} Voice;

typedef struct {
    Voice voices[MAX_CHANNELS];
    Note waiting[MAX_WAITING]; /* held notes that lost their voice, the latest last */
    int waitingCount;
    uint64_t turns;
} Notes;

/* [any] */
static void reset(void *state) {
    Notes *notes = state;
    *notes = (Notes){0};
    for (int v = 0; v < MAX_CHANNELS; v++) {
        notes->voices[v].note.pitch = MIDDLE_C;
    }
}

/* [control] */
static void init(void *state, const Setup *setup) {
    (void)setup;
    reset(state);
}

/* [control] */
static int outputChannels(const Setup *setup, int port, const uint8_t *inChannels) {
    (void)port;
    (void)inChannels;
    return (int)setup->params[P_VOICES].number;
}

/* [audio] The voice that has been free for longest, so that releases ring out; else the oldest. */
static Voice *pickVoice(Notes *notes, int count, int64_t now) {
    Voice *earliestEnded = notes->voices;
    Voice *oldest = notes->voices;
    for (Voice *voice = notes->voices; voice < notes->voices + count; voice++) {
        earliestEnded = voice->note.end < earliestEnded->note.end ? voice : earliestEnded;
        oldest = voice->turn < oldest->turn ? voice : oldest;
    }
    return earliestEnded->note.end <= now ? earliestEnded : oldest;
}

/* [audio] */
static void stopWaiting(Notes *notes, int index) {
    notes->waitingCount--;
    for (int i = index; i < notes->waitingCount; i++) {
        notes->waiting[i] = notes->waiting[i + 1];
    }
}

/* [audio] */
static void start(Notes *notes, Note note, const Block *block) {
    Voice *voice = pickVoice(notes, paramInt(block, P_VOICES), block->frame);
    if (voice->note.end == NEVER) {
        if (notes->waitingCount == MAX_WAITING) {
            stopWaiting(notes, 0);
        }
        notes->waiting[notes->waitingCount++] = voice->note;
    }
    voice->note = note;
    voice->turn = ++notes->turns;
    voice->mustDrop = voice->gateWasHigh;
}

/* [audio] */
static bool isNamed(const Note *note, int part, double pitch) {
    return note->part == part && (note->pitch == pitch || isnan(pitch));
}

/* [audio] With NaN for the pitch, of all the part's notes. */
static void letGo(Notes *notes, int part, double pitch, int64_t now) {
    for (int i = notes->waitingCount - 1; i >= 0; i--) {
        if (isNamed(&notes->waiting[i], part, pitch)) {
            stopWaiting(notes, i);
        }
    }
    for (int v = 0; v < MAX_CHANNELS; v++) {
        Note *note = &notes->voices[v].note;
        if (note->end != NEVER || !isNamed(note, part, pitch)) {
            continue;
        }
        if (notes->waitingCount > 0) {
            *note = notes->waiting[--notes->waitingCount];
        } else {
            note->end = now;
        }
    }
}

/* [audio] */
static void endVoicesFrom(Notes *notes, int first, int64_t now) {
    for (int v = first; v < MAX_CHANNELS; v++) {
        Note *note = &notes->voices[v].note;
        note->end = note->end < now ? note->end : now;
    }
}

/* [audio] */
static void handleEvent(void *state, const Event *event, const Block *block) {
    Notes *notes = state;
    if (event->method == M_ALL_OFF) {
        notes->waitingCount = 0;
        endVoicesFrom(notes, 0, block->frame);
        return;
    }
    Note note = {.pitch = event->args[ARG_NOTE].number, .end = NEVER};
    if (event->method == M_PLAY) {
        /* Two frames leave a pulse even after a drop. */
        double frames = fmax(2.0, event->args[ARG_SECONDS].number * block->sampleRate);
        note.end = block->frame + llround(frames);
    } else {
        letGo(notes, NO_PART, note.pitch, block->frame);
    }
    if (event->method != M_NOTE_OFF) {
        note.velocity = (float)event->args[ARG_VELOCITY].number;
        start(notes, note, block);
    }
}

/* [audio] */
static void express(Note *note, const NoteEvent *event) {
    if (!noteConcerns(event, note->part, (int)note->pitch) ||
        (event->heldOnly && note->end != NEVER)) {
        return;
    }
    if (event->kind == NOTE_BEND) {
        note->bend = event->bend;
    } else {
        note->pressure = event->pressure;
    }
}

/* [audio] */
static void handleNote(void *state, const NoteEvent *event, int offset, const Block *block) {
    (void)offset;
    Notes *notes = state;
    if (event->kind == NOTE_BEND || event->kind == NOTE_PRESSURE) {
        for (int v = 0; v < MAX_CHANNELS; v++) {
            express(&notes->voices[v].note, event);
        }
        for (int i = 0; i < notes->waitingCount; i++) {
            express(&notes->waiting[i], event);
        }
        return;
    }
    double pitch = event->key == EVERY_KEY ? NAN : (double)event->key;
    letGo(notes, event->part, pitch, block->frame);
    if (event->kind == NOTE_ON) {
        Note note = {event->part, pitch, event->bend, event->velocity, event->pressure, NEVER};
        start(notes, note, block);
    }
}

/* [audio] */
INLINE void fill(float *out, float value, int frames) {
    for (int i = 0; i < frames; i++) {
        out[i] = value;
    }
}

/* [audio] */
static void writeGate(Voice *voice, float *out, const Block *block) {
    int open = (int)clampDouble((double)(voice->note.end - block->frame), 0, block->frames);
    fill(out, 1.0F, open);
    fill(out + open, 0.0F, block->frames - open);
    if (voice->mustDrop) {
        out[0] = 0.0F;
    }
    voice->mustDrop = false;
    voice->gateWasHigh = out[block->frames - 1] > 0.0F;
}

/* [audio] */
INLINE float frequencyOfPitch(double pitch) {
    return (float)(CONCERT_A_HZ * semitonesToRatio(pitch - CONCERT_A));
}

/* [audio] */
static void writeFrequency(double pitch, float *out, const Block *block) {
    const Param *transpose = &block->param[P_TRANSPOSE];
    if (!transpose->frames) {
        fill(out, frequencyOfPitch(pitch + transpose->value), block->frames);
        return;
    }
    for (int i = 0; i < block->frames; i++) {
        out[i] = frequencyOfPitch(pitch + transpose->frames[i]);
    }
}

/* [audio] */
INLINE float slideAt(const Slide *slide, int64_t frame, double sampleRate) {
    double share = (double)(frame - slide->start) / (PRESSURE_SECONDS * sampleRate);
    return share < 1.0 ? slide->from + (slide->to - slide->from) * (float)share : slide->to;
}

/* [audio] */
static void writePressure(Voice *voice, float *out, const Block *block) {
    Slide *slide = &voice->pressure;
    if (slide->to != voice->note.pressure) {
        float present = slideAt(slide, block->frame, block->sampleRate);
        *slide = (Slide){present, voice->note.pressure, block->frame};
    }
    for (int i = 0; i < block->frames; i++) {
        out[i] = slideAt(slide, block->frame + i, block->sampleRate);
    }
}

/* [audio] */
static void processBlock(void *state, const Block *block) {
    Notes *notes = state;
    endVoicesFrom(notes, paramInt(block, P_VOICES), block->frame);
    int active = 0;
    for (int v = 0; v < block->outChannels[OUT_GATE]; v++) {
        writeGate(&notes->voices[v], outputChannel(block, OUT_GATE, v), block);
        active += notes->voices[v].gateWasHigh;
    }
    for (int v = 0; v < block->outChannels[OUT_FREQUENCY]; v++) {
        const Note *note = &notes->voices[v].note;
        writeFrequency(note->pitch + note->bend, outputChannel(block, OUT_FREQUENCY, v), block);
    }
    for (int v = 0; v < block->outChannels[OUT_VELOCITY]; v++) {
        fill(outputChannel(block, OUT_VELOCITY, v), notes->voices[v].note.velocity, block->frames);
    }
    for (int v = 0; outputIsUsed(block, OUT_PRESSURE) && v < block->outChannels[OUT_PRESSURE];
         v++) {
        writePressure(&notes->voices[v], outputChannel(block, OUT_PRESSURE, v), block);
    }
    publish(block, R_ACTIVE, active);
}

const ModuleType notesModule = {
    .name = "Notes",
    .doc = "Plays the modular side from a pattern, from MIDI or from Lua: a gate, a frequency, a "
           "velocity and a pressure for each voice.",
    .family = "Control",
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .methods = LIST_OF(methods),
    .readouts = LIST_OF(readouts),
    .startsSilent = true,
    .keyboard = &(const Keyboard){.handleNote = handleNote},
    .stateSize = sizeof(Notes),
    .init = init,
    .outputChannels = outputChannels,
    .reset = reset,
    .handleEvent = handleEvent,
    .processBlock = processBlock,
};
