#include "core/dsp/effects/echo.h"

#include <string.h>

static const double GLIDE_SECONDS = 0.02;

/* In frames a frame: the repeats bend down an octave or up a fifth at most. */
static const double FASTEST_GLIDE = 0.5;
static const double NEAR_ENOUGH_FRAMES = 1e-3;

/* A steady time from here up is rounded to a frame, so that no repeat is dulled by interpolation.
 * A shorter one is heard as a pitch, and must stay in tune. */
static const double SHORTEST_ROUNDED_SECONDS = 0.02;

static const double DARKEST_HZ = 300.0;
static const double SLOWEST_BASS_HZ = 5.0;
static const float SILENCE = 1e-9F;

void echoInit(Echo *echo, double longestSeconds, double sampleRate) {
    int length = delayLineLength(longestSeconds, sampleRate);
    *echo = (Echo){
        .line = {.length = length},
        .sampleRate = sampleRate,
        .delay = SHORTEST_DELAY_FRAMES,
        .silentFrames = length,
    };
}

void echoClear(Echo *echo, float *memory) {
    if (!echoIsSilent(echo)) {
        memset(memory, 0, (size_t)echo->line.length * sizeof *memory);
    }
    echo->silentFrames = echo->line.length;
    echo->damped = echo->bass = 0.0F;
}

INLINE double wantedDelay(const Echo *echo, float seconds, bool steady) {
    double frames = clampDouble(seconds * echo->sampleRate, SHORTEST_DELAY_FRAMES,
                                echo->line.length - DELAY_MARGIN_FRAMES);
    double whole = (int)(frames + 0.5);
    bool rounds = (steady && seconds >= SHORTEST_ROUNDED_SECONDS) ||
                  fabs(frames - whole) < NEAR_ENOUGH_FRAMES;
    return rounds ? whole : frames;
}

/* Over silence there is nothing to bend, so the time jumps. */
INLINE void glide(Echo *echo, float seconds, double share) {
    double wanted = wantedDelay(echo, seconds, seconds == echo->lastSeconds || echoIsSilent(echo));
    echo->lastSeconds = seconds;
    if (wanted == echo->delay) {
        return;
    }
    double distance = wanted - echo->delay;
    double farthest = distance > 0.0 ? wanted : echo->delay;
    if (fabs(distance) < NEAR_ENOUGH_FRAMES || echo->silentFrames >= farthest + 2.0) {
        echo->delay = wanted;
    } else {
        echo->delay += clampDouble(distance * share, -FASTEST_GLIDE, FASTEST_GLIDE);
    }
}

/* Both filters pass the signal bit for bit when their control is 0. */
INLINE float filterRepeat(Echo *echo, float sample, float lag, float lowcut, float slowestBass) {
    echo->damped = sample + (echo->damped - sample) * (lag / (1.0F + lag));
    float share = lowcut / (1.0F + lowcut);
    echo->bass += share * echo->damped - (share > slowestBass ? share : slowestBass) * echo->bass;
    return echo->damped - echo->bass;
}

INLINE void record(Echo *echo, float *memory, float sample) {
    bool silent = fabsf(sample) < SILENCE;
    echo->silentFrames = silent ? minInt(echo->silentFrames + 1, echo->line.length) : 0;
    delayLineWrite(&echo->line, memory, silent ? 0.0F : sample);
}

VECTORISED void echoProcess(Echo *echo, float *memory, const EchoControls *controls,
                            const float *in, float *wet, int frames) {
    Echo now = *echo; /* a copy stays in registers */
    double glideShare = 1.0 / (GLIDE_SECONDS * now.sampleRate);
    float radiansPerHz = (float)(TWO_PI / now.sampleRate);
    float longestLag = 1.0F / ((float)DARKEST_HZ * radiansPerHz);
    float slowestBass = (float)SLOWEST_BASS_HZ * radiansPerHz;
    for (int i = 0; i < frames; i++) {
        glide(&now, controlAt(controls->seconds, i), glideShare);
        float damping = controlAt(controls->damping, i);
        float repeat = filterRepeat(&now, delayLineRead(&now.line, memory, now.delay),
                                    damping * damping * damping * longestLag,
                                    controlAt(controls->lowcut, i) * radiansPerHz, slowestBass);
        record(&now, memory, in[i] + controlAt(controls->feedback, i) * repeat);
        wet[i] = repeat;
    }
    *echo = now;
}
