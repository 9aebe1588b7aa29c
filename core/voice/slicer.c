#include "core/voice/slicer.h"

#include "core/sample/analysis/analysis.h"
#include "core/voice/splice.h"

/* In seconds of output. */
static const double APPROACH = 0.008;
static const double SHORTEST_FADE = 0.001;
static const double EARLY_UNHEARD = 0.00025; /* by when the approach has all but ended */

/* In seconds of the sample. */
static const double SPLICE_FADE = 0.015;
static const double CLEAR_OF_HIT = 0.002;
static const double ATTACK = 0.05;          /* is never repeated */
static const double SWELL = 0.12;           /* is the attack of a slice that plays backwards */
static const double LONGEST_REPEAT = 0.08;  /* of a tail */
static const double WHOLE_SLICE = 0.25;     /* plays untouched, however far the head has got */
static const double FARTHEST_DRIFT = 0.06;  /* from the head, after that */
static const double FETCHED_AT_HEAD = 0.25; /* of a stream */

static const double LONGEST_CALM = 1e6;
static const double OFF_COURSE = 1.5; /* in output frames */

/* The part of a slice in which it may be spliced. */
typedef struct {
    double first, last; /* where a fade may begin */
    double fade;        /* in the sample's frames */
    double swell;       /* 0 unless it plays backwards */
} Tail;

static double framesOf(const Head *head, double seconds) {
    return seconds * head->tape.sample->sampleRate;
}

static const Hits *hitsOf(const Head *head) {
    const Analysis *analysis = sampleAnalysis(head->tape.sample);
    return analysis ? &analysis->hits : NULL;
}

/* Also takes whole laps off every place. `inside` is a place in the slice. */
static void findSlice(Slicer *slicer, Head *head, double inside) {
    double frame = slicer->direction * inside;
    const Region *region = &head->tape.region;
    double length = regionLength(region);
    double laps = region->edges == EDGES_LOOP ? floor((frame - region->from) / length) * length : 0;
    slicer->hits = hitsOf(head);
    slicer->region = *region;
    Slice slice = sliceAround(&head->tape, slicer->hits, frame - laps);
    slicer->slice = slicer->direction > 0.0 ? slice : (Slice){-slice.to, -slice.from};
    slicer->head -= slicer->direction * laps;
    slicer->old.at -= slicer->direction * laps;
    slicer->body.at = snapFrames(slicer->body.at - slicer->direction * laps);
    slicer->calm = 0;
}

void slicerStart(Slicer *slicer, Head *head, double direction, double outputRate) {
    *slicer = (Slicer){.direction = copysign(1.0, direction), .outputRate = outputRate};
    slicer->pitch = NAN;
    slicer->headLeftAt = head->at;
    slicer->head = slicer->direction * positionFrames(head->at);
    slicer->body = (Cursor){slicer->head, 1.0F};
    findSlice(slicer, head, slicer->head);
}

double slicerReach(const Slicer *slicer) {
    double reach = fabs(slicer->body.at - slicer->head);
    reach = fmax(reach, slicer->spliceLeft > 0 ? fabs(slicer->old.at - slicer->head) : 0.0);
    reach = fmax(reach, slicer->approaches ? fabs(slicer->next.at - slicer->head) : 0.0);
    return reach + BLOCK_FRAMES * slicer->step;
}

static double framesToEnd(const Slicer *slicer) {
    return slicer->pace > 0.0 ? (slicer->slice.to - slicer->head) / slicer->pace : LONGEST_CALM;
}

/* Where a cursor must be now, to reach the slice's end on the same frame as the head. */
static double placeOnCourse(const Slicer *slicer) {
    return slicer->slice.to - round(framesToEnd(slicer)) * slicer->step;
}

