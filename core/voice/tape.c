/* A loop is mended only if its seam would click, and only before `to`, so the period stays exact
 * and a drum at `from` keeps its attack. The end fades into whatever leads up to `from`: the file's
 * own frames if it has any there, silence before a hit, or else the start's sound run backwards. */
#include "core/voice/tape.h"

#include <string.h>

#include "core/dsp/resampling/interpolate.h"

enum {
    PIECE_FRAMES = BLOCK_FRAMES,
    SHIFT_REACH = SHORTEST_REACH,
    LONGEST_INVENTED_FADE = EDGE_FRAMES,
    SHORTEST_EXACT_LOOP = 16, /* each lap between frames costs a resampling */
};

/* A start this many times as loud as the end is a hit. */
static const float ATTACK_RATIO = 2.5F;

typedef struct {
    float *at[MAX_CHANNELS];
} Planes;

static Planes planesIn(float *memory, int stride) {
    Planes planes;
    for (int c = 0; c < MAX_CHANNELS; c++) {
        planes.at[c] = memory + c * stride;
    }
    return planes;
}

static Planes planesFrom(const Tape *tape, float *const *whole, int first) {
    Planes planes = {0};
    for (int c = 0; c < tape->sample->channels; c++) {
        planes.at[c] = whole[c] + first;
    }
    return planes;
}

static int64_t firstFrame(const Tape *tape) {
    return (int64_t)ceil(tape->region.from);
}

static int64_t endFrame(const Tape *tape) {
    return (int64_t)ceil(tape->region.to);
}

static int clampCount(double count, int most) {
    return (int)clampDouble(count, 0.0, most);
}

Region regionWithin(Region region, double frames) {
    region.from = clampDouble(snapFrames(region.from), 0.0, frames);
    region.to = snapFrames(region.to);
    region.to = region.to > region.from && region.to < frames ? region.to : frames;
    if (region.edges == EDGES_LOOP && regionLength(&region) < SHORTEST_EXACT_LOOP) {
        region.from = floor(region.from);
        region.to = fmin(region.from + fmax(1.0, round(region.to - region.from)), frames);
    }
    region.fade = clampDouble(region.fade, 0.0, regionLength(&region) / 2.0);
    if (regionLength(&region) < 1.0) {
        region.edges = EDGES_OPEN;
    }
    return region;
}

static void findPlainPart(Tape *tape) {
    const Region *region = &tape->region;
    if (tape->streamed || !tape->sample->planes[0]) {
        tape->plainFrom = INT64_MAX;
        tape->plainTo = INT64_MIN;
    } else if (region->edges == EDGES_OPEN) {
        tape->plainFrom = -SAMPLE_GUARD_FRAMES;
        tape->plainTo = tape->sample->frames + SAMPLE_GUARD_FRAMES;
    } else {
        tape->plainFrom = firstFrame(tape);
        tape->plainTo = (int64_t)fmin(region->to - tape->seamFade, (double)tape->sample->frames);
    }
}

void tapeLoad(Tape *tape, const Sample *sample, Region region) {
    tape->sample = sample;
    tape->region = region;
    tape->streamed = sample->stream != NULL;
    tape->studied = false;
    tape->startsWithAttack = false;
    tape->leadsInFromFile = true;
    tape->seamFade = region.edges == EDGES_LOOP ? region.fade : 0.0;
    findPlainPart(tape);
}

void tapeNoticeLoaded(Tape *tape) {
    if (!tape->sample->stream) {
        tape->streamed = false;
        findPlainPart(tape);
    }
}

static bool studyEdge(const Tape *tape, int direction, Edge *edges) {
    float memory[MAX_CHANNELS * EDGE_FRAMES];
    Planes planes = planesIn(memory, EDGE_FRAMES);
    int count = maxInt(1, clampCount((double)(endFrame(tape) - firstFrame(tape)), EDGE_FRAMES));
    int64_t first = direction > 0 ? firstFrame(tape) : endFrame(tape) - count;
    if (!sampleRead(tape->sample, first, count, planes.at)) {
        return false;
    }
    for (int c = 0; c < tape->sample->channels; c++) {
        edges[c] = edgeStudy(planes.at[c] + (direction > 0 ? 0 : count - 1), count, direction);
    }
    return true;
}

