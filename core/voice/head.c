#include "core/voice/head.h"

#include <string.h>

#include "core/voice/speed.h"

/* Not a power of two, whose planes would share cache sets. */
enum { WINDOW_FRAMES = 1040 };
_Static_assert(WINDOW_FRAMES > 2 * LONGEST_REACH + BLOCK_FRAMES, "a window must hold a filter");

/* In output frames: how far ahead the disk is asked, and the fade when it fails to answer. */
static const double READ_AHEAD = 24000.0;
static const double LATE_FADE = 256.0;

/* The way that a head goes during some frames. */
typedef struct {
    double step;          /* or the largest, with `travel` */
    const double *travel; /* see Resampling */
    double distance;      /* to the frame after the last */
    int64_t first, end;   /* the frames that may be read */
} Path;

void mixClear(Mix *mix) {
    for (int c = 0; mix->replaces && c < mix->channels; c++) {
        memset(mix->out + c * BLOCK_FRAMES, 0, (size_t)mix->frames * sizeof(float));
    }
    mix->replaces = false;
}

void mixAdd(const Mix *mix, const float *sound, int channels) {
    for (int c = 0; c < maxInt(channels, mix->channels); c++) {
        int channel = c % mix->channels;
        const float *in = sound + c % channels * BLOCK_FRAMES;
        float *out = mix->out + channel * BLOCK_FRAMES;
        for (int i = 0; i < mix->frames; i++) {
            out[i] += in[i] * (mix->gains[channel % 2] * (mix->envelope ? mix->envelope[i] : 1.0F));
        }
    }
}

INLINE void boundPath(Path *path, Position at, double lowest, double highest, const Mix *mix) {
    int reach = interpolationReach(mix->interpolation, path->step);
    path->first = at.frame + (int64_t)lowest - reach;
    path->end = at.frame + (int64_t)highest + reach + 1;
}

INLINE Path steadyPath(Position at, double step, const Mix *mix) {
    Path path = {.step = step, .distance = step * mix->frames};
    double last = path.distance - step;
    boundPath(&path, at, last < 0.0 ? last : 0.0, last > 0.0 ? last : 0.0, mix);
    return path;
}

static Path windingPath(Position at, const double *steps, const Mix *mix, double *travel) {
    Path path = {.travel = travel};
    double lowest = 0.0;
    double highest = 0.0;
    for (int i = 0; i < mix->frames; i++) {
        travel[i] = path.distance;
        lowest = travel[i] < lowest ? travel[i] : lowest;
        highest = travel[i] > highest ? travel[i] : highest;
        path.step = fabs(steps[i]) > path.step ? fabs(steps[i]) : path.step;
        path.distance += steps[i];
    }
    boundPath(&path, at, lowest, highest, mix);
    return path;
}

static void mixManyChannels(Resampling job, float *const *planes, int sources, int64_t offset,
                            const Mix *mix) {
    for (int c = 0; c < maxInt(sources, mix->channels); c++) {
        int out = c % mix->channels;
        job.source[0] = planes[c % sources] + offset;
        job.out[0] = mix->out + out * BLOCK_FRAMES;
        job.gains[0] = mix->gains[out % 2];
        job.replaces = mix->replaces && c < mix->channels;
        interpolate(&job);
    }
}

/* The head is `offset` frames into the planes. */
INLINE void mixPlanes(const Head *head, const Path *path, float *const *planes, int64_t offset,
                      const Mix *mix) {
    int sources = head->tape.sample->channels;
    Resampling job = {
        .gains = {mix->gains[0], mix->gains[1]},
        .envelope = mix->envelope,
        .frames = mix->frames,
        .replaces = mix->replaces,
        .interpolation = mix->interpolation,
        .start = head->at.fraction,
        .step = path->step,
        .travel = path->travel,
    };
    if (mix->channels > 2 || sources > mix->channels) {
        mixManyChannels(job, planes, sources, offset, mix);
        return;
    }
    job.source[0] = planes[0] + offset;
    job.source[1] = sources == 2 ? planes[1] + offset : NULL;
    job.out[0] = mix->out;
    job.out[1] = mix->channels == 2 ? mix->out + BLOCK_FRAMES : NULL;
    interpolate(&job);
}

