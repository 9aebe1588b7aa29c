#include "modules/players/playback/sound.h"

#include "core/sample/analysis/analysis.h"
#include "modules/players/playback/stretching.h"

enum { P_FILE };

const char *const readerEngineChoices[] = {"varispeed", "rubberband", "slice", NULL};
const char *const stretchQualityChoices[] = {"finer", "cheaper", NULL};

/* Once made, a stretcher is kept while varispeed plays, since it is slow to make again. */
typedef struct {
    Shared shared;
    Stretcher *stretcher;
} Resource;

static Sample *sampleOf(const Setup *setup) {
    return valueLoaded(setup->params[P_FILE]);
}

double soundDuration(const Setup *setup) {
    return sampleOf(setup) ? sampleDuration(sampleOf(setup)) : NAN;
}

double soundSampleRate(const Setup *setup) {
    return sampleOf(setup) ? sampleOf(setup)->sampleRate : NAN;
}

double soundFileBpm(const Setup *setup) {
    return sampleOf(setup) ? sampleOf(setup)->bpm : NAN;
}

double soundFileBeats(const Setup *setup) {
    return sampleOf(setup) ? sampleOf(setup)->beats : NAN;
}

double soundFileLoopFrom(const Setup *setup) {
    return sampleOf(setup) ? sampleOf(setup)->loopFrom : NAN;
}

double soundFileLoopTo(const Setup *setup) {
    return sampleOf(setup) ? sampleOf(setup)->loopTo : NAN;
}

static Tempo tempoOf(const Setup *setup) {
    Sample *sample = sampleOf(setup);
    return sample ? sampleDetectTempo(sample, patienceOfQuestion(setup->host->offline)) : NO_TEMPO;
}

double soundDetectedBpm(const Setup *setup) {
    return tempoOf(setup).bpm;
}

double soundDetectedBeats(const Setup *setup) {
    return tempoOf(setup).beats;
}

double soundHitCount(const Setup *setup) {
    Sample *sample = sampleOf(setup);
    const Analysis *analysis =
        sample ? sampleAnalyse(sample, patienceOfQuestion(setup->host->offline)) : NULL;
    return analysis ? (double)analysis->hits.onsets.count : NAN;
}

double soundHitTime(const Setup *setup, int index) {
    const Sample *sample = sampleOf(setup);
    return (double)sampleAnalysis(sample)->hits.onsets.items[index].frame / sample->sampleRate;
}

static void destroyResource(void *object) {
    Resource *resource = object;
    release(resource->stretcher);
}

void *soundPrepare(const Setup *setup, int first) {
    interpolateInit();
    const Sample *sample = sampleOf(setup);
    const Resource *old = setup->resource;
    Resource *resource = sharedCreate(sizeof *resource, destroyResource);
    TimePitchQuality quality = (TimePitchQuality)setup->params[first + SOUND_QUALITY].number;
    if (sample && old && old->stretcher && old->stretcher->quality == quality &&
        old->stretcher->channels == sample->channels) {
        resource->stretcher = retain(old->stretcher);
    } else if (sample && setup->params[first + SOUND_ENGINE].number == ENGINE_RUBBERBAND) {
        resource->stretcher = stretcherFor(setup->host, sample->channels, quality);
    }
    if (sample && setup->params[first + SOUND_ENGINE].number == ENGINE_SLICE) {
        sampleAnalyse(sampleOf(setup), patienceOfSound(setup->host->offline));
    }
    return resource;
}

int soundChannels(const Setup *setup, int port, const uint8_t *inChannels) {
    (void)inChannels;
    return port == OUT_SOUND && sampleOf(setup) ? sampleOf(setup)->channels : 1;
}

Source soundSource(const Block *block, int first) {
    const Resource *resource = block->resource;
    bool stretched = paramInt(block, first + SOUND_ENGINE) == ENGINE_RUBBERBAND;
    bool sliced = paramInt(block, first + SOUND_ENGINE) == ENGINE_SLICE;
    if (stretched && resource->stretcher) {
        remarkIfUnstretched(block, resource->stretcher);
    }
    return (Source){paramLoaded(block, P_FILE), stretched ? resource->stretcher : NULL,
                    block->param[first + SOUND_PITCH].value, sliced ? block->sampleRate : 0.0};
}

Mix soundMix(const Block *block, int first) {
    const Param *gain = &block->param[first + SOUND_GAIN];
    float steady = gain->frames ? 1.0F : (float)gain->value;
    return (Mix){.out = block->out[OUT_SOUND],
                 .channels = block->outChannels[OUT_SOUND],
                 .frames = block->frames,
                 .gains = {steady, steady},
                 .envelope = gain->frames,
                 .replaces = true,
                 .interpolation = (Interpolation)paramInt(block, first + SOUND_INTERPOLATION)};
}
