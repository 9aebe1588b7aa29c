#include "core/voice/reader.h"

#include <string.h>

/* In output frames: the fade that frees a ghost for a jump that waits, and the one inside a
 * stretcher. */
static const float HASTY_FADE = 128.0F;
static const float STRETCHER_FADE = 240.0F;

/* In output frames. A longer fade is a mix of two places, hits and all. */
static const float LONGEST_CUT = 4800.0F;

/* In output frames: how much sooner than its head a stretcher may reach a hit. */
static const float STRETCHER_SLACK = 720.0F;

static void layerStop(Layer *layer) {
    release(layer->source.sample);
    release(layer->source.stretcher);
    layer->source = (Source){0};
}

static void layerPlay(Layer *layer, Motion motion, Mix *mix) {
    Stretcher *stretcher = layer->source.stretcher;
    if (!layer->source.sample) {
        mixClear(mix);
    } else if (stretcher) {
        stretcherPlay(stretcher, &layer->head, motion, layer->source.pitch, mix);
    } else if (layer->source.sliceRate > 0.0) {
        slicerPlay(&layer->slicer, &layer->head, motion, layer->source.pitch, mix);
    } else {
        headPlay(&layer->head, motion, mix);
    }
    layer->step = motionStep(motion, mix->frames - 1);
    mix->replaces = false;
    ringPlay(&layer->entry, mix);
    ringPlay(&layer->exit, mix);
}

static void remember(Reader *reader, const Mix *played) {
    size_t kept = (size_t)(HEARD_FRAMES - played->frames);
    for (int c = 0; c < played->channels; c++) {
        float *heard = reader->heard[c];
        memmove(heard, heard + played->frames, kept * sizeof(float));
        memcpy(heard + kept, played->out + c * BLOCK_FRAMES,
               (size_t)played->frames * sizeof(float));
    }
}

static void playCurrent(Reader *reader, Motion motion, Mix *mix) {
    Layer *layer = &reader->current;
    if (!layer->source.sample || !sourceKeepsPitch(&layer->source)) {
        layerPlay(layer, motion, mix);
        return;
    }
    int channels = layer->source.sample->channels;
    if (mix->replaces && !mix->envelope && mix->channels == channels && mix->gains[0] == 1.0F) {
        layerPlay(layer, motion, mix);
        remember(reader, mix);
        return;
    }
    float sound[MAX_CHANNELS * BLOCK_FRAMES];
    Mix alone = {sound, channels, mix->frames, {1.0F, 1.0F}, NULL, true, mix->interpolation};
    layerPlay(layer, motion, &alone);
    remember(reader, &alone);
    mixClear(mix);
    mixAdd(mix, sound, channels);
}

static void removeOldestGhost(Reader *reader) {
    layerStop(&reader->ghosts[0].layer);
    memmove(reader->ghosts, reader->ghosts + 1, (size_t)--reader->ghostCount * sizeof(Ghost));
}

static void retireCurrent(Reader *reader, float fade) {
    if (reader->hasRun) {
        Ghost *ghost = &reader->ghosts[reader->ghostCount++];
        *ghost =
            (Ghost){fade < 1.0F ? 0.0F : 1.0F, 1.0F / fmaxf(fade, 1.0F), true, reader->current};
        reader->current.source = (Source){0};
        reader->current.entry.level = reader->current.exit.level = 0.0F;
    }
}

static bool isCut(float fade) {
    return fade >= 1.0F && fade <= LONGEST_CUT;
}

/* If the current layer would run into a hit as it fades out, it rings on in place of playing on. */
static void stopShortOfHit(Reader *reader, float fade) {
    Layer *layer = &reader->current;
    float reach = layer->source.stretcher ? fade + STRETCHER_SLACK : fade;
    int lead = 0;
    if (!layer->source.sample || !isCut(fade) ||
        !hitIsAhead(&layer->head, layer->step, reach, &lead)) {
        return;
    }
    if (sourceKeepsPitch(&layer->source)) {
        layer->exit =
            ringAfterSound(&reader->heard[0][0], layer->source.sample->channels, HEARD_FRAMES);
        layer->entry.level = 0.0F;
    } else {
        layer->exit = ringAfter(&layer->head, layer->step, lead);
    }
    layerStop(layer);
}

