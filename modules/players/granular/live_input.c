#include "modules/players/granular/live_input.h"

#include <string.h>

#include "core/dsp/resampling/interpolate.h"
#include "modules/players/granular/alignment.h"

enum { DIP_FRAMES = 256 };

static const double HISTORY_SECONDS = 10.0;
static const double LONGEST_GRAIN_SECONDS = 2.0;

/* Past the history there is room for the writing to outlast a freeze by one grain, and then to
 * resume for the life of another. */
Sample *liveRingCreate(double sampleRate) {
    double seconds = HISTORY_SECONDS + FARTHEST_ALIGNMENT + 2.0 * LONGEST_GRAIN_SECONDS;
    int64_t slack = DIP_FRAMES + BLOCK_FRAMES + 2 * LONGEST_REACH;
    return sampleCreate(2, (int64_t)(seconds * sampleRate) + slack, sampleRate);
}

/* Grains from before a freeze may be reading up to a head that they expect to move on. So it does,
 * until they have ended, while new grains keep to what came before the freeze. */
bool liveInputWrite(LiveInput *input, Sample *ring, const float *const sides[2], int frames,
                    int64_t frame, bool freeze) {
    if (freeze && !input->frozen) {
        input->frozenAt = input->written;
    }
    input->frozen = freeze;
    input->present = input->written;
    int64_t at = input->written % ring->frames;
    for (int i = 0; i < frames; i++) {
        bool wanted = !freeze || frame + i < input->neededTo;
        input->dip = wanted ? maxInt(input->dip - 1, 0) : minInt(input->dip + 1, DIP_FRAMES);
        if (input->dip == DIP_FRAMES) {
            return false;
        }
        float gain = smoothStep(1.0F - (float)input->dip / DIP_FRAMES);
        ring->planes[0][at] = sides[0][i] * gain;
        ring->planes[1][at] = sides[1][i] * gain;
        at = at + 1 < ring->frames ? at + 1 : 0;
        input->written++;
    }
    return true;
}

void liveInputClear(LiveInput *input, Sample *ring) {
    int64_t used = input->written < ring->frames ? input->written : ring->frames;
    for (int c = 0; c < ring->channels; c++) {
        memset(ring->planes[c], 0, (size_t)used * sizeof(float));
    }
    *input = (LiveInput){0};
}

double liveLongestGrain(const Sample *ring, double speed) {
    double fitting = (HISTORY_SECONDS * ring->sampleRate - 2 * LONGEST_REACH) / fabs(speed);
    return fmin(fitting, LONGEST_GRAIN_SECONDS * ring->sampleRate);
}

/* Mirrors at the limits, where clamping would pile grains up on one spot. */
static double foldBetween(double x, double low, double high) {
    return low + fabs(remainder(x - low, 2.0 * (high - low)));
}

double liveInputPlace(LiveInput *input, const Sample *ring, LiveGrain grain, int64_t frame) {
    double span = fabs(grain.speed) * grain.length;
    bool headRecedes = !input->frozen && grain.speed > 0.0;
    double gained = headRecedes ? fmax(span - grain.length, 0.0) : span;
    double nearest = gained + interpolationReach(INTERPOLATE_SINC, grain.speed) + 2.0;
    double farthest = HISTORY_SECONDS * ring->sampleRate;
    double behind = clampDouble(grain.behind, nearest, farthest);
    if (grain.offset != 0.0) {
        behind = foldBetween(behind + grain.offset, nearest, farthest);
    }
    if (input->frozen) {
        return (double)(input->frozenAt % ring->frames) - behind;
    }
    int64_t end = frame + (int64_t)ceil(grain.delay + grain.length);
    input->neededTo = end > input->neededTo ? end : input->neededTo;
    return (double)(input->present % ring->frames) + grain.delay - behind;
}
