/* Noise: white, pink or brown, and the same for the same seed. At any sample rate it is as
 * loud in the audible band as at REFERENCE_RATE. */
#include <complex.h>

#include "core/dsp/control.h"
#include "core/dsp/filters/svf.h"
#include "core/dsp/random.h"
#include "core/graph/contract/module.h"

enum { OUT_SIGNAL };
enum { P_COLOR, P_CHANNELS, P_GAIN };
enum { COLOR_WHITE, COLOR_PINK, COLOR_BROWN };
enum { PINK_SHELVES = 6, BAND_SECTIONS = 4, BELL_DRAWS = 3 };

static const double REFERENCE_RATE = 48000.0;
static const double REFERENCE_HZ = 1000.0;

/* Both slopes level off here, so that no power goes into drift. */
static const double LOWEST_HZ = 10.0;

/* Peaks beyond ±1 are then five standard deviations out. */
static const double COLORED_RMS = 0.2;
static const double WHITE_POWER = 1.0 / 3.0;

static const char *const colors[] = {"white", "pink", "brown", NULL};

static const PortInfo outputs[] = {
    [OUT_SIGNAL] = {"output",
                    "The noise, between -1 and 1, and as loud to the ear at any sample rate."},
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
    Shelf pink[PINK_SHELVES], brown;
} Tints;

typedef struct {
    uint64_t drawn;
    Tints tints;
    float whiteGain, pinkGain, brownGain;
    Svf band[BAND_SECTIONS];
} Noise;

INLINE float runShelves(Shelf *shelves, int count, float sample) {
    for (Shelf *shelf = shelves; shelf < shelves + count; shelf++) {
        float filtered = sample + shelf->memory;
        shelf->memory = shelf->pole * filtered - shelf->zero * sample;
        sample = filtered;
    }
    return sample;
}

/* [control] Poles and zeros that take turns, an octave apart, fall by half of 6 dB an octave. */
static Tints tintsAt(double sampleRate) {
    double lowest = TWO_PI * LOWEST_HZ / sampleRate;
    Tints tints = {.brown = {.pole = (float)exp(-lowest)}};
    for (int i = 0; i < PINK_SHELVES; i++) {
        double corner = ldexp(lowest, 2 * i);
        tints.pink[i] = (Shelf){.pole = (float)exp(-corner), .zero = (float)exp(-2.0 * corner)};
    }
    return tints;
}

/* [control] What the shelves leave of white noise, per hertz at REFERENCE_HZ. */
static double densityThrough(const Shelf *shelves, int count, double sampleRate) {
    double complex delay = cexp(-I * TWO_PI * REFERENCE_HZ / sampleRate);
    double density = 1.0 / sqrt(sampleRate);
    for (int i = 0; i < count; i++) {
        density *= cabs((1.0 - shelves[i].zero * delay) / (1.0 - shelves[i].pole * delay));
    }
    return density;
}

/* [control] The gain that gives the reference COLORED_RMS, from its impulse response's energy, and
 * so the shelves the same density. */
static float levellingGain(const Shelf *shelves, Shelf *reference, int count, double sampleRate) {
    double energy = 0.0;
    for (int i = 0; i < (int)(REFERENCE_RATE / LOWEST_HZ); i++) {
        double response = runShelves(reference, count, i == 0 ? 1.0F : 0.0F);
        energy += response * response;
    }
    double shortfall = densityThrough(reference, count, REFERENCE_RATE) /
                       densityThrough(shelves, count, sampleRate);
    return (float)(shortfall * COLORED_RMS / sqrt(energy * WHITE_POWER));
}

/* [control] */
static void init(void *state, const Setup *setup) {
    Noise *noise = state;
    double sampleRate = setup->host->sampleRate;
    Tints reference = tintsAt(REFERENCE_RATE);
    noise->tints = tintsAt(sampleRate);
    noise->whiteGain = (float)sqrt(sampleRate / REFERENCE_RATE);
    noise->pinkGain = levellingGain(noise->tints.pink, reference.pink, PINK_SHELVES, sampleRate);
    noise->brownGain = levellingGain(&noise->tints.brown, &reference.brown, 1, sampleRate);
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

/* [audio] Above the reference rate, a gain would take white noise beyond ±1. So noise with a bell
 * curve and a power of 1 is held to the reference's band by a Butterworth low pass, and then spread
 * evenly over ±1 by the bell's own integral, which changes its spectrum little. */
static void drawWhiteInBand(Noise *noise, const Block *block, float *out) {
    for (int i = 0; i < block->frames; i++) {
        out[i] = 0.0F;
        for (int draw = 0; draw < BELL_DRAWS; draw++) {
            out[i] += (float)randomBipolar(block->seed, &noise->drawn) * noise->whiteGain;
        }
    }
    for (int s = 0; s < BAND_SECTIONS; s++) {
        double q = 0.5 / cos(M_PI * (2 * s + 1) / (4 * BAND_SECTIONS));
        const SvfControls lowPass = {SVF_LOWPASS, {0.5 * REFERENCE_RATE}, {q}};
        svfRun(&noise->band[s], &lowPass, block->sampleRate, out, out, block->frames);
    }
    for (int i = 0; i < block->frames; i++) {
        out[i] = erff(out[i] * (float)M_SQRT1_2);
    }
}

/* [audio] */
INLINE void drawEvenly(Noise *noise, const Block *block, float *out) {
    for (int i = 0; i < block->frames; i++) {
        out[i] = (float)(2.0 * randomAt(block->seed, noise->drawn + (uint64_t)i) - 1.0);
    }
    noise->drawn += (uint64_t)block->frames;
}

/* [audio] */
VECTORISED static void processBlock(void *state, const Block *block) {
    Noise *noise = state;
    float *out = block->out[OUT_SIGNAL];
    if (paramInt(block, P_COLOR) == COLOR_PINK) {
        drawEvenly(noise, block, out);
        tint(noise->tints.pink, PINK_SHELVES, noise->pinkGain, out, block->frames);
    } else if (paramInt(block, P_COLOR) == COLOR_BROWN) {
        drawEvenly(noise, block, out);
        tint(&noise->tints.brown, 1, noise->brownGain, out, block->frames);
    } else if (block->sampleRate > REFERENCE_RATE) {
        drawWhiteInBand(noise, block, out);
    } else {
        drawEvenly(noise, block, out);
        applyGain(out, (Control){noise->whiteGain}, block->frames);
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