static bool ghostsHold(const Reader *reader, const Stretcher *stretcher) {
    bool held = false;
    for (int g = 0; stretcher && g < reader->ghostCount; g++) {
        held |= reader->ghosts[g].layer.source.stretcher == stretcher;
    }
    return held;
}

/* If there is no room for another crossfade yet, hurries the oldest along. */
static bool findRoom(Reader *reader, const Source *source) {
    int room = ghostsHold(reader, source->stretcher) ? 2 : READER_GHOSTS;
    if (reader->ghostCount >= room) {
        reader->ghosts[0].fall = fmaxf(reader->ghosts[0].fall, 1.0F / HASTY_FADE);
    }
    return reader->ghostCount < room;
}

/* A stretcher plays one sound at a time, and crossfades to the next by itself. So if it is still
 * sounding, which this gives, it keeps its gain, and a fade-out that had begun turns back. */
static bool makeWay(Reader *reader, const Stretcher *stretcher, float fade) {
    if (stretcher && reader->current.source.stretcher == stretcher) {
        layerStop(&reader->current);
        return true;
    }
    bool turnsBack = ghostsHold(reader, stretcher);
    retireCurrent(reader, fade);
    if (turnsBack) {
        reader->ghosts[1].left = 1.0F - reader->ghosts[0].left;
        removeOldestGhost(reader);
    }
    return turnsBack;
}

/* The silence beyond a file would make a hit of whatever it starts with. */
static bool isAtEdgeOfFile(const Head *head, double step) {
    double last = (double)head->tape.sample->frames - 1.0;
    double inside = step < 0.0 ? -positionPast(head->at, last) : positionFrames(head->at);
    return inside <= HIT_JUST_BEGUN + 1.0 + fabs(step);
}

/* A hit at the range's start must not be blunted, and out of silence a clean edge needs no fade. */
static bool startsRangeAtOnce(Head *head, double step, bool fromSilence) {
    const Region *region = &head->tape.region;
    bool backwards = step < 0.0;
    double inside = fabs(positionPast(head->at, backwards ? region->to - 1.0 : region->from));
    if (inside > 1.0 && !(isAtEdgeOfFile(head, step) && regionHolds(region, head->at))) {
        return false;
    }
    return (!backwards && tapeStartsWithAttack(&head->tape)) ||
           (fromSilence && !tapeIsCut(&head->tape, backwards));
}

/* Whether the layer starts with no fade-in. A hit may stand out from what the file has before it,
 * or from what a loop has. */
static bool planEntry(Layer *layer, double step, float fade, bool fromSilence) {
    Head *head = &layer->head;
    bool atOnce = startsRangeAtOnce(head, step, fromSilence);
    if (!isCut(fade)) {
        return atOnce;
    }
    const Sample *sample = layer->source.sample;
    Head inFile = {.at = head->at};
    tapeLoad(&inFile.tape, sample, (Region){.to = (double)sample->frames});
    bool loops = head->tape.region.edges == EDGES_LOOP;
    bool hasPast = !isAtEdgeOfFile(head, step);
    int lead = 0;
    bool isHit = (hasPast && hitIsAhead(&inFile, step, fade, &lead)) ||
                 (loops && hitIsAhead(head, step, fade, &lead));
    /* A range that opens on its hit plays as it is in the file. */
    bool opensOnHit = atOnce && (isHit || !hasPast);
    if ((isHit || atOnce) && !opensOnHit) {
        layer->entry = ringAgainst(loops ? head : &inFile, step, lead, fade);
    }
    return isHit || atOnce;
}

/* An engine that keeps the pitch sets off at that pitch, whatever the speed. */
static double soundingStep(const Source *source, double step) {
    if (!sourceKeepsPitch(source)) {
        return step;
    }
    double outputRate = source->stretcher ? source->stretcher->outputRate : source->sliceRate;
    return copysign(source->sample->sampleRate / outputRate * semitonesToRatio(source->pitch),
                    step);
}

