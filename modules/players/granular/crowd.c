#include "modules/players/granular/crowd.h"

static const double LAG_SECONDS = 0.004;

/* A cut that no float can show. */
static const double NO_CUT = 1e-8;

static void glideUntil(Crowd *crowd, int frame, double sampleRate) {
    double share = 1.0 / (LAG_SECONDS * sampleRate);
    for (; crowd->framesDone < frame; crowd->framesDone++) {
        crowd->cut += (crowd->wantedCut - crowd->cut) * share;
        crowd->gains[crowd->framesDone] = (float)(1.0 - crowd->cut);
    }
}

void crowdAdd(Crowd *crowd, int64_t end, bool triggered) {
    if (end > crowd->soundsUntil) {
        crowd->soundsUntil = end;
    }
    if (triggered && end > crowd->triggeredUntil) {
        crowd->triggeredUntil = end;
    }
}

void crowdSetGain(Crowd *crowd, double gain, int frame, int64_t now, double sampleRate) {
    if (1.0 - gain == crowd->wantedCut) {
        return;
    }
    glideUntil(crowd, frame, sampleRate);
    crowd->wantedCut = 1.0 - gain;
    if (now >= crowd->soundsUntil) {
        crowd->cut = crowd->wantedCut;
    }
}

void crowdApply(Crowd *crowd, float *out, int frames, double sampleRate) {
    if (crowd->framesDone == 0 && crowd->wantedCut == 0.0 && crowd->cut < NO_CUT) {
        return;
    }
    glideUntil(crowd, frames, sampleRate);
    for (int i = 0; i < frames; i++) {
        out[i] *= crowd->gains[i];
        out[BLOCK_FRAMES + i] *= crowd->gains[i];
    }
    crowd->framesDone = 0;
}
