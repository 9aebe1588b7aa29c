/* Lfo: exact shapes for modulation, running free or locked to the transport. */
#include "core/dsp/crossfade.h"
#include "core/dsp/lanes.h"
#include "core/dsp/phase.h"
#include "core/graph/contract/module.h"

enum { IN_RESET };
enum { OUT_SIGNAL };
enum { P_WAVE, P_FREQ, P_BEATS, P_PHASE, P_WIDTH, P_GAIN };

/* A difference from the transport below this is rounding, and is taken up without a fade. */
static const Phase LOCK_TOLERANCE = FULL_CYCLE >> 20;

/* In cycles. Keeps an edge that is due exactly on a frame from rounding to the next one. */
static const double LOCK_LEAD = 1e-10;

/* Anything shorter counts as 0. */
static const double SHORTEST_BEATS = 1e-9;

static const char *const waves[] = {WAVE_NAMES, NULL};

static const PortInfo inputs[] = {
    [IN_RESET] = {"reset", "A rising gate restarts the cycle, unless beats is set."},
};

static const PortInfo outputs[] = {
    [OUT_SIGNAL] = {"output", "The wave, from -1 to 1."},
};

static const ParamInfo params[] = {
    [P_WAVE] = {"wave",
                "The shape. The sine and triangle rise from 0, the saw rises from -1 and the "
                "square starts high.",
                PARAM_CHOICE, .choices = waves},
    [P_FREQ] = {"freq", "The rate, unless beats is set. Below zero the wave runs backwards.",
                .unit = "Hz", .min = -24000, .max = 24000, .initial = 1},
    [P_BEATS] = {"beats",
                 "The length of a cycle, which then follows the transport's position and pauses "
                 "with it. Unset or 0, the Lfo runs free.",
                 PARAM_NUMBER, "beats", .max = 65536, .optional = true},
    [P_PHASE] = {"phase", "Shifts the wave: 0.25 turns the sine into a cosine.", .unit = "cycles",
                 .min = -16, .max = 16},
    [P_WIDTH] = {"width", "The share of the square's cycle that is high.", .max = 1,
                 .initial = 0.5},
    [P_GAIN] = {"gain", "The amplitude.", .min = -96000, .max = 96000, .initial = 1},
};

typedef struct {
    Phasor phasor;
    Wave wave;
} Cycle;

typedef struct {
    double songBeats, beatsPerSecond;
    Cycle cycle;
    Crossfade fade;
    bool started, resetWasHigh;
    Cycle fading;
} Lfo;

/* [audio] */
static void setTimingInfo(void *state, const TransportState *transport) {
    Lfo *lfo = state;
    lfo->songBeats = transport->songPositionBeats;
    lfo->beatsPerSecond = transport->playing ? transport->beatsPerFrame * transport->sampleRate : 0;
}

/* [audio] Goes to a wave and a phase, by a fade if it would be a jump. */
INLINE void follow(Lfo *lfo, Wave wave, Phase phase, double sampleRate) {
    Phase gap = phaseWrap(phase - lfo->cycle.phasor.phase + LOCK_TOLERANCE);
    bool jumps = wave != lfo->cycle.wave || gap > 2 * LOCK_TOLERANCE;
    if (jumps && lfo->started) {
        if (crossfadeIsRunning(&lfo->fade)) {
            return;
        }
        lfo->fading = lfo->cycle;
        crossfadeBegin(&lfo->fade, sampleRate);
    }
    lfo->cycle.wave = wave;
    lfo->cycle.phasor.phase = phase;
    lfo->started = true;
}

/* [audio] Takes away from every later angle what the cycle had reached at each reset. */
static void applyResets(Cycle *cycle, bool *wasHigh, const float *gate, Angle *angles, int frames) {
    Angle reached = 0;
    for (int i = 0; i < frames; i++) {
        if (gateRises(wasHigh, gate[i])) {
            reached = angles[i];
        }
        angles[i] -= reached;
    }
    cycle->phasor.phase = phaseWrap(cycle->phasor.phase - phaseOfAngle(reached));
}

