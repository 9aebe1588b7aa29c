#include "core/dsp/lanes.h"

/* There are too many pointers for the compiler to check that none overlap. */
#ifdef __clang__
#define FRAMES_ARE_INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define FRAMES_ARE_INDEPENDENT _Pragma("GCC ivdep")
#endif

#define UNROLL_LANES _Pragma("GCC unroll 16")

INLINE void gather(LaneBlock *restrict lanes, const float *const *restrict signals, int frames) {
    FRAMES_ARE_INDEPENDENT
    for (int i = 0; i < frames; i++) {
        UNROLL_LANES
        for (int lane = 0; lane < LANES; lane++) {
            lanes->at[i][lane] = signals[lane][i];
        }
    }
}

INLINE void scatter(const LaneBlock *restrict lanes, float *const *restrict signals, int frames) {
    FRAMES_ARE_INDEPENDENT
    for (int i = 0; i < frames; i++) {
        UNROLL_LANES
        for (int lane = 0; lane < LANES; lane++) {
            signals[lane][i] = lanes->at[i][lane];
        }
    }
}

VECTORISED void lanesGather(LaneBlock *lanes, const float *const signals[LANES], int frames) {
    WITH_FRAMES(gather, frames, lanes, signals);
}

VECTORISED void lanesGatherControls(LaneBlock *lanes, const Control controls[LANES], int frames) {
    _Alignas(64) float filled[LANES][BLOCK_FRAMES];
    const float *signals[LANES];
    for (int lane = 0; lane < LANES; lane++) {
        signals[lane] = controls[lane].frames;
        if (!signals[lane]) {
            for (int i = 0; i < BLOCK_FRAMES; i++) {
                filled[lane][i] = (float)controls[lane].value;
            }
            signals[lane] = filled[lane];
        }
    }
    lanesGather(lanes, signals, frames);
}

VECTORISED void lanesScatter(const LaneBlock *lanes, float *const signals[LANES], int frames) {
    WITH_FRAMES(scatter, frames, lanes, signals);
}