static void planSeam(Tape *tape, bool joins) {
    const Region *region = &tape->region;
    double length = regionLength(region);
    double invented = fmin(region->fade, LONGEST_INVENTED_FADE);
    if (region->fade == 0.0 || (joins && snapFrames(length) == round(length))) {
        tape->seamFade = 0.0;
    } else if (region->from >= invented + SHIFT_REACH) {
        tape->seamFade = fmin(region->fade, region->from);
    } else {
        tape->seamFade = invented;
        tape->leadsInFromFile = false;
    }
}

static bool study(Tape *tape) {
    Edge starts[MAX_CHANNELS] = {0};
    Edge ends[MAX_CHANNELS] = {0};
    if (tape->studied || !studyEdge(tape, 1, starts) || !studyEdge(tape, -1, ends)) {
        return tape->studied;
    }
    bool loops = tape->region.edges == EDGES_LOOP;
    bool joins = true;
    bool startIsRough = false;
    float startPeak = 0.0F;
    float endPeak = 0.0F;
    tape->startIsCut = tape->endIsCut = false;
    for (int c = 0; c < tape->sample->channels; c++) {
        joins = joins && edgesJoin(&ends[c], &starts[c]);
        startIsRough |= edgeIsRough(&starts[c]);
        tape->startIsCut |= edgeIsCut(&starts[c]);
        tape->endIsCut |= edgeIsCut(&ends[c]);
        startPeak = fmaxf(startPeak, starts[c].peak);
        endPeak = fmaxf(endPeak, ends[c].peak);
    }
    bool outweighsEnd = startPeak > ATTACK_RATIO * endPeak;
    tape->startsWithAttack = outweighsEnd || (startIsRough && !tape->startIsCut);
    for (int c = 0; c < tape->sample->channels; c++) {
        bool leadsIn = loops ? !outweighsEnd : edgeIsCut(&starts[c]);
        tape->before[c] = leadsIn ? starts[c].ringing : (Ringing){0};
        tape->after[c] = edgeIsCut(&ends[c]) ? ends[c].ringing : (Ringing){0};
    }
    if (loops) {
        planSeam(tape, joins);
    }
    tape->studied = true;
    findPlainPart(tape);
    return true;
}

bool tapeStartsWithAttack(Tape *tape) {
    return study(tape) && tape->startsWithAttack;
}

bool tapeIsCut(Tape *tape, bool atEnd) {
    return !study(tape) || (atEnd ? tape->endIsCut : tape->startIsCut);
}

/* The file, with the ringing in place of what lies before the region, after it, or both. */
static bool readRinging(const Tape *tape, int64_t first, int count, float *const *planes,
                        bool ringsBefore, bool ringsAfter) {
    bool onTime = sampleRead(tape->sample, first, count, planes);
    int before = ringsBefore ? clampCount((double)(firstFrame(tape) - first), count) : 0;
    int after = ringsAfter ? clampCount((double)(first + count - endFrame(tape)), count) : 0;
    for (int c = 0; c < tape->sample->channels; c++) {
        if (before > 0) {
            int64_t distance = firstFrame(tape) - (first + before - 1);
            ringingWrite(&tape->before[c], (double)distance, 1.0, planes[c] + before - 1, before,
                         -1);
        }
        if (after > 0) {
            int64_t distance = first + count - after - (endFrame(tape) - 1);
            ringingWrite(&tape->after[c], (double)distance, 1.0, planes[c] + count - after, after,
                         1);
        }
    }
    return onTime;
}

/* Up to PIECE_FRAMES of the file and its lead-in. A loop whose length is not a whole number of
 * frames puts its other laps between the frames. */
static bool readShifted(const Tape *tape, Position first, int count, float *const *planes) {
    bool ringsBefore = !tape->leadsInFromFile;
    if (first.fraction == 0.0) {
        return readRinging(tape, first.frame, count, planes, ringsBefore, false);
    }
    enum { STRIDE = PIECE_FRAMES + 2 * SHIFT_REACH };
    float memory[MAX_CHANNELS * STRIDE];
    Planes wider = planesIn(memory, STRIDE);
    bool onTime = readRinging(tape, first.frame - SHIFT_REACH, count + 2 * SHIFT_REACH, wider.at,
                              ringsBefore, false);
    for (int c = 0; c < tape->sample->channels; c++) {
        interpolate(&(Resampling){.source = {wider.at[c] + SHIFT_REACH},
                                  .out = {planes[c]},
                                  .gains = {1.0F},
                                  .frames = count,
                                  .replaces = true,
                                  .start = first.fraction,
                                  .step = 1.0});
    }
    return onTime;
}

