/* A region of a sample, laid out as a signal with no ends for a head to read in either direction
 * and at any speed. Loop seams and streaming are dealt with here, before any interpolation. */
#pragma once

#include "core/sample/sample.h"
#include "core/voice/edge.h"
#include "core/voice/position.h"

typedef enum {
    EDGES_OPEN, /* past the region lies the rest of the file, then silence */
    EDGES_RING, /* a cut edge rings on, so that a head can fade out beyond it */
    EDGES_LOOP,
} Edges;

/* In the sample's frames. */
typedef struct {
    double from, to;
    double fade; /* of a loop's seam, which ends at `to`; 0 joins the ends as they are */
    Edges edges;
} Region;

typedef struct {
    const Sample *sample;
    Region region;
    int64_t plainFrom, plainTo; /* between these the tape is the sample's memory itself */
    bool streamed;              /* the sample was, when it was last looked at */

    /* What the sound at the edges calls for. It is studied when a head first comes near. */
    bool studied;
    bool startsWithAttack, startIsCut, endIsCut;
    bool leadsInFromFile; /* the seam fades to the frames before `from`, not to `before` */
    double seamFade;
    Ringing before[MAX_CHANNELS], after[MAX_CHANNELS];
} Tape;

/* All [audio]. */

/* Holds the region within the sample, and its fade to half its length. A loop of a few frames is
 * rounded to whole ones, and an empty region can't loop. */
Region regionWithin(Region region, double frames);

INLINE double regionLength(const Region *region) {
    return region->to - region->from;
}

INLINE bool regionsEqual(const Region *a, const Region *b) {
    return a->from == b->from && a->to == b->to && a->fade == b->fade && a->edges == b->edges;
}

INLINE bool regionHolds(const Region *region, Position position) {
    return positionPast(position, region->from) >= 0.0 && positionPast(position, region->to) < 0.0;
}

/* The same place on the first lap of a loop. */
INLINE Position regionWrap(const Region *region, Position position) {
    double past = positionPast(position, region->from);
    double length = regionLength(region);
    if (region->edges != EDGES_LOOP || (past >= 0.0 && past < length)) {
        return position;
    }
    return positionPlus(position, -floor(past / length) * length);
}

/* How far `to` lies ahead of `from`; on a loop, by the shorter way round. */
INLINE double regionDistance(const Region *region, Position from, Position to) {
    double distance = positionMinus(to, from);
    double length = regionLength(region);
    bool goesRound = region->edges == EDGES_LOOP && fabs(distance) > length / 2.0;
    return goesRound ? remainder(distance, length) : distance;
}

/* The tape takes no reference to the sample. */
void tapeLoad(Tape *tape, const Sample *sample, Region region);

/* Lets a streamed tape read from memory, if its sample has since been loaded. */
void tapeNoticeLoaded(Tape *tape);

/* Fills one plane for each of the sample's channels. False if the disk was late. */
bool tapeRead(Tape *tape, int64_t first, int count, float *const *planes);

/* The sum of the channels, for comparing one place with another. */
void tapeReadSum(Tape *tape, int64_t first, int count, float *sum);

/* Asks the disk for the frames around a place, and gives whether they are all there. */
bool tapeExpect(const Tape *tape, Position at, double behind, double ahead);

/* Whether the region opens with a hit or a noise, which a fade would only blunt. */
bool tapeStartsWithAttack(Tape *tape);

/* Whether the region's start, or its end, would click next to silence. */
bool tapeIsCut(Tape *tape, bool atEnd);