static void crossfadeTo(Reader *reader, const Source *source, const Run *run, double step) {
    bool fromSilence = !reader->current.source.sample;
    stopShortOfHit(reader, run->jumpFade);
    bool stillSounds = makeWay(reader, source->stretcher, run->jumpFade);
    reader->settling = (int)run->jumpFade;
    if (!source->sample) {
        return;
    }
    Layer *layer = &reader->current;
    layer->source = (Source){retain(source->sample), retain(source->stretcher)};
    layer->source.sliceRate = source->sliceRate;
    layer->head.at = run->at;
    layer->head.absence = 0.0F;
    layer->entry.level = 0.0F;
    tapeLoad(&layer->head.tape, source->sample, run->region);
    bool atOnce =
        reader->hasRun && planEntry(layer, soundingStep(source, step), run->jumpFade, fromSilence);
    if (atOnce && !stillSounds) {
        reader->ghosts[reader->ghostCount - 1].covers = false;
    }
    if (sourceKeepsPitch(source) && !stillSounds) {
        memset(reader->heard, 0, sizeof reader->heard);
    }
    if (source->sliceRate > 0.0) {
        slicerStart(&layer->slicer, &layer->head, step, source->sliceRate);
    }
    if (source->stretcher) {
        if (!stillSounds) {
            stretcherClear(source->stretcher);
        }
        float fadeIn = stillSounds && !atOnce ? STRETCHER_FADE : 0.0F;
        stretcherStart(source->stretcher, &layer->head, step, fadeIn);
    }
}

static bool isClearOfEdges(const Region *region, Position at, double margin) {
    return positionPast(at, region->from) >= margin &&
           positionPast(at, region->to - region->fade) <= -margin;
}

/* Far from the edges, old and new, a change of range cannot be heard. */
static bool changeRegionUnheard(Layer *layer, const Region *region, double step) {
    Stretcher *stretcher = layer->source.stretcher;
    double margin = LONGEST_REACH + BLOCK_FRAMES * fabs(step);
    margin += stretcher ? stretcherLead(stretcher) : 0.0;
    margin += layer->source.sliceRate > 0.0 ? slicerReach(&layer->slicer) : 0.0;
    if (!isClearOfEdges(region, layer->head.at, margin) ||
        !isClearOfEdges(&layer->head.tape.region, layer->head.at, margin)) {
        return false;
    }
    tapeLoad(&layer->head.tape, layer->source.sample, *region);
    if (stretcher) {
        tapeLoad(&stretcher->feed.tape, layer->source.sample, *region);
    }
    return true;
}

/* Keeps the current layer on the run, if it can do so unheard. */
static bool carryOn(Reader *reader, const Source *source, const Run *run, double step) {
    Layer *layer = &reader->current;
    if (source->sample != layer->source.sample || source->stretcher != layer->source.stretcher ||
        source->sliceRate != layer->source.sliceRate) {
        return false;
    }
    if (!source->sample) {
        return true;
    }
    const Region *region = &layer->head.tape.region;
    bool turned = source->stretcher && source->stretcher->step * step < 0.0;
    turned |= source->sliceRate > 0.0 && layer->slicer.direction * step < 0.0;
    if (turned || fabs(regionDistance(region, layer->head.at, run->at)) > SAME_PLACE) {
        return false;
    }
    layer->head.at = run->at;
    return regionsEqual(region, &run->region) || changeRegionUnheard(layer, &run->region, step) ||
           reader->settling > 0;
}

/* Goes from the newest layer to the oldest. Each takes its share of the gain and leaves the rest.
 */
