#include "core/voice/voice.h"

#include "core/voice/stretcher.h"

static const double RING_OUT_SECONDS = 0.005;

/* A straight line through a block's frames, whose part from 0 to 1 is a fade. */
typedef struct {
    float start, slope;
} Line;

INLINE float lineAt(Line line, int frame) {
    return line.start + line.slope * (float)frame;
}

/* Half a cosine from 0 to 1, to within a millionth. */
INLINE float cosineRise(float x) {
    const float terms[] = {1.57079099F, -2.58357056F, 1.27094264F, -0.27730204F};
    float t = x - 0.5F;
    float square = t * t;
    return 0.5F + t * (terms[0] + square * (terms[1] + square * (terms[2] + square * terms[3])));
}

/* The same, but level before 0 and exactly 1 after the end. */
INLINE float cosineFade(float x) {
    return x < 1.0F ? cosineRise(x > 0.0F ? x : 0.0F) : 1.0F;
}

INLINE double stepOf(const Voice *voice, double speed) {
    double playable = voice->stretcher ? stretchableSpeed(speed) : speed;
    return limitStep(playable * voice->stepPerSpeed);
}

/* The head of a timescaled voice moves slower than the windows that are heard. */
INLINE double framesToEdge(const Voice *voice, double step) {
    const Region *region = &voice->head.tape.region;
    double distance = step < 0.0 ? positionPast(voice->head.at, region->from - 1.0)
                                 : -positionPast(voice->head.at, region->to);
    return distance > 0.0 ? snapFrames(distance * voice->overlap.timescale / fabs(step)) : 0.0;
}

static void placeHead(Voice *voice, const VoiceSpec *spec) {
    Region region = {spec->from, spec->to, spec->loopFade, spec->loops ? EDGES_LOOP : EDGES_OPEN};
    region = regionWithin(region, (double)spec->sample->frames);
    tapeLoad(&voice->head.tape, spec->sample, region);
    double start = spec->speed < 0.0 ? region.to - 1.0 - spec->skip : region.from + spec->skip;
    double late = (voice->age - floor(voice->age)) * stepOf(voice, spec->speed);
    voice->head.at = regionWrap(&region, positionPlus(positionAt(snapFrames(start)), late));
    voice->head.absence = 0.0F;
    voice->overlap = (Overlap){
        .timescale = spec->timescale > 0.0 && !spec->stretcher ? spec->timescale : 1.0,
        .hop = (int)clampDouble(spec->timescaleWindow / 2.0, BLOCK_FRAMES, spec->outputRate),
        .rising = voice->head.at,
        .falling = voice->head.at,
    };
}

/* An edge in mid-wave rings on while the voice fades. A stretcher's sound is never exactly at the
 * head, so it always needs the fade. */
static void planRingOut(Voice *voice, bool backwards) {
    Tape *tape = &voice->head.tape;
    Region ringing = tape->region;
    ringing.edges = EDGES_RING;
    voice->mayRingOut = false;
    if (voice->stretcher || tapeIsCut(tape, !backwards)) {
        tapeLoad(tape, voice->sample, ringing);
        voice->ringOut = voice->fadeOut = voice->ringOutFade;
    }
}

void voiceStart(Voice *voice, const VoiceSpec *spec) {
    voiceStop(voice);
    voice->sample = retain(spec->sample);
    voice->speed = spec->speed;
    voice->steadySpeed = NAN;
    voice->pitch = spec->pitch;
    voice->gains[0] = spec->gains[0];
    voice->gains[1] = spec->gains[1];
    voice->stepPerSpeed = spec->sample->sampleRate / spec->outputRate;
    voice->acceleration = spec->acceleration;
    voice->age = -snapFrames(fmax(spec->delay, 0.0));
    voice->length = spec->length > 0.0 ? spec->length : INFINITY;
    voice->fadeIn = spec->fadeIn;
    voice->fadeOut = spec->fadeOut;
    voice->releaseEnd = INFINITY;
    voice->releaseFade = 0.0;
    voice->fadeShape = spec->fadeShape;
    voice->stretcher = retain(spec->stretcher);
    placeHead(voice, spec);
    voice->endsAtEdge = isinf(voice->length) && voice->head.tape.region.edges != EDGES_LOOP;
    /* A sound that is shorter than the ringing would be is meant as a click. */
    bool isClick =
        regionLength(&voice->head.tape.region) < RING_OUT_SECONDS * spec->sample->sampleRate;
    voice->mayRingOut =
        voice->endsAtEdge && voice->fadeOut == 0.0 && !isClick && voice->overlap.timescale == 1.0;
    voice->ringOut = 0.0;
    voice->ringOutFade = RING_OUT_SECONDS * spec->outputRate;
    if (voice->stretcher && voice->mayRingOut) {
        planRingOut(voice, spec->speed < 0.0); /* it reads far ahead */
    }
    if (voice->stretcher) {
        stretcherClear(voice->stretcher);
        stretcherStart(voice->stretcher, &voice->head, spec->speed, 0.0);
    }
}