static Tail tailOf(const Slicer *slicer, const Head *head) {
    double length = slicer->slice.to - slicer->slice.from;
    double clear = fmin(framesOf(head, CLEAR_OF_HIT), length / 4.0);
    bool backwards = slicer->direction < 0.0;
    Tail tail = {.swell = backwards ? fmin(framesOf(head, SWELL), length / 2.0) : 0.0};
    double end = slicer->slice.to - fmax(tail.swell, clear);
    tail.first =
        slicer->slice.from + (backwards ? clear : fmin(framesOf(head, ATTACK), length / 3.0));
    tail.fade = fmin(framesOf(head, SPLICE_FADE), (end - tail.first) / 3.0);
    tail.last = end - tail.fade;
    return tail;
}

/* The fade is over before the old cursor can run into the next hit. */
static void spliceTo(Slicer *slicer, Cursor body, double fade, float likeness) {
    double room = slicer->slice.to - slicer->body.at;
    double frames = (room >= 0.0 ? fmin(fade, room) : fade) / slicer->step;
    slicer->spliceFrames = (int)ceil(fmax(frames, SHORTEST_FADE * slicer->outputRate));
    slicer->spliceLeft = slicer->spliceFrames;
    slicer->likeness = likeness;
    slicer->old = slicer->body;
    slicer->body = body;
}

/* Goes to wherever the wave fits best, from `first` up to `last`. */
static void spliceBetween(Slicer *slicer, Head *head, const Tail *tail, Slice places,
                          bool keepsLevel) {
    Cursor body = slicer->body;
    double length = tail->fade * SPLICE_WINDOW / SPLICE_FADE;
    double end = fmin(body.at + tail->fade, slicer->slice.to);
    bool backwards = slicer->direction < 0.0;
    FrameSpan window = {(int64_t)(backwards ? -end : end - length), (int64_t)length};
    int64_t least = (int64_t)(places.from - body.at);
    int64_t most = (int64_t)(places.to - body.at);
    Splice splice = backwards ? spliceFind(&head->tape, window, -most, -least)
                              : spliceFind(&head->tape, window, least, most);
    body.at += slicer->direction * (double)splice.jump;
    body.gain = keepsLevel ? fminf(body.gain * splice.gain, 1.0F) : body.gain;
    spliceTo(slicer, body, tail->fade, splice.likeness);
}

static void repeat(Slicer *slicer, Head *head, const Tail *tail, bool keepsLevel) {
    double from = fmin(slicer->body.at, tail->last);
    double longest = fmin(framesOf(head, LONGEST_REPEAT), from - tail->first);
    double range = fmin(framesOf(head, SPLICE_RANGE), longest / 2.0);
    spliceBetween(slicer, head, tail, (Slice){from - longest, from - longest + range}, keepsLevel);
}

static void catchUp(Slicer *slicer, Head *head, const Tail *tail) {
    double to = fmin(slicer->head, tail->last);
    spliceBetween(slicer, head, tail, (Slice){to - framesOf(head, SPLICE_RANGE), to}, false);
}

static double framesToRunOut(const Slicer *slicer, const Tail *tail) {
    double lasts = (slicer->slice.to - slicer->body.at) / slicer->step;
    bool isEarly = lasts < framesToEnd(slicer) - EARLY_UNHEARD * slicer->outputRate;
    return isEarly ? (tail->last - slicer->body.at) / slicer->step : INFINITY;
}

static double framesToDrift(const Slicer *slicer, const Head *head) {
    double ahead = slicer->body.at - slicer->head;
    double gaining = slicer->step - slicer->pace;
    double farthest = framesOf(head, FARTHEST_DRIFT);
    double toDrift = fabs(ahead) >= farthest ? 0.0
                     : gaining == 0.0        ? INFINITY
                                             : (copysign(farthest, gaining) - ahead) / gaining;
    double whole = slicer->slice.from + framesOf(head, WHOLE_SLICE);
    return fmax(toDrift, (whole - slicer->body.at) / slicer->step);
}

