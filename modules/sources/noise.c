/* Noise: white, pink or brown, and the same for the same seed. */
#include "core/dsp/control.h"
#include "core/dsp/random.h"
#include "core/graph/contract/module.h"

enum { OUT_SIGNAL };
enum { P_COLOR, P_CHANNELS, P_GAIN };
enum { COLOR_WHITE, COLOR_PINK, COLOR_BROWN };
enum { PINK_SHELVES = 6 };

/* Both slopes level off here, so that no power goes into drift. */
static const double LOWEST_HZ = 10.0;

/* Peaks beyond ±1 are then five standard deviations out. */
static const double COLORED_RMS = 0.2;
static const double WHITE_POWER = 1.0 / 3.0;

static const char *const colors[] = {"white", "pink", "brown", NULL};

static const PortInfo outputs[] = {
    [OUT_SIGNAL] = {"output", "The noise, between -1 and 1."},
};

static const ParamInfo params[] = {
    [P_COLOR] = {"color", "White is flat; pink falls by 3 dB an octave and brown by 6.",
                 PARAM_CHOICE, .choices = colors},
    [P_CHANNELS] = {"channels", "How many unrelated noises to make: 2 is a wide stereo.",
                    PARAM_INTEGER, .min = 1, .max = MAX_CHANNELS, .initial = 1, .structural = true},
    [P_GAIN] = {"gain", "The amplitude.", .min = -96000, .max = 96000, .initial = 1},
};

/* One pole and one zero. */
typedef struct {
    float pole, zero, memory;
} Shelf;

typedef struct {
    uint64_t drawn;
    Shelf pink[PINK_SHELVES], brown;
    float pinkGain, brownGain;
} Noise;

INLINE float runShelves(Shelf *shelves, int count, float sample) {
    for (Shelf *shelf = shelves; shelf < shelves + count; shelf++) {
        float filtered = sample + shelf->memory;
        shelf->memory = shelf->pole * filtered - shelf->zero * sample;
        sample = filtered;
    }
    return sample;
}

/* [control] The gain that gives white noise COLORED_RMS, from the impulse response's energy. */
static float levellingGain(Shelf *shelves, int count, double sampleRate) {
    double energy = 0.0;
    for (int i = 0; i < (int)(sampleRate / LOWEST_HZ); i++) {
        double response = runShelves(shelves, count, i == 0 ? 1.0F : 0.0F);
        energy += response * response;
    }
    for (int i = 0; i < count; i++) {
        shelves[i].memory = 0.0F;
    }
    return (float)(COLORED_RMS / sqrt(energy * WHITE_POWER));
}

/* [control] Poles and zeros that take turns, an octave apart, fall by half of 6 dB an octave. */
static void init(void *state, const Setup *setup) {
    Noise *noise = state;
    double sampleRate = setup->host->sampleRate;
    double lowest = TWO_PI * LOWEST_HZ / sampleRate;
    for (int i = 0; i < PINK_SHELVES; i++) {
        double corner = ldexp(lowest, 2 * i);
        noise->pink[i] = (Shelf){.pole = (float)exp(-corner), .zero = (float)exp(-2.0 * corner)};
    }
    noise->brown = (Shelf){.pole = (float)exp(-lowest)};
    noise->pinkGain = levellingGain(noise->pink, PINK_SHELVES, sampleRate);
    noise->brownGain = levellingGain(&noise->brown, 1, sampleRate);
}

/* [control] */
static int outputChannels(const Setup *setup, int port, const uint8_t *inChannels) {
    (void)port;
    (void)inChannels;
    return (int)setup->params[P_CHANNELS].number;
}

/* [audio] */
INLINE void tint(Shelf *restrict shelves, int count, float gain, float *restrict samples,
                 int frames) {
    for (int i = 0; i < frames; i++) {
        samples[i] = clampFloat(runShelves(shelves, count, samples[i]) * gain, -1.0F, 1.0F);
    }
}

/* [audio] */
VECTORISED static void processBlock(void *state, const Block *block) {
    Noise *noise = state;
    float *out = block->out[OUT_SIGNAL];
    for (int i = 0; i < block->frames; i++) {
        out[i] = (float)(2.0 * randomAt(block->seed, noise->drawn + (uint64_t)i) - 1.0);
    }
    noise->drawn += (uint64_t)block->frames;
    if (paramInt(block, P_COLOR) == COLOR_PINK) {
        tint(noise->pink, PINK_SHELVES, noise->pinkGain, out, block->frames);
    } else if (paramInt(block, P_COLOR) == COLOR_BROWN) {
        tint(&noise->brown, 1, noise->brownGain, out, block->frames);
    }
    applyGain(out, CONTROL_OF(block->param[P_GAIN]), block->frames);
}

const ModuleType noiseModule = {
    .name = "Noise",
    .doc = "Makes white, pink or brown noise.",
    .family = "Sources",
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .perChannel = true,
    .stateSize = sizeof(Noise),
    .init = init,
    .outputChannels = outputChannels,
    .processBlock = processBlock,
};