static void playCrossfade(Reader *reader, Motion motion, const Mix *mix) {
    float rest[BLOCK_FRAMES];
    float share[BLOCK_FRAMES];
    for (int i = 0; i < mix->frames; i++) {
        rest[i] = mix->envelope ? mix->envelope[i] : 1.0F;
    }
    Mix faded = *mix;
    faded.envelope = share;
    Layer *layer = &reader->current;
    int finished = 0;
    for (int g = reader->ghostCount - 1; g >= 0; g--) {
        Ghost *ghost = &reader->ghosts[g];
        for (int i = 0; i < mix->frames; i++) {
            float fade = smoothStep(ghost->left - ghost->fall * (float)i);
            share[i] = ghost->covers ? rest[i] * (1.0F - fade) : rest[i];
            rest[i] *= fade;
        }
        if (layer == &reader->current) {
            playCurrent(reader, motion, &faded);
        } else {
            layerPlay(layer, motion, &faded);
        }
        layer = &ghost->layer;
        motion = (Motion){layer->step};
        ghost->left -= ghost->fall * (float)mix->frames;
        finished = maxInt(finished, ghost->left <= 0.0F ? g + 1 : 0);
    }
    faded.envelope = rest;
    layerPlay(layer, motion, &faded);
    for (; finished > 0; finished--) {
        removeOldestGhost(reader);
    }
}

/* A stretcher may play a hit a little early, and interpolation rings ahead of one. So that neither
 * gets in before a jump that is known to be coming, the sound rings out from here. */
static bool leavesEarly(Reader *reader, const Source *source, const Run *run) {
    if (!run->leaving || !isCut(run->jumpFade)) {
        return false;
    }
    bool isCopy = !source->stretcher && fabs(run->motion.step) == 1.0 && run->at.fraction == 0.0;
    double reach = source->stretcher ? STRETCHER_SLACK : (float)(SHORTEST_REACH + run->frames);
    Layer *layer = &reader->current;
    int lead = 0;
    return !isCopy &&
           (!layer->source.sample || hitIsAhead(&layer->head, layer->step, reach, &lead));
}

void readerPlay(Reader *reader, const Source *source, const Run *run, const Mix *mix) {
    double step = motionStep(run->motion, 0);
    bool sounds = run->sounding && source->sample && !(sourceKeepsPitch(source) && step == 0.0) &&
                  !leavesEarly(reader, source, run);
    const Source *wanted = sounds ? source : &(Source){0};
    /* A jump that has to wait is then made to where the run has got to. */
    if (!carryOn(reader, wanted, run, step) && findRoom(reader, wanted)) {
        crossfadeTo(reader, wanted, run, step);
    }
    reader->hasRun = true;
    reader->settling = maxInt(reader->settling - run->frames, 0);
    reader->current.source.pitch = source->pitch;
    Motion motion = sounds ? run->motion : (Motion){reader->current.step};
    if (reader->ghostCount > 0) {
        playCrossfade(reader, motion, mix);
    } else {
        Mix whole = *mix;
        playCurrent(reader, motion, &whole);
    }
}

/* The sound goes straight into the mix, so its gain is taken off again to remember it. */
VECTORISED bool readerSliceOn(Reader *reader, const Mix *mix) {
    _Static_assert(HEARD_FRAMES == 2 * BLOCK_FRAMES, "a block is half of what is remembered");
    const float faintest = 1e-6F;
    Layer *layer = &reader->current;
    if (mix->frames != BLOCK_FRAMES || mix->channels != layer->source.sample->channels ||
        mix->gains[0] < faintest) {
        return false;
    }
    slicerPlay(&layer->slicer, &layer->head, (Motion){layer->step}, layer->source.pitch, mix);
    float undoing = 1.0F / mix->gains[0];
    for (int c = 0; c < mix->channels; c++) {
        float *restrict heard = reader->heard[c];
        const float *restrict played = mix->out + c * BLOCK_FRAMES;
        for (int i = 0; i < BLOCK_FRAMES; i++) {
            heard[i] = heard[BLOCK_FRAMES + i];
            heard[BLOCK_FRAMES + i] = played[i] * undoing;
        }
    }
    return true;
}

void readerSlide(Reader *reader, double frames) {
    if (reader->current.source.sample) {
        headMove(&reader->current.head, frames);
    }
}

void readerStop(Reader *reader) {
    layerStop(&reader->current);
    reader->current.entry.level = 0.0F;
    while (reader->ghostCount > 0) {
        removeOldestGhost(reader);
    }
}
