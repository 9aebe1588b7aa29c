#include "core/voice/ring.h"

enum { PIECE_FRAMES = 256, FARTHEST_HIT = 16384 };

/* A hit is this many times as high, or as steep, as anything in the time before it. That time
 * holds a peak of the lowest note, which therefore never counts as one. */
static const float HIT_RATIO = 1.75F;
static const double BEFORE_SECONDS = 0.02;
static const float QUIETEST_HIT = 1e-3F;

typedef struct {
    float height, steepness;
} Peaks;

/* Frames in the order in which a head meets them. */
typedef struct {
    Tape *tape;
    int64_t next;
    int direction;
} Walk;

/* Where the first frame that the head has yet to pass lies, less `back` frames. */
static Walk walkFrom(Head *head, double step, int back) {
    int direction = step < 0.0 ? -1 : 1;
    int64_t next = head->at.frame + (direction > 0 && head->at.fraction > 0.0);
    return (Walk){&head->tape, next - (int64_t)direction * back, direction};
}

/* Reads into channels that lie `count` apart, and gives the first one's first frame met. */
static const float *walkRead(Walk *walk, int count, float *memory) {
    float *planes[MAX_CHANNELS];
    for (int c = 0; c < walk->tape->sample->channels; c++) {
        planes[c] = memory + c * count;
    }
    bool backwards = walk->direction < 0;
    tapeRead(walk->tape, backwards ? walk->next - count + 1 : walk->next, count, planes);
    walk->next += (int64_t)walk->direction * count;
    return backwards ? memory + count - 1 : memory;
}

/* Walks on until a frame tops the limits, and gives how many did not. */
static int walkWithin(Walk *walk, int frames, Peaks limits, Peaks *peaks) {
    float memory[MAX_CHANNELS * (PIECE_FRAMES + 1)];
    for (int done = 0; done < frames; done += PIECE_FRAMES) {
        int count = minInt(PIECE_FRAMES, frames - done) + 1;
        walk->next -= walk->direction; /* a step needs the frame before */
        const float *first = walkRead(walk, count, memory);
        for (int i = 1; i < count; i++) {
            for (int c = 0; c < walk->tape->sample->channels; c++) {
                const float *x = first + c * count + i * walk->direction;
                peaks->height = maxFloat(peaks->height, fabsf(x[0]));
                peaks->steepness = maxFloat(peaks->steepness, fabsf(x[0] - x[-walk->direction]));
            }
            if (peaks->height > limits.height || peaks->steepness > limits.steepness) {
                return done + i - 1;
            }
        }
    }
    return frames;
}

bool hitIsAhead(Head *head, double step, double frames, int *lead) {
    int before = (int)(BEFORE_SECONDS * head->tape.sample->sampleRate);
    int begun = (int)(HIT_JUST_BEGUN + fabs(step));
    int ahead = (int)fmin(ceil(frames * fabs(step)), FARTHEST_HIT);
    double behind = before + begun + EDGE_FRAMES;
    bool backwards = step < 0.0;
    if (ahead == 0 || !tapeExpect(&head->tape, head->at, backwards ? ahead : behind,
                                  backwards ? behind : ahead)) {
        return false;
    }
    Walk walk = walkFrom(head, step, before + begun);
    Peaks peaks = {0};
    walkWithin(&walk, before, (Peaks){INFINITY, INFINITY}, &peaks);
    Peaks limits = {HIT_RATIO * peaks.height + QUIETEST_HIT,
                    HIT_RATIO * peaks.steepness + QUIETEST_HIT};
    int calm = walkWithin(&walk, begun + ahead, limits, &peaks);
    *lead = maxInt(begun - calm, 0);
    return calm < begun + ahead;
}

/* Fills in how each channel ends just behind the head, and gives a ring that has yet to be tuned.
 */
static Ring studyBehind(Head *head, double step, int lead, Edge *edges) {
    float memory[MAX_CHANNELS * EDGE_FRAMES];
    Walk walk = walkFrom(head, step, lead + EDGE_FRAMES);
    const float *last = walkRead(&walk, EDGE_FRAMES, memory) + (EDGE_FRAMES - 1) * walk.direction;
    int channels = head->tape.sample->channels;
    for (int c = 0; c < channels; c++) {
        edges[c] = edgeStudy(last + c * EDGE_FRAMES, EDGE_FRAMES, -walk.direction);
    }
    double distance = fabs(positionPast(head->at, (double)(walk.next - walk.direction)));
    return (Ring){.channels = channels, .level = 1.0F, .distance = distance, .step = fabs(step)};
}

Ring ringAfter(Head *head, double step, int lead) {
    Edge edges[MAX_CHANNELS];
    Ring ring = studyBehind(head, step, lead, edges);
    for (int c = 0; c < ring.channels; c++) {
        ring.ringing[c] = edges[c].ringing;
    }
    return ring;
}

Ring ringAfterSound(const float *sound, int channels, int count) {
    Ring ring = {.channels = channels, .level = 1.0F, .distance = 1.0, .step = 1.0};
    for (int c = 0; c < channels; c++) {
        ring.ringing[c] = edgeStudy(sound + (c + 1) * count - 1, count, -1).ringing;
    }
    return ring;
}

Ring ringAgainst(Head *head, double step, int lead, float fade) {
    Edge edges[MAX_CHANNELS];
    Ring ring = studyBehind(head, step, lead, edges);
    ring.fall = 1.0F / fade;
    for (int c = 0; c < ring.channels; c++) {
        if (edgeIsCut(&edges[c]) || !edgeIsRough(&edges[c])) {
            ring.ringing[c] = edges[c].ringing;
            ring.ringing[c].cosine *= -1.0F;
            ring.ringing[c].sine *= -1.0F;
        }
    }
    return ring;
}

void ringPlay(Ring *ring, const Mix *mix) {
    if (ring->level <= 0.0F) {
        return;
    }
    float sound[MAX_CHANNELS * BLOCK_FRAMES];
    for (int c = 0; c < ring->channels; c++) {
        float *plane = sound + c * BLOCK_FRAMES;
        ringingWrite(&ring->ringing[c], ring->distance, ring->step, plane, mix->frames, 1);
        for (int i = 0; i < mix->frames; i++) {
            plane[i] *= smoothStep(ring->level - ring->fall * (float)i);
        }
    }
    mixAdd(mix, sound, ring->channels);
    ring->distance += ring->step * mix->frames;
    ring->level -= ring->fall * (float)mix->frames;
}