INLINE bool isPlain(const Head *head, const Path *path) {
    return path->first >= head->tape.plainFrom && path->end <= head->tape.plainTo;
}

static void playThroughWindow(Head *head, const Path *path, const Mix *mix) {
    float window[MAX_CHANNELS][WINDOW_FRAMES];
    float *planes[MAX_CHANNELS];
    for (int c = 0; c < MAX_CHANNELS; c++) {
        planes[c] = window[c];
    }
    if (!tapeRead(&head->tape, path->first, (int)(path->end - path->first), planes)) {
        head->absence = 1.0F;
    }
    mixPlanes(head, path, planes, head->at.frame - path->first, mix);
}

/* Takes as many frames at a time as a window can hold the source of. */
static void playInParts(Head *head, Motion motion, const Mix *mix) {
    for (int done = 0, frames = mix->frames; done < mix->frames;) {
        double travel[BLOCK_FRAMES];
        Mix part = mixPart(mix, done, minInt(frames, mix->frames - done));
        Path path = motion.steps ? windingPath(head->at, motion.steps + done, &part, travel)
                                 : steadyPath(head->at, motion.step, &part);
        if (isPlain(head, &path)) {
            mixPlanes(head, &path, head->tape.sample->planes, head->at.frame, &part);
        } else if (path.end - path.first <= WINDOW_FRAMES) {
            playThroughWindow(head, &path, &part);
        } else {
            frames = part.frames / 2;
            continue;
        }
        headMove(head, path.distance);
        done += part.frames;
    }
}

static bool expectFrames(const Head *head, double step, double frames) {
    double far = LONGEST_REACH + fmin(fabs(step), MAX_SPEED) * frames;
    return tapeExpect(&head->tape, head->at, step < 0.0 ? far : LONGEST_REACH,
                      step < 0.0 ? LONGEST_REACH : far);
}

/* Fades out while there is still sound to fade, and back in once the disk has caught up. The head
 * moves on all the while, so it stays in time. */
static void playStreamed(Head *head, Motion motion, const Mix *mix) {
    double step = motionStep(motion, 0);
    bool ready = expectFrames(head, step, READ_AHEAD) ||
                 expectFrames(head, step, LATE_FADE + 2 * BLOCK_FRAMES);
    if (ready && head->absence == 0.0F) {
        tapeNoticeLoaded(&head->tape);
        playInParts(head, motion, mix);
        return;
    }
    if (!expectFrames(head, step, BLOCK_FRAMES)) {
        head->absence = 1.0F;
    }
    float envelope[BLOCK_FRAMES];
    float change = (float)((ready ? -1.0 : 1.0) / LATE_FADE);
    for (int i = 0; i < mix->frames; i++) {
        head->absence = clampFloat(head->absence + change, 0.0F, 1.0F);
        envelope[i] = smoothStep(1.0F - head->absence) * (mix->envelope ? mix->envelope[i] : 1.0F);
    }
    Mix faded = *mix;
    faded.envelope = envelope;
    playInParts(head, motion, &faded);
}

INLINE bool playPlain(Head *head, double step, const Mix *mix) {
    Path path = steadyPath(head->at, step, mix);
    if (!isPlain(head, &path)) {
        return false;
    }
    mixPlanes(head, &path, head->tape.sample->planes, head->at.frame, mix);
    headMove(head, path.distance);
    return true;
}

VECTORISED bool headPlayPlain(Head *head, double step, const Mix *mix) {
    return playPlain(head, step, mix);
}

VECTORISED void headPlay(Head *head, Motion motion, const Mix *mix) {
    if (!motion.steps && playPlain(head, motion.step, mix)) {
        return;
    }
    if (head->tape.streamed) {
        playStreamed(head, motion, mix);
    } else {
        playInParts(head, motion, mix);
    }
}