void voiceStop(Voice *voice) {
    release(voice->sample);
    release(voice->stretcher);
    voice->sample = NULL;
    voice->stretcher = NULL;
}

void voiceRelease(Voice *voice, int offset, double fade) {
    double age = voice->age + offset;
    if (!voiceIsActive(voice) || age + fade >= voice->releaseEnd) {
        return;
    }
    if (age <= 0.0) {
        voiceStop(voice);
        return;
    }
    /* A fade that is under way steepens from the level it has reached. */
    double level = fmin(1.0, (voice->releaseEnd - voice->age) / voice->releaseFade);
    voice->releaseFade = level < 1.0 ? (fade + offset) / level : fade;
    voice->releaseEnd = age + fade;
}

/* `distance` is from the fade's silent end, and grows by `direction` a frame. */
INLINE Line fadeLine(double distance, double fade, float direction) {
    if (!(fade > 0.0) || distance > fade + BLOCK_FRAMES) {
        return (Line){1.0F, 0.0F};
    }
    float perFrame = 1.0F / (float)fade;
    return (Line){(float)distance * perFrame, direction * perFrame};
}

/* These two fill a whole block, which is faster than a part of one. */
INLINE void drawRise(Line line, float *restrict envelope) {
    for (int i = 0; i < BLOCK_FRAMES; i++) {
        envelope[i] = cosineRise(lineAt(line, i));
    }
}

INLINE void drawAnyFades(const Voice *voice, float *restrict envelope) {
    Line in = fadeLine(voice->age, voice->fadeIn, 1.0F);
    Line out = fadeLine(voice->length - voice->age, voice->fadeOut, -1.0F);
    Line release = fadeLine(voice->releaseEnd - voice->age, voice->releaseFade, -1.0F);
    for (int i = 0; i < BLOCK_FRAMES; i++) {
        envelope[i] = clampFloat(lineAt(out, i), 0.0F, clampFloat(lineAt(in, i), 0.0F, 1.0F));
    }
    if (voice->fadeShape == FADE_COSINE) {
        for (int i = 0; i < BLOCK_FRAMES; i++) {
            envelope[i] = cosineFade(envelope[i]);
        }
    }
    if (voiceIsReleased(voice)) {
        for (int i = 0; i < BLOCK_FRAMES; i++) {
            envelope[i] *= cosineFade(lineAt(release, i));
        }
    }
}

/* Nearly every block of a grain lies inside one fade, and needs no clamps. */
INLINE void drawFades(const Voice *voice, int frames, float *envelope) {
    double after = voice->age + frames;
    double outFrom = voice->length - voice->fadeOut;
    bool rises = after <= voice->fadeIn && after <= outFrom;
    bool falls = voice->age >= voice->fadeIn && voice->age >= outFrom;
    if ((rises || falls) && voice->fadeShape == FADE_COSINE && !voiceIsReleased(voice)) {
        float distance = (float)(rises ? voice->age : voice->length - voice->age);
        float slope = rises ? voice->riseSlope : voice->fallSlope;
        drawRise((Line){distance * fabsf(slope), slope}, envelope);
    } else {
        drawAnyFades(voice, envelope);
    }
}

/* NULL if the gain is 1 throughout. */
INLINE const float *envelopeOf(const Voice *voice, const VoiceBlock *block, int first, int frames,
                               float *scratch) {
    const float *gains = block->gains ? block->gains + first : NULL;
    bool fades = voice->age < voice->fadeIn || voiceIsReleased(voice) ||
                 voice->age + frames > voice->length - voice->fadeOut;
    if (fades) {
        drawFades(voice, frames, scratch);
    }
    for (int i = 0; block->fades && i < frames; i++) {
        block->fades[first + i] = fades ? scratch[i] : 1.0F;
    }
    if (!fades || block->fades) {
        return gains;
    }
    for (int i = 0; gains && i < frames; i++) {
        scratch[i] *= gains[i];
    }
    return scratch;
}

INLINE Motion motionOf(const Voice *voice, const float *speeds, int frames, double *scratch) {
    if (!speeds && voice->acceleration == 0.0) {
        return (Motion){stepOf(voice, voice->speed)};
    }
    for (int i = 0; i < frames; i++) {
        double speed = voice->speed + voice->acceleration * i;
        scratch[i] = stepOf(voice, speeds ? speed * speeds[i] : speed);
    }
    return (Motion){.steps = scratch};
}

