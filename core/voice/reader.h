/* Plays the runs of a playhead from a sample, and turns every break in them into a crossfade: a
 * jump, a pause, or a new range, file or engine. A hit where it lands keeps its attack, and one
 * beyond where it leaves is never heard. All [audio]. */
#pragma once

#include "core/voice/ring.h"
#include "core/voice/run.h"
#include "core/voice/slicer.h"
#include "core/voice/stretcher.h"

enum { READER_GHOSTS = 6, HEARD_FRAMES = 128 };

typedef struct {
    Sample *sample;       /* NULL for silence */
    Stretcher *stretcher; /* NULL for varispeed */
    double pitch;         /* in semitones, for the stretcher or the slicer */
    double sliceRate;     /* the output's sample rate for the slice engine, else 0 */
} Source;

INLINE bool sourceKeepsPitch(const Source *source) {
    return source->stretcher || source->sliceRate > 0.0;
}

/* One sound in a crossfade. It holds references to its source. */
typedef struct {
    Source source;
    double step;
    Head head;
    Slicer slicer;
    Ring entry; /* smooths a start that has no fade-in */
    Ring exit;  /* plays in place of a source that was about to reach a hit */
} Layer;

/* A layer that has been left behind. It plays on, and fades out together with all older ghosts. */
typedef struct {
    float left, fall; /* of the fade, from 1 to 0; and how much of it goes by in a frame */
    bool covers;      /* the next layer fades in to match; else that starts at once */
    Layer layer;
} Ghost;

/* Zeroed, it is ready, and its first run starts with no fade. */
typedef struct {
    bool hasRun;
    int ghostCount;
    int settling; /* frames until another new range may cause a crossfade */
    Layer current;
    Ghost ghosts[READER_GHOSTS]; /* oldest first */

    /* The current layer's last frames if it keeps its pitch, since the file cannot tell those. */
    float heard[MAX_CHANNELS][HEARD_FRAMES];
} Reader;

/* The run must count in the sample's own frames, and be as long as the mix. */
void readerPlay(Reader *reader, const Source *source, const Run *run, const Mix *mix);

/* Moves the head by some frames with no crossfade, for a run that could not foresee its motion. */
void readerSlide(Reader *reader, double frames);

/* Whether a run that goes straight on in this region needs nothing but headPlay on its head, or
 * readerSliceOn if it slices. */
INLINE bool readerIsSettled(const Reader *reader, const Region *region) {
    const Layer *layer = &reader->current;
    return reader->ghostCount == 0 && reader->settling == 0 && layer->source.sample &&
           !layer->source.stretcher && layer->entry.level <= 0.0F &&
           regionsEqual(&layer->head.tape.region, region);
}

/* The mix replaces, with one gain and no envelope. False, with nothing done, if it cannot. */
bool readerSliceOn(Reader *reader, const Mix *mix);

/* Falls silent at once and lets go of everything. [control] too, once audio is done with it. */
void readerStop(Reader *reader);