/* Makes the splice that is due, if any, and gives the frames until one may be. */
static double steerBody(Slicer *slicer, Head *head) {
    if (slicer->spliceLeft > 0) {
        return slicer->spliceLeft;
    }
    Tail tail = tailOf(slicer, head);
    double toSwell = tail.swell > 0.0 ? framesToEnd(slicer) - tail.swell / slicer->step : INFINITY;
    double toRunOut = framesToRunOut(slicer, &tail);
    double toDrift = framesToDrift(slicer, head);
    if (toSwell <= 0.0) {
        Cursor onCourse = {placeOnCourse(slicer), 1.0F};
        if (fabs(onCourse.at - slicer->body.at) < OFF_COURSE * slicer->step) {
            return INFINITY;
        }
        spliceTo(slicer, onCourse, fmin(tail.fade, (slicer->slice.to - onCourse.at) / 2.0), 1.0F);
    } else if (toRunOut <= 0.0) {
        repeat(slicer, head, &tail, slicer->direction > 0.0);
    } else if (toDrift > 0.0) {
        return fmin(toSwell, fmin(toRunOut, toDrift));
    } else if (slicer->body.at > slicer->head) {
        repeat(slicer, head, &tail, false);
    } else {
        catchUp(slicer, head, &tail);
    }
    return slicer->spliceLeft;
}

/* Begins the approach if it is due, and gives the frames until it begins or ends. */
static double steerNext(Slicer *slicer) {
    double toEnd = round(framesToEnd(slicer));
    if (slicer->approaches || slicer->pace <= 0.0) {
        return toEnd;
    }
    double half = (slicer->slice.to - slicer->slice.from) / 2.0 / fmax(slicer->pace, slicer->step);
    double approach = ceil(fmin(APPROACH * slicer->outputRate, half));
    if (toEnd > approach) {
        return toEnd - approach;
    }
    double at = placeOnCourse(slicer);
    bool bodyWillDo = fabs(at - slicer->body.at) < OFF_COURSE * slicer->step;
    slicer->next = (Cursor){bodyWillDo ? slicer->body.at : at, 1.0F};
    slicer->approaches = true;
    slicer->nextPace = slicer->pace;
    slicer->nextStep = slicer->step;
    slicer->nextLevel = 0.0F;
    slicer->nextRise = (float)(1.0 / fmax(toEnd, 1.0));
    return toEnd;
}

static void arrive(Slicer *slicer, Head *head) {
    if (!slicer->approaches) {
        steerNext(slicer);
    }
    slicer->body = slicer->next;
    slicer->approaches = false;
    slicer->spliceLeft = 0;
    findSlice(slicer, head, fmax(slicer->head, slicer->slice.to + 0.5));
}

static void decide(Slicer *slicer, Head *head) {
    if (framesToEnd(slicer) < 0.5) {
        arrive(slicer, head);
    }
    double toNext = steerNext(slicer);
    double calm = fmin(toNext, steerBody(slicer, head));
    slicer->calm = (int)clampDouble(ceil(calm), 1.0, LONGEST_CALM);
}

/* Borrows the head, for its tape. */
INLINE void playCursor(const Slicer *slicer, Head *head, Cursor *cursor, double step,
                       const Mix *mix) {
    Mix scaled = *mix;
    scaled.gains[0] *= cursor->gain;
    scaled.gains[1] *= cursor->gain;
    head->at = regionWrap(&head->tape.region, positionAt(slicer->direction * cursor->at));
    head->absence = cursor->absence;
    headPlay(head, (Motion){slicer->direction * step}, &scaled);
    cursor->absence = head->absence;
    cursor->at += step * mix->frames;
}

/* Plays the next cursor, and leaves in `rest` the gain that is left for the others. */
INLINE void playApproach(Slicer *slicer, Head *head, Mix *mix, float *rest) {
    double bend = slicer->pace / slicer->nextPace;
    float rise = slicer->nextRise * (float)bend;
    float share[BLOCK_FRAMES];
    for (int i = 0; i < BLOCK_FRAMES; i++) {
        share[i] = rest[i] * smoothStep(slicer->nextLevel + rise * (float)i);
        rest[i] -= share[i];
    }
    slicer->nextLevel += rise * (float)mix->frames;
    Mix faded = *mix;
    faded.envelope = share;
    playCursor(slicer, head, &slicer->next, limitStep(slicer->nextStep * bend), &faded);
    mix->replaces = false;
}

