/* What the sound does at the edge of a region, and how it would go on. All [audio]. */
#pragma once

#include "core/dsp/dsp.h"

enum { EDGE_FRAMES = 512 };

/* A damped sinusoid that carries one channel on past an edge with no step and no corner. */
typedef struct {
    float cosine, sine;
    float radians, damping; /* a frame */
} Ringing;

typedef struct {
    float outer, inner; /* the frame at the edge, and its neighbour */
    float peak, largestStep;
    float predictor; /* a frame is about `predictor` times the last, less the one before */
    float roughness; /* the most by which that fails */
    Ringing ringing;
} Edge;

INLINE float maxFloat(float a, float b) {
    return a > b ? a : b;
}

/* `outer` is the frame at the edge, and the other `count` - 1 lie `direction` (1 or -1) from it. */
Edge edgeStudy(const float *outer, int count, int direction);

/* Whether going from `end` straight to `start` is no rougher than the sound itself. */
bool edgesJoin(const Edge *end, const Edge *start);

/* Whether silence next to the edge would be heard as a click. */
bool edgeIsCut(const Edge *edge);

/* Whether the sound is noisy enough to hide a corner. */
bool edgeIsRough(const Edge *edge);

/* Writes `count` frames in `direction` from `out`. The first lies `distance` past the edge, and
 * each of the others `step` further. */
void ringingWrite(const Ringing *ringing, double distance, double step, float *out, int count,
                  int direction);