static bool blendSeam(const Tape *tape, Position first, int count, float *const *planes) {
    float memory[MAX_CHANNELS * PIECE_FRAMES];
    Planes lead = planesIn(memory, PIECE_FRAMES);
    Position lapBefore = positionPlus(first, -snapFrames(regionLength(&tape->region)));
    bool onTime = readShifted(tape, lapBefore, count, lead.at);
    float into = (float)(positionPast(first, tape->region.to) + tape->seamFade);
    float perFrame = (float)(1.0 / tape->seamFade);
    for (int c = 0; c < tape->sample->channels; c++) {
        for (int i = 0; i < count; i++) {
            planes[c][i] +=
                smoothStep((into + (float)i) * perFrame) * (lead.at[c][i] - planes[c][i]);
        }
    }
    return onTime;
}

static bool readLoop(const Tape *tape, int64_t first, int count, float *const *planes) {
    bool onTime = true;
    for (int done = 0, piece = 0; done < count; done += piece) {
        Position at = regionWrap(&tape->region, (Position){first + done});
        double toEnd = -positionPast(at, tape->region.to);
        double toSeam = toEnd - tape->seamFade;
        bool inSeam = toSeam <= 0.0 && tape->seamFade > 0.0;
        int most = inSeam || at.fraction != 0.0 ? minInt(PIECE_FRAMES, count - done) : count - done;
        piece = maxInt(1, clampCount(ceil(inSeam ? toEnd : toSeam), most));
        Planes part = planesFrom(tape, planes, done);
        onTime &= readShifted(tape, at, piece, part.at);
        if (inSeam) {
            onTime &= blendSeam(tape, at, piece, part.at);
        }
    }
    return onTime;
}

/* The laps of a short loop of whole frames are all alike. */
static bool readLaps(const Tape *tape, int64_t first, int count, float *const *planes) {
    double length = regionLength(&tape->region);
    int lap = length < count && length == floor(length) ? (int)length : count;
    bool onTime = readLoop(tape, first, lap, planes);
    for (int c = 0; c < tape->sample->channels; c++) {
        for (int done = lap; done < count; done *= 2) {
            memcpy(planes[c] + done, planes[c], (size_t)minInt(done, count - done) * sizeof(float));
        }
    }
    return onTime;
}

bool tapeRead(Tape *tape, int64_t first, int count, float *const *planes) {
    const Region *region = &tape->region;
    bool inside =
        (double)first >= region->from && (double)(first + count) <= region->to - tape->seamFade;
    if (region->edges == EDGES_OPEN || inside) {
        return sampleRead(tape->sample, first, count, planes);
    }
    if (region->edges == EDGES_LOOP) {
        bool known = region->fade == 0.0 || study(tape);
        return readLaps(tape, first, count, planes) && known;
    }
    bool known = study(tape);
    return readRinging(tape, first, count, planes, known, known) && known;
}

void tapeReadSum(Tape *tape, int64_t first, int count, float *sum) {
    enum { STRIDE = 4 * PIECE_FRAMES };
    float memory[MAX_CHANNELS * STRIDE];
    Planes planes = planesIn(memory, STRIDE);
    for (int done = 0; done < count; done += STRIDE) {
        int frames = minInt(STRIDE, count - done);
        planes.at[0] = sum + done;
        tapeRead(tape, first + done, frames, planes.at);
        for (int c = 1; c < tape->sample->channels; c++) {
            for (int i = 0; i < frames; i++) {
                sum[done + i] += planes.at[c][i];
            }
        }
    }
}

static bool expectBetween(const Tape *tape, double from, double to) {
    int64_t first = (int64_t)fmax(from, 0.0);
    int64_t end = (int64_t)fmin(to + 1.0, (double)tape->sample->frames);
    return end <= first || sampleExpect(tape->sample, first, end - first);
}

bool tapeExpect(const Tape *tape, Position at, double behind, double ahead) {
    const Region *region = &tape->region;
    double low = positionFrames(at) - behind;
    double high = positionFrames(at) + ahead;
    bool ready = expectBetween(tape, low, high);
    double pastEnd = high - (region->to - region->fade);
    double pastStart = region->from - low;
    if (region->edges != EDGES_OPEN && (pastEnd > 0.0 || pastStart > 0.0)) {
        double seam = region->fade + LONGEST_REACH;
        ready &=
            expectBetween(tape, region->from - seam, region->from + fmax(pastEnd, EDGE_FRAMES));
        ready &= expectBetween(tape, region->to - fmax(pastStart + seam, EDGE_FRAMES), region->to);
    }
    return ready;
}