/* The same for the old cursor. The power stays steady, however alike the two sides are. */
INLINE void playSplice(Slicer *slicer, Head *head, Mix *mix, float *rest) {
    float share[BLOCK_FRAMES];
    float perFrame = 1.0F / (float)slicer->spliceFrames;
    float unlikeness = 1.0F - slicer->likeness;
    int left = slicer->spliceLeft;
    for (int i = 0; i < BLOCK_FRAMES; i++) {
        float falling = smoothStep((float)(left - i) * perFrame);
        float gain = rest[i] / sqrtf(1.0F - 2.0F * falling * (1.0F - falling) * unlikeness);
        share[i] = gain * falling;
        rest[i] = gain - share[i];
    }
    slicer->spliceLeft -= mix->frames;
    Mix faded = *mix;
    faded.envelope = share;
    playCursor(slicer, head, &slicer->old, slicer->step, &faded);
    mix->replaces = false;
}

VECTORISED static void playFades(Slicer *slicer, Head *head, Mix mix) {
    float rest[BLOCK_FRAMES];
    for (int i = 0; i < BLOCK_FRAMES; i++) {
        rest[i] = 1.0F;
    }
    for (int i = 0; mix.envelope && i < mix.frames; i++) {
        rest[i] = mix.envelope[i];
    }
    if (slicer->approaches) {
        playApproach(slicer, head, &mix, rest);
    }
    if (slicer->spliceLeft > 0) {
        playSplice(slicer, head, &mix, rest);
    }
    mix.envelope = rest;
    playCursor(slicer, head, &slicer->body, slicer->step, &mix);
}

/* Takes in what has changed since the last block. */
INLINE void follow(Slicer *slicer, Head *head, double pace, double semitones) {
    if (pace != slicer->pace || semitones != slicer->pitch) {
        slicer->pace = pace;
        slicer->pitch = semitones;
        slicer->step = limitStep(head->tape.sample->sampleRate / slicer->outputRate *
                                 semitonesToRatio(semitones));
        slicer->calm = 0;
    }
    double slid = regionDistance(&head->tape.region, slicer->headLeftAt, head->at);
    if (slid != 0.0) {
        slicer->head += slicer->direction * slid;
        slicer->calm = 0;
    }
    bool isStale =
        (!slicer->hits && hitsOf(head)) || !regionsEqual(&slicer->region, &head->tape.region);
    if (isStale && !slicer->approaches) {
        findSlice(slicer, head, fmax(slicer->head, slicer->slice.from + 0.5));
    }
    if (head->tape.sample->stream) {
        double fetched = framesOf(head, FETCHED_AT_HEAD);
        tapeExpect(&head->tape, head->at, fetched, fetched);
    }
}

VECTORISED void slicerPlay(Slicer *slicer, Head *head, Motion motion, double semitones,
                           const Mix *mix) {
    double distance = motionDistance(motion, mix->frames);
    double step = motion.steps ? distance / mix->frames : motion.step;
    follow(slicer, head, slicer->direction * step, semitones);
    Position start = head->at;
    for (int done = 0; done < mix->frames;) {
        if (slicer->calm == 0) {
            decide(slicer, head);
        }
        Mix part = mixPart(mix, done, minInt(slicer->calm, mix->frames - done));
        if (slicer->approaches || slicer->spliceLeft > 0) {
            playFades(slicer, head, part);
        } else {
            playCursor(slicer, head, &slicer->body, slicer->step, &part);
        }
        slicer->head += slicer->pace * part.frames;
        slicer->calm -= part.frames;
        done += part.frames;
    }
    head->at = start;
    headMove(head, distance);
    slicer->headLeftAt = head->at;
}
