#include "core/io/osc/dirt_follow.h"

#include <float.h>

static const double BEATS_PER_CYCLE = 4.0;
static const double SECONDS_PER_MINUTE = 60.0;
static const double FARTHEST_BEAT = 1e9;

/* cps comes as a float, in which 0.55 is not quite 132 BPM. */
static const double BPM_STEPS = 1e4;

/* An error under the first is left alone. One under the second is made up within about
 * CATCH_UP_SECONDS, by a change of tempo of 3.5 cents at most. A larger one takes a seek. */
static const double IN_TIME_SECONDS = 0.0005;
static const double ADRIFT_SECONDS = 0.02;
static const double CATCH_UP_SECONDS = 4.0;
static const double LARGEST_TRIM = 0.002;

static void add(Corrections *corrections, TransportChangeKind kind, double value) {
    corrections->items[corrections->count++] = (TransportChange){kind, value};
}

/* The cycle is a float too, so it gets coarser as the night goes on. */
static double secondsBehind(const TransportState *transport, double beat, double bpm) {
    double beats = beat - transport->songPositionBeats;
    double certain = fmax(fabs(beats) - beat * FLT_EPSILON, 0.0);
    return copysign(certain, beats) * SECONDS_PER_MINUTE / bpm;
}

Corrections followerCorrect(Follower *follower, const TransportState *transport,
                            DirtPosition position, double secondsLate) {
    Corrections corrections = {0};
    double bpm = round(position.cps * BEATS_PER_CYCLE * SECONDS_PER_MINUTE * BPM_STEPS) / BPM_STEPS;
    double beat = (position.cycle + secondsLate * position.cps) * BEATS_PER_CYCLE;
    bool isSane = bpm >= 1.0 && bpm <= MAX_BPM && beat >= 0.0 && beat <= FARTHEST_BEAT;
    if (!position.isKnown || !isSane || (follower->heardSlots && !position.isFromSlot)) {
        return corrections;
    }
    bool isNewTempo = bpm != follower->bpm;
    *follower = (Follower){bpm, position.isFromSlot};

    /* A transport that the patch has paused or set looping takes only the tempo. */
    bool runsFreely = transport->playing && !transport->looping;
    double behind = runsFreely ? secondsBehind(transport, beat, bpm) : 0.0;
    if (fabs(behind) > (isNewTempo ? IN_TIME_SECONDS : ADRIFT_SECONDS)) {
        add(&corrections, CHANGE_SEEK, beat);
    } else if (fabs(behind) > IN_TIME_SECONDS) {
        bpm *= 1.0 + clampDouble(behind / CATCH_UP_SECONDS, -LARGEST_TRIM, LARGEST_TRIM);
    }
    if (bpm != transport->bpm) {
        add(&corrections, CHANGE_TEMPO, bpm);
    }
    return corrections;
}
