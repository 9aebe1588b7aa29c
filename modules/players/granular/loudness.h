/* Keeps a cloud of grains as loud as its source, however many of them overlap.
 *
 * Grains that are in step, all reading the same place at once, add in amplitude; scattered ones add
 * in power. Each gets the gain of its kind. But scattered grains may yet agree, as they do in the
 * bass under a small spray, and would then be up to 30 dB too loud. So they are mixed on pairs of
 * buses, each grain on a random side. Agreement cancels in a pair's difference, which thus gives
 * the power that the sum ought to have, at no cost for each grain. */
#pragma once

#include "core/dsp/dsp.h"

enum { BUS_PAIRS = 8, BUS_IN_STEP = 2 * BUS_PAIRS, BUS_COUNT };
enum { BUS_FLOATS = 2 * BLOCK_FRAMES };

/* The cloud that a grain is born into. */
typedef struct {
    double amplitude; /* the sum of all the windows that overlap */
    double power;     /* the sum of their squares */
    double frames;    /* a grain's length */
} Cloud;

typedef struct {
    int bus;
    float gain;
} Seat;

/* Zeroed is ready. */
typedef struct {
    _Alignas(64) float buses[BUS_COUNT][BUS_FLOATS]; /* stereo, laid out like an output */
    int nextPair;
    double share;                 /* that each frame has in the running means */
    double heard, expected;       /* running means of the scattered grains' power */
    double inFullAgreement, most; /* `heard` over `expected` at worst: now, and its running mean */
} Loudness;

/* All [audio]. */

Seat loudnessSeatInStep(Cloud cloud);

/* For grains that are in step in groups of `groupSize`, whose `likeness` is from 0 to 1. */
Seat loudnessSeatInGroups(Cloud cloud, double groupSize, double likeness);

/* `side` is to be drawn at random. */
Seat loudnessSeatScattered(Loudness *loudness, Cloud cloud, bool side);

/* The gain of a grain in `cloud`, over that of one in `other`. */
double loudnessRatio(Cloud cloud, Cloud other, bool inStep);

/* Writes the sum of the buses to a stereo output, and empties them. */
void loudnessMix(Loudness *loudness, float *out, int frames);
