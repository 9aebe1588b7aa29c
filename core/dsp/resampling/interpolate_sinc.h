/* Part of interpolate_lanes.h: sinc. A vector holds LANES taps of one output frame. */
#pragma once

/* Frames are taken in groups, which share their loads or at least their loop. */
enum { GROUP = LANES < 8 ? 4 : 8, FOURS = GROUP / 4 };

/* Each frame's place, with its fraction turned into a row of the table and a place within that. */
typedef struct {
    Places places;
    int32_t row[BLOCK_FRAMES];
    const float *terms;
    const float *oldest[2]; /* the first tap's frame for index 0 */
} Convolution;

/* Partial totals of four frames each, for sumFours. */
typedef struct {
    Floats left[BLOCK_FRAMES / 4], right[BLOCK_FRAMES / 4];
} Totals;

KERNEL Floats tapsOf(const Convolution *work, int taps, int frame, int k) {
    const float *terms = work->terms + work->row[frame] + k;
    float t = work->places.fraction[frame];
    return load(terms) + t * (load(terms + taps) + t * load(terms + 2 * taps));
}

KERNEL void convolveFour(const Convolution *work, bool stereo, int taps, int first,
                         Totals *totals) {
    Floats left[4] = {0};
    Floats right[4] = {0};
    for (int k = 0; k < taps; k += LANES) {
        UNROLLED for (int i = 0; i < 4; i++) {
            Floats weights = tapsOf(work, taps, first + i, k);
            int32_t index = work->places.index[first + i];
            left[i] += weights * load(work->oldest[0] + index + k);
            if (stereo) {
                right[i] += weights * load(work->oldest[1] + index + k);
            }
        }
    }
    totals->left[first / 4] = sumFour(left);
    if (stereo) {
        totals->right[first / 4] = sumFour(right);
    }
}

#ifdef HAS_FAST_PICK
/* The filters of steps up to 2, whose groups lie within half a vector of their middle frame. */
enum { MOST_PICKED_VECTORS = 6 };

KERNEL void convolveGroup(const Convolution *work, bool stereo, int vectors, int first,
                          Totals *totals) {
    const int32_t base = work->places.index[first + GROUP / 2] - LANES / 2;
    const Ints lanes = LANE_NUMBERS - base;
    Pair window[MOST_PICKED_VECTORS + 1];
    UNROLLED for (int v = 0; v <= vectors; v++) {
        window[v].left = load(work->oldest[0] + base + v * LANES);
        window[v].right = load(work->oldest[1] + base + v * LANES);
    }
    UNROLLED for (int four = first; four < first + GROUP; four += 4) {
        Floats left[4];
        Floats right[4];
        UNROLLED for (int v = 0; v < vectors; v++) {
            UNROLLED for (int i = 0; i < 4; i++) {
                Ints shift = lanes + work->places.index[four + i];
                Floats weights = tapsOf(work, vectors * LANES, four + i, v * LANES);
                Floats l = weights * pick(window[v].left, window[v + 1].left, shift);
                Floats r = weights * pick(window[v].right, window[v + 1].right, shift);
                left[i] = v ? left[i] + l : l;
                right[i] = v ? right[i] + r : r;
            }
        }
        totals->left[four / 4] = sumFour(left);
        if (stereo) {
            totals->right[four / 4] = sumFour(right);
        }
    }
}

KERNEL void convolveGroups(const Convolution *work, bool stereo, int vectors, int frames,
                           Totals *totals) {
    for (int first = 0; first < frames; first += GROUP) {
        convolveGroup(work, stereo, vectors, first, totals);
    }
}
#endif

KERNEL void convolve(const Convolution *work, bool stereo, int taps, int frames, Totals *totals) {
#ifdef HAS_FAST_PICK
    /* Each length is unrolled, so that its window stays in registers. */
    switch (taps / LANES) {
    case 3:
        convolveGroups(work, stereo, 3, frames, totals);
        return;
    case 4:
        convolveGroups(work, stereo, 4, frames, totals);
        return;
    case 5:
        convolveGroups(work, stereo, 5, frames, totals);
        return;
    case MOST_PICKED_VECTORS:
        convolveGroups(work, stereo, MOST_PICKED_VECTORS, frames, totals);
        return;
    default:
        break;
    }
#endif
    for (int first = 0; first < frames; first += 4) {
        convolveFour(work, stereo, taps, first, totals);
    }
}

KERNEL void runSincChannels(const Resampling *job, bool stereo) {
    const SincTable table = *sincTableFor(job->step);
    const int padded = (job->frames + LANES - 1) / LANES * LANES;
    Convolution work;
    work.terms = table.terms;
    work.oldest[0] = job->source[0] + 1 - table.taps / 2;
    work.oldest[1] = job->source[stereo] + 1 - table.taps / 2;
    locate(job, &work.places);
    for (int i = 0; i < BLOCK_FRAMES; i++) {
        float scaled = work.places.fraction[i] * (float)table.phases;
        int phase = minInt((int)scaled, table.phases - 1);
        work.row[i] = phase * SINC_TERMS * table.taps;
        work.places.fraction[i] = scaled - (float)phase;
    }
    Totals totals;
    convolve(&work, stereo, table.taps, padded, &totals);
    for (int first = 0; first < job->frames; first += LANES) {
        Pair sound = {sumFours(totals.left + first / 4)};
        if (stereo) {
            sound.right = sumFours(totals.right + first / 4);
        }
        emit(job, stereo, first, minInt(LANES, job->frames - first), sound);
    }
}

OUTLINED void runSinc(const Resampling *job) {
    if (job->source[1]) {
        runSincChannels(job, true);
    } else {
        runSincChannels(job, false);
    }
}
