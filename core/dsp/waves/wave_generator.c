/* Waves are drawn plainly on a canvas, and each edge that the phase passes is then rounded off.
 * Frame i is drawn at canvas[i + BAND_LIMIT_DELAY], and canvas[i] goes out. */
#include "core/dsp/waves/wave_generator.h"

#include <stdlib.h>

#include "core/dsp/lanes.h"
#include "core/dsp/waves/blep.h"

enum { CANVAS_FRAMES = BLOCK_FRAMES + BAND_LIMIT_TAPS };

static const float SWING = 2.0F;          /* from -1 to 1 */
static const float TRIANGLE_SLOPE = 4.0F; /* per cycle */

/* A full width would wrap round to none. */
static const float ALMOST_ONE = 0.999999F;

/* A stretch over which the phase moves evenly: whole frames, or a part of one beside a sync. */
typedef struct {
    float *around; /* where the taps of an edge after its first frame begin */
    float start;   /* how far into that frame it begins */
    Phase step;    /* per frame */
    Phase from, to;
} Run;

typedef void AddEdge(float *around, float fraction, float size);

INLINE float cyclesOf(Phase phase) {
    return (float)phase * (1.0F / (float)FULL_CYCLE);
}

/* Adds an edge each time the run passes `place`. `size` is for passing it forwards. Times are
 * worked out in integers, so that they agree with the drawn wave on which frame is first past. */
INLINE void addEdges(Run run, Phase place, AddEdge *add, float size) {
    bool forwards = run.step > 0;
    Phase speed = llabs(run.step);
    Phase travel = llabs(run.to - run.from);
    Phase distance = phaseWrap(forwards ? place - run.from - 1 : run.from - place);
    for (; distance < travel; distance += FULL_CYCLE) {
        float fraction = run.start + (float)(distance % speed) / (float)speed;
        add(run.around + distance / speed, fraction, forwards ? size : -size);
    }
}

/* The square's falling edge moves with its width, so the phase is measured against that. */
INLINE Run againstWidth(Run run, Angle width, Angle nextWidth) {
    run.from -= phaseOfAngle(width);
    run.to -= phaseOfAngle(nextWidth);
    run.step -= phaseOfAngle(nextWidth) - phaseOfAngle(width);
    return run;
}

INLINE void roundOffEdges(Wave wave, Run run, Angle width, Angle nextWidth) {
    if (wave == WAVE_SAW) {
        addEdges(run, HALF_CYCLE, blepAddJump, -SWING);
    } else if (wave == WAVE_SQUARE) {
        addEdges(run, 0, blepAddJump, SWING);
        addEdges(againstWidth(run, width, nextWidth), 0, blepAddJump, -SWING);
    } else if (wave == WAVE_TRIANGLE) {
        float bend = 2.0F * TRIANGLE_SLOPE * cyclesOf(run.step);
        addEdges(run, QUARTER_CYCLE, blepAddCorner, -bend);
        addEdges(run, HALF_CYCLE + QUARTER_CYCLE, blepAddCorner, bend);
    }
}

INLINE float levelAt(Wave wave, Angle angle, Angle width) {
    switch (wave) {
    case WAVE_SAW:
        return sawAt(angle);
    case WAVE_SQUARE: /* as the difference of two ramps it has no DC at any width */
        return rampAt(angle - width) - rampAt(angle);
    case WAVE_TRIANGLE:
        return triangleAt(angle);
    default:
        return sineAt(angle);
    }
}

/* Per cycle. */
static float slopeAt(Wave wave, Angle angle) {
    float cosine = sineAt(angle + QUARTER_TURN);
    if (wave == WAVE_SINE) {
        return (float)TWO_PI * cosine;
    }
    if (wave == WAVE_TRIANGLE) {
        return copysignf(TRIANGLE_SLOPE, cosine);
    }
    return wave == WAVE_SAW ? SWING : 0.0F;
}

INLINE Angle widthAngle(float width) {
    return angleOf((Phase)(clampDouble(width, 0.0, ALMOST_ONE) * (double)FULL_CYCLE));
}

INLINE Phase steadyStep(const WaveControls *controls) {
    return phaseStep(controls->hz.value / controls->sampleRate);
}

INLINE bool drawsAhead(const WaveGenerator *generator) {
    return generator->wave != WAVE_SINE || generator->synced;
}

/* Cuts a frame's run where the sync falls, and gives the part after it. */
static Run restartCycle(const WaveGenerator *generator, Run run, float fraction) {
    Wave wave = generator->wave;
    Angle width = generator->width;
    Phase before = (Phase)((double)run.step * fraction);
    run.to = run.from + before;
    roundOffEdges(wave, run, width, width);

    Angle left = angleOf(run.to);
    blepAddJump(run.around, fraction, levelAt(wave, 0, width) - levelAt(wave, left, width));
    float bend = (slopeAt(wave, 0) - slopeAt(wave, left)) * cyclesOf(run.step);
    blepAddCorner(run.around, fraction, bend);
    return (Run){run.around, fraction, run.step, 0, run.step - before};
}