/* [audio] */
INLINE void shiftAngles(Angle *angles, Control shift, int frames) {
    if (shift.frames || shift.value != 0.0) {
        for (int i = 0; i < frames; i++) {
            angles[i] += angleOf((Phase)(controlAt(shift, i) * (float)FULL_CYCLE));
        }
    }
}

/* [audio] */
INLINE void drawWave(Wave wave, const Angle *angles, Control width, float *out, int frames) {
    if (wave == WAVE_SINE) {
        for (int i = 0; i < frames; i++) {
            out[i] = sineAt(angles[i]);
        }
    } else if (wave == WAVE_SAW) {
        for (int i = 0; i < frames; i++) {
            out[i] = rampAt(angles[i]);
        }
    } else if (wave == WAVE_TRIANGLE) {
        for (int i = 0; i < frames; i++) {
            out[i] = triangleAt(angles[i]);
        }
    } else {
        for (int i = 0; i < frames; i++) {
            out[i] = angles[i] < 2.0 * HALF_TURN * controlAt(width, i) ? 1.0F : -1.0F;
        }
    }
}

/* [audio] `resetWasHigh` is NULL to ignore the reset input. */
INLINE void renderCycle(Cycle *cycle, const Block *block, Control hz, bool *resetWasHigh,
                        float *out, int frames) {
    Angle angles[BLOCK_FRAMES];
    phasorRun(&cycle->phasor, hz, block->sampleRate, angles, frames);
    if (resetWasHigh) {
        applyResets(cycle, resetWasHigh, block->in[IN_RESET], angles, frames);
    }
    shiftAngles(angles, CONTROL_OF(block->param[P_PHASE]), frames);
    drawWave(cycle->wave, angles, CONTROL_OF(block->param[P_WIDTH]), out, frames);
}

/* [audio] */
static void mixFading(Lfo *lfo, const Block *block, Control hz) {
    float old[BLOCK_FRAMES];
    renderCycle(&lfo->fading, block, hz, NULL, old, block->frames);
    crossfadeMix(&lfo->fade, block->out[OUT_SIGNAL], old, block->frames);
    crossfadeAdvance(&lfo->fade, block->frames);
}

/* [audio] */
VECTORISED static void processBlock(void *state, const Block *block) {
    Lfo *lfo = state;
    double beats = block->param[P_BEATS].value;
    Control hz = CONTROL_OF(block->param[P_FREQ]);
    Phase phase = lfo->cycle.phasor.phase;
    bool *resetWasHigh = inputIsPlugged(block, IN_RESET) ? &lfo->resetWasHigh : NULL;
    if (beats >= SHORTEST_BEATS) {
        hz = (Control){lfo->beatsPerSecond / beats};
        phase = phaseOfCycles(lfo->songBeats / beats + LOCK_LEAD);
        resetWasHigh = NULL;
    }
    if (!hz.frames && fabs(hz.value) > 0.5 * block->sampleRate) {
        remark(block->remarks, "has its rate cut short to half the sample rate");
    }
    follow(lfo, (Wave)paramInt(block, P_WAVE), phase, block->sampleRate);

    float *out = block->out[OUT_SIGNAL];
    WITH_FRAMES(renderCycle, block->frames, &lfo->cycle, block, hz, resetWasHigh, out);
    if (crossfadeIsRunning(&lfo->fade)) {
        mixFading(lfo, block, hz);
    }
    applyGain(out, CONTROL_OF(block->param[P_GAIN]), block->frames);
}

const ModuleType lfoModule = {
    .name = "Lfo",
    .doc = "A slow wave for moving parameters, free or in time with the transport.",
    .family = "Control",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .perChannel = true,
    .stateSize = sizeof(Lfo),
    .setTimingInfo = setTimingInfo,
    .processBlock = processBlock,
};