/* Plays frames that all lie within the voice's life. */
INLINE void playFrames(Voice *voice, const VoiceBlock *block, int first, Mix *mix) {
    double steps[BLOCK_FRAMES];
    _Alignas(CACHE_LINE) float envelope[BLOCK_FRAMES];
    Motion motion =
        motionOf(voice, block->speeds ? block->speeds + first : NULL, mix->frames, steps);
    mix->envelope = envelopeOf(voice, block, first, mix->frames, envelope);
    if (voice->stretcher) {
        stretcherPlay(voice->stretcher, &voice->head, motion, voice->pitch, mix);
    } else if (voice->overlap.timescale != 1.0) {
        overlapPlay(&voice->overlap, &voice->head, motion, mix);
    } else {
        headPlay(&voice->head, motion, mix);
    }
    voice->speed += voice->acceleration * mix->frames;
    voice->age += mix->frames;
}

/* The length stands once the fade-out has begun, so that a change of speed cannot bend the fade. */
INLINE void followEdge(Voice *voice, const VoiceBlock *block, int first) {
    double warning = 0.0;
    if (voice->endsAtEdge && voice->age <= voice->length - voice->fadeOut) {
        double speed = voice->speed * (block->speeds ? block->speeds[first] : 1.0F);
        double step = stepOf(voice, speed);
        double toEdge = framesToEdge(voice, step);
        /* Before the interpolation reaches the edge. */
        warning = BLOCK_FRAMES + interpolationReach(block->interpolation, step) / fabs(step);
        if (voice->mayRingOut && step != 0.0 && toEdge <= warning + BLOCK_FRAMES) {
            planRingOut(voice, step < 0.0);
        }
        voice->length = voice->age + toEdge + voice->ringOut;
    }
    voice->steadyUntil = voice->length - (voice->mayRingOut && isfinite(warning) ? warning : 0.0);
}

INLINE Mix mixOf(const Voice *voice, const VoiceBlock *block) {
    return (Mix){.out = block->out,
                 .channels = block->channels,
                 .frames = block->frames,
                 .gains = {voice->gains[0], voice->gains[1]},
                 .replaces = block->replaces,
                 .interpolation = block->interpolation};
}

VECTORISED static bool playAnyBlock(Voice *voice, const VoiceBlock *block) {
    Mix mix = mixOf(voice, block);
    for (int i = 0; block->fades && i < block->frames; i++) {
        block->fades[i] = 0.0F;
    }
    int first = voice->age < 0.0 ? (int)fmin(ceil(-voice->age), block->frames) : 0;
    voice->age += first;
    if (!voiceIsActive(voice) || first == block->frames) {
        mixClear(&mix);
        return voiceIsActive(voice);
    }
    followEdge(voice, block, first);
    voice->riseSlope = (float)(1.0 / voice->fadeIn);
    voice->fallSlope = (float)(-1.0 / voice->fadeOut);
    double end = voice->length < voice->releaseEnd ? voice->length : voice->releaseEnd;
    int frames = (int)clampDouble(ceil(end - voice->age), 0.0, block->frames - first);
    if (frames < block->frames) {
        mixClear(&mix);
        mix = mixPart(&mix, first, frames);
    }
    if (frames > 0) {
        playFrames(voice, block, first, &mix);
    }
    bool isPlain =
        !voice->stretcher && voice->overlap.timescale == 1.0 && voice->acceleration == 0.0;
    voice->steadySpeed = isPlain && !block->speeds ? voice->speed : NAN;
    if (voice->age >= end) {
        voiceStop(voice);
    }
    return voiceIsActive(voice);
}

/* Most blocks lie wholly within a voice's life, at the speed of the last. */
VECTORISED bool voicePlay(Voice *voice, const VoiceBlock *block) {
    double after = voice->age + block->frames;
    if (!voiceIsActive(voice) || voice->speed != voice->steadySpeed || block->speeds ||
        after >= voice->steadyUntil || after >= voice->releaseEnd) {
        return playAnyBlock(voice, block);
    }
    _Alignas(CACHE_LINE) float envelope[BLOCK_FRAMES];
    Mix mix = mixOf(voice, block);
    mix.envelope = envelopeOf(voice, block, 0, block->frames, envelope);
    voice->age = after;
    headPlay(&voice->head, (Motion){limitStep(voice->speed * voice->stepPerSpeed)}, &mix);
    return true;
}
