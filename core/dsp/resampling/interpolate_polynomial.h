/* Part of interpolate_lanes.h: cubic, linear and none. A vector holds LANES output frames. */
#pragma once

/* Cubic is the four-point Hermite spline. As weights, most of it serves both channels. */
KERNEL Floats blendTaps(Interpolation interpolation, const Floats taps[4], Floats t) {
    if (interpolation == INTERPOLATE_NONE) {
        return taps[1];
    }
    if (interpolation == INTERPOLATE_LINEAR) {
        return taps[1] + t * (taps[2] - taps[1]);
    }
    Floats rest = 1.0F - t;
    Floats bow = -0.5F * t * rest;
    Floats before = bow * rest;
    Floats after = bow * t;
    Floats next = t + before - 2.0F * after;
    Floats here = rest + after - 2.0F * before;
    return before * taps[0] + after * taps[3] + here * taps[1] + next * taps[2];
}

KERNEL void gatherFrames(const Resampling *job, bool stereo, Interpolation interpolation,
                         const Places *places, int first, int count) {
    Floats t = load(places->fraction + first);
    Floats taps[4];
    Pair sound = {0};
    gatherTaps(job->source[0] - 1, places->index + first, taps);
    sound.left = blendTaps(interpolation, taps, t);
    if (stereo) {
        gatherTaps(job->source[1] - 1, places->index + first, taps);
        sound.right = blendTaps(interpolation, taps, t);
    }
    emit(job, stereo, first, count, sound);
}

KERNEL void runGathered(const Resampling *job, bool stereo, Interpolation interpolation) {
    Places places;
    locate(job, &places);
    int first = 0;
    for (; first + LANES <= job->frames; first += LANES) {
        gatherFrames(job, stereo, interpolation, &places, first, LANES);
    }
    if (first < job->frames) {
        gatherFrames(job, stereo, interpolation, &places, first, job->frames - first);
    }
}

#ifdef HAS_PICK
/* Positions within a window of two vectors are fixed-point; the window's own has more bits. */
enum { LANE_BITS = 26, LANE_ONE = 1 << LANE_BITS, EXTRA_BITS = 16 };

KERNEL bool fitsWindow(const Resampling *job) {
    return !job->travel && fabs(job->step) < (2.0 * LANES - 4.0) / (LANES - 1);
}

KERNEL Floats blendWindow(Interpolation interpolation, const float *window, Ints index, Floats t) {
    Floats low = load(window);
    Floats high = load(window + LANES);
    Floats taps[4];
    UNROLLED for (int k = 0; k < 4; k++) {
        taps[k] = pick(low, high, index + k);
    }
    return blendTaps(interpolation, taps, t);
}

KERNEL void pickFrames(const Resampling *job, bool stereo, Interpolation interpolation,
                       int64_t lowest, Ints offsets, int first, int count) {
    int64_t window = (lowest >> (LANE_BITS + EXTRA_BITS)) - 1;
    Ints position = offsets + (int32_t)((lowest >> EXTRA_BITS) & (LANE_ONE - 1));
    Ints index = position >> LANE_BITS;
    Floats t = __builtin_convertvector(position & (LANE_ONE - 1), Floats) * (1.0F / LANE_ONE);
    Pair sound = {blendWindow(interpolation, job->source[0] + window, index, t)};
    if (stereo) {
        sound.right = blendWindow(interpolation, job->source[1] + window, index, t);
    }
    emit(job, stereo, first, count, sound);
}

KERNEL void runPicked(const Resampling *job, bool stereo, Interpolation interpolation) {
    const double one = (double)((int64_t)LANE_ONE << EXTRA_BITS);
    const int lowestLane = job->step < 0.0 ? LANES - 1 : 0;
    const int64_t step = (int64_t)(job->step * one);
    const int64_t stride = step * LANES;
    const Ints offsets = (LANE_NUMBERS - lowestLane) * (int32_t)(step / (1 << EXTRA_BITS));
    int64_t lowest = (int64_t)(job->start * one) + lowestLane * step;
    int first = 0;
    for (; first + LANES <= job->frames; first += LANES, lowest += stride) {
        pickFrames(job, stereo, interpolation, lowest, offsets, first, LANES);
    }
    if (first < job->frames) {
        pickFrames(job, stereo, interpolation, lowest, offsets, first, job->frames - first);
    }
}
#endif

KERNEL void runChannels(const Resampling *job, bool stereo, Interpolation interpolation) {
#ifdef HAS_PICK
    if (fitsWindow(job)) {
        runPicked(job, stereo, interpolation);
        return;
    }
#endif
    runGathered(job, stereo, interpolation);
}

/* The width and the interpolation go on as constants, so each case gets loops of its own. The
 * copy of the job shows the compiler that writing sound cannot change it. */
KERNEL void runPolynomial(Resampling job, Interpolation interpolation) {
    if (job.source[1]) {
        runChannels(&job, true, interpolation);
    } else {
        runChannels(&job, false, interpolation);
    }
}

OUTLINED void runCubic(const Resampling *job) {
    runPolynomial(*job, INTERPOLATE_CUBIC);
}

OUTLINED void runLinear(const Resampling *job) {
    runPolynomial(*job, INTERPOLATE_LINEAR);
}

OUTLINED void runNone(const Resampling *job) {
    runPolynomial(*job, INTERPOLATE_NONE);
}
