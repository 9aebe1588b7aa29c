/* Quantizer: keeps a pitch to a scale. */
#include "core/dsp/pitch.h"
#include "core/graph/contract/module.h"

enum { IN_PITCH };
enum { OUT_NOTE, OUT_FREQ, OUT_TRIGGER };
enum { P_SCALE, P_NOTES, P_ROOT, P_MODE, P_OFFSET };
enum { MODE_NEAREST, MODE_DEGREE };
enum { OCTAVE = 12 };

static const double TRIGGER_SECONDS = 0.001;

/* Each scale is drawn over the twelve semitones from its root. */
// clang-format off
#define EACH_SCALE(X)                                                                              \
    X("major",            "x.x.xx.x.x.x"),                                                         \
    X("minor",            "x.xx.x.xx.x."),                                                         \
    X("dorian",           "x.xx.x.x.xx."),                                                         \
    X("phrygian",         "xx.x.x.xx.x."),                                                         \
    X("lydian",           "x.x.x.xx.x.x"),                                                         \
    X("mixolydian",       "x.x.xx.x.xx."),                                                         \
    X("locrian",          "xx.x.xx.x.x."),                                                         \
    X("harmonic_minor",   "x.xx.x.xx..x"),                                                         \
    X("melodic_minor",    "x.xx.x.x.x.x"),                                                         \
    X("major_pentatonic", "x.x.x..x.x.."),                                                         \
    X("minor_pentatonic", "x..x.x.x..x."),                                                         \
    X("blues",            "x..x.xxx..x."),                                                         \
    X("hirajoshi",        "x.xx...xx..."),                                                         \
    X("whole_tone",       "x.x.x.x.x.x."),                                                         \
    X("chromatic",        "xxxxxxxxxxxx")
// clang-format on
#define NAME(name, drawing) name
#define DRAWING(name, drawing) drawing

static const char *const scaleNames[] = {EACH_SCALE(NAME), NULL};
static const char *const scaleDrawings[] = {EACH_SCALE(DRAWING)};
static const char *const modes[] = {"nearest", "degree", NULL};

static const PortInfo inputs[] = {
    [IN_PITCH] = {"input", "A pitch in semitones or, in degree mode, in steps of the scale."},
};

static const PortInfo outputs[] = {
    [OUT_NOTE] = {"note", "The MIDI note.", .stepped = true},
    [OUT_FREQ] = {"frequency", "Its frequency in Hz.", .stepped = true},
    [OUT_TRIGGER] = {"trigger", "A short gate whenever the note changes.", .stepped = true},
};

static const ParamInfo params[] = {
    [P_SCALE] = {"scale", "The notes that are allowed.", PARAM_CHOICE, .choices = scaleNames},
    [P_NOTES] = {"notes", "If set, replaces the scale: semitones above the root, in rising order.",
                 PARAM_NUMBER_LIST, .max = OCTAVE},
    [P_ROOT] = {"root", "The MIDI note on which the scale starts: 60 is middle C.", .max = 127,
                .initial = 60, .instant = true},
    [P_MODE] = {"mode",
                "\"nearest\" rounds a MIDI note to the scale. \"degree\" counts steps of the scale "
                "from the root, which is 0.",
                PARAM_CHOICE, .choices = modes},
    [P_OFFSET] = {"offset", "Is added to the input first: 60 centres an Lfo on middle C.",
                  .min = -127, .max = 127, .instant = true},
};

typedef struct {
    const double *notes;
    int count;
} Scale;

typedef struct {
    float note, hz;
    int triggerLeft;
} Quantizer;

static Scale scaleOf(const Block *block, double named[OCTAVE]) {
    const ValueData *own = block->param[P_NOTES].data;
    if (own && own->count > 0) {
        return (Scale){own->numbers, own->count};
    }
    Scale scale = {named, 0};
    for (int semitone = 0; semitone < OCTAVE; semitone++) {
        if (scaleDrawings[paramInt(block, P_SCALE)][semitone] == 'x') {
            named[scale.count++] = semitone;
        }
    }
    return scale;
}

/* In semitones from the root. A tie goes to the lower note. */
static double nearestNote(Scale scale, double pitch) {
    double best = INFINITY;
    for (int i = 0; i < scale.count; i++) {
        double note = scale.notes[i] + OCTAVE * ceil((pitch - scale.notes[i]) / OCTAVE - 0.5);
        double gained = fabs(best - pitch) - fabs(note - pitch);
        best = gained > 0.0 || (gained == 0.0 && note < best) ? note : best;
    }
    return best;
}

static double noteOfDegree(Scale scale, double degree) {
    double whole = floor(degree + 0.5);
    double octaves = floor(whole / scale.count);
    return OCTAVE * octaves + scale.notes[(int)(whole - octaves * scale.count)];
}

/* [audio] */
static void moveTo(Quantizer *quantizer, float note, double sampleRate) {
    bool first = quantizer->hz == 0.0F;
    if (first || note != quantizer->note) {
        *quantizer = (Quantizer){note, (float)noteToHz(note),
                                 first ? 0 : (int)(TRIGGER_SECONDS * sampleRate)};
    }
}

/* [audio] */
static void processBlock(void *state, const Block *block) {
    Quantizer *quantizer = state;
    double named[OCTAVE];
    Scale scale = scaleOf(block, named);
    bool byDegree = paramInt(block, P_MODE) == MODE_DEGREE;
    float lastPitch = NAN;
    float lastRoot = NAN;
    for (int i = 0; i < block->frames; i++) {
        float pitch = clampFloat(block->in[IN_PITCH][i] + paramAt(&block->param[P_OFFSET], i),
                                 -FARTHEST_NOTE, FARTHEST_NOTE);
        float root = paramAt(&block->param[P_ROOT], i);
        if (pitch != lastPitch || root != lastRoot) {
            double above = byDegree ? noteOfDegree(scale, pitch) : nearestNote(scale, pitch - root);
            moveTo(quantizer, (float)(root + above), block->sampleRate);
            lastPitch = pitch;
            lastRoot = root;
        }
        block->out[OUT_NOTE][i] = quantizer->note;
        block->out[OUT_FREQ][i] = quantizer->hz;
        block->out[OUT_TRIGGER][i] = quantizer->triggerLeft > 0 ? 1.0F : 0.0F;
        quantizer->triggerLeft = maxInt(quantizer->triggerLeft - 1, 0);
    }
}

const ModuleType quantizerModule = {
    .name = "Quantizer",
    .doc = "Keeps a pitch to a scale, and turns it into a frequency.",
    .family = "Control",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .perChannel = true,
    .isEffect = true,
    .stateSize = sizeof(Quantizer),
    .processBlock = processBlock,
};