/* For controls that move: every frame is a run of its own. */
VECTORISED static void drawFrameByFrame(WaveGenerator *generator, const WaveControls *controls,
                                        float *canvas, int frames) {
    const float *rises = generator->synced ? controls->rises : NULL;
    double secondsPerFrame = 1.0 / controls->sampleRate;
    Phase step = steadyStep(controls);
    for (int i = 0; i < frames; i++) {
        Phase phase = generator->phasor.phase;
        Angle width = generator->width;
        canvas[i + BAND_LIMIT_DELAY] += levelAt(generator->wave, angleOf(phase), width);

        if (controls->hz.frames) {
            step = phaseStep(controls->hz.frames[i] * secondsPerFrame);
        }
        Run run = {canvas + i + 1, 0.0F, step, phase, phase + step};
        if (rises && rises[i] >= 0.0F) {
            run = restartCycle(generator, run, rises[i]);
        } else {
            generator->width = widthAngle(controlAt(controls->width, i));
        }
        roundOffEdges(generator->wave, run, width, generator->width);
        generator->phasor.phase = phaseWrap(run.to);
    }
}

INLINE void drawSteadily(WaveGenerator *generator, Wave wave, const WaveControls *controls,
                         float *canvas, int frames) {
    Phase step = phasorStep(&generator->phasor, controls->hz.value, controls->sampleRate);
    Run run = {canvas + 1, 0.0F, step, generator->phasor.phase,
               generator->phasor.phase + step * frames};
    Angle width = generator->width;
    for (int i = 0; i < frames; i++) {
        canvas[i + BAND_LIMIT_DELAY] += levelAt(wave, angleAfter(run.from, step, i), width);
    }
    roundOffEdges(wave, run, width, width);
    generator->phasor.phase = phaseWrap(run.to);
}

INLINE void renderEdged(WaveGenerator *generator, const WaveControls *controls, float *restrict out,
                        int frames) {
    _Alignas(64) float canvas[CANVAS_FRAMES];
    memcpy(canvas, generator->ahead, sizeof generator->ahead);
    for (int i = BAND_LIMIT_TAPS; i < CANVAS_FRAMES; i++) {
        canvas[i] = 0.0F;
    }
    bool widthMoves =
        generator->wave == WAVE_SQUARE &&
        (controls->width.frames || generator->width != widthAngle((float)controls->width.value));
    if (controls->hz.frames || generator->synced || widthMoves) {
        drawFrameByFrame(generator, controls, canvas, frames);
    } else if (generator->wave == WAVE_SAW) {
        drawSteadily(generator, WAVE_SAW, controls, canvas, frames);
    } else if (generator->wave == WAVE_SQUARE) {
        drawSteadily(generator, WAVE_SQUARE, controls, canvas, frames);
    } else {
        drawSteadily(generator, WAVE_TRIANGLE, controls, canvas, frames);
    }
    for (int i = 0; i < frames; i++) {
        out[i] = canvas[i];
    }
    memcpy(generator->ahead, canvas + frames, sizeof generator->ahead);
}

INLINE void renderSine(WaveGenerator *generator, const WaveControls *controls, float *restrict out,
                       int frames) {
    Angle angles[BLOCK_FRAMES];
    phasorRun(&generator->phasor, controls->hz, controls->sampleRate, angles, frames);
    for (int i = 0; i < frames; i++) {
        out[i] = sineAt(angles[i]);
    }
}

VECTORISED void waveRender(WaveGenerator *generator, const WaveControls *controls, float *out,
                           int frames) {
    if (drawsAhead(generator)) {
        WITH_FRAMES(renderEdged, frames, generator, controls, out);
    } else {
        WITH_FRAMES(renderSine, frames, generator, controls, out);
    }
}

static WaveControls heldAtFirstFrame(const WaveControls *controls) {
    return (WaveControls){
        .sampleRate = controls->sampleRate,
        .hz = {controls->hz.frames ? controls->hz.frames[0] : controls->hz.value},
        .width = {controlAt(controls->width, 0)},
    };
}

void waveStart(WaveGenerator *generator, Wave wave, Phase phase, const WaveControls *controls) {
    WaveControls held = heldAtFirstFrame(controls);
    *generator = (WaveGenerator){
        .wave = wave,
        .synced = controls->rises != NULL,
        .phasor = {phase},
        .width = widthAngle((float)held.width.value),
    };
    if (drawsAhead(generator)) {
        float unheard[BAND_LIMIT_TAPS];
        generator->phasor.phase = phaseWrap(phase - BAND_LIMIT_DELAY * steadyStep(&held));
        waveRender(generator, &held, unheard, BAND_LIMIT_TAPS);
    }
}

Phase wavePhase(const WaveGenerator *generator, const WaveControls *controls) {
    WaveControls held = heldAtFirstFrame(controls);
    int lead = drawsAhead(generator) ? BAND_LIMIT_DELAY : 0;
    return phaseWrap(generator->phasor.phase - lead * steadyStep(&held));
}
