/* SampleLoader: a playhead and a reader in one. */
#include "modules/players/playback/deck.h"
#include "modules/players/playback/sound.h"

enum { OUT_DECK = OUT_SOUND + 1 };
enum { P_SOUND = DECK_PARAM_COUNT };

static const PortInfo outputs[] = {SOUND_OUTPUT, DECK_OUTPUTS};

static const ParamInfo params[] = {
    DECK_PARAMS("A path, or the name of a sound in a bank."),
    SOUND_PARAMS("The transposition. Under varispeed it changes the speed too."),
};

static const ReadoutInfo readouts[] = {DECK_READOUTS, SOUND_READOUTS};

typedef struct {
    Deck deck;
    float gain; /* these two as they were in the last block */
    Interpolation interpolation;
    Reader reader;
} SampleLoader;

/* What each run of a block is played with. */
typedef struct {
    Reader *reader;
    Source source;
    Mix mix;
    const Deck *deck;
    const Param *pitch;
} Playing;

/* [control] Fetches where a streamed file will start. */
static void *prepare(const Setup *setup, Error *error) {
    (void)error;
    const Sample *sample = valueLoaded(setup->params[P_FILE]);
    const int places[] = {P_FROM, P_TO, P_CUE};
    for (int i = 0; sample && sample->stream && i < COUNT_OF(places); i++) {
        double seconds = setup->params[places[i]].number;
        if (places[i] == P_TO && seconds <= setup->params[P_FROM].number) {
            seconds = sampleDuration(sample);
        }
        if (!isnan(seconds)) {
            sampleWarm(sample, (int64_t)(seconds * sample->sampleRate));
        }
    }
    deckDetectTempo(setup);
    return soundPrepare(setup, P_SOUND);
}

/* [audio], and [control] at the end. */
static void reset(void *state) {
    SampleLoader *loader = state;
    readerStop(&loader->reader);
    loader->deck.cruising = false;
}

static void playRun(void *context, const Run *run, int first) {
    Playing *playing = context;
    Mix part = mixPart(&playing->mix, first, run->frames);
    if (playing->deck->pitch.skipsGlide) {
        playing->source.pitch = playing->pitch->target;
    }
    readerPlay(playing->reader, &playing->source, run, &part);
}

INLINE bool isModulated(const Block *block) {
    const Param *param = block->param;
    return param[P_SPEED].frames || param[P_FROM].frames || param[P_TO].frames ||
           param[P_SCRUB].frames || param[P_SOUND + SOUND_GAIN].frames ||
           param[P_SOUND + SOUND_PITCH].frames;
}

/* Most blocks only go straight on, and hundreds of loaders have no time to do more. */
INLINE bool cruise(SampleLoader *loader, const Block *block) {
    Layer *layer = &loader->reader.current;
    Mix mix = {.out = block->out[OUT_SOUND],
               .channels = block->outChannels[OUT_SOUND],
               .frames = block->frames,
               .gains = {loader->gain, loader->gain},
               .replaces = true,
               .interpolation = loader->interpolation};
    if (!deckCruises(&loader->deck, block, OUT_DECK) || isModulated(block)) {
        return false;
    }
    bool played = layer->source.sliceRate > 0.0 ? readerSliceOn(&loader->reader, &mix)
                                                : headPlayPlain(&layer->head, layer->step, &mix);
    if (!played) {
        return false;
    }
    deckCruiseTo(&loader->deck, block, layer->head.at);
    return true;
}

static void steerAndPlay(SampleLoader *loader, const Block *block) {
    Playing playing = {&loader->reader, soundSource(block, P_SOUND), soundMix(block, P_SOUND),
                       &loader->deck, &block->param[P_SOUND + SOUND_PITCH]};
    if (deckIsScrubbed(block)) {
        playing.source.stretcher = NULL;
        playing.source.sliceRate = 0.0;
    }
    bool keepsPitch = sourceKeepsPitch(&playing.source);
    DeckOptions options = {.firstOutput = OUT_DECK,
                           .pitch = playing.pitch,
                           .keepsPitch = keepsPitch,
                           .stretched = playing.source.stretcher != NULL,
                           .play = playRun,
                           .context = &playing};
    deckProcess(&loader->deck, block, &options);
    loader->deck.cruising &=
        !isModulated(block) && readerIsSettled(&loader->reader, &loader->deck.playhead.region);
    loader->gain = playing.mix.gains[0];
    loader->interpolation = playing.mix.interpolation;
}

/* [audio] */
static void processBlock(void *state, const Block *block) {
    if (!cruise(state, block)) {
        steerAndPlay(state, block);
    }
}

INLINE void prefetch(const SampleLoader *loader) {
    const Layer *layer = &loader->reader.current;
    if (loader->deck.cruising && layer->source.sliceRate > 0.0) {
        slicerPrefetch(&layer->slicer, &layer->head);
    } else if (loader->deck.cruising) {
        headPrefetch(&layer->head, layer->step);
    }
}

/* [audio] The same, while the sound of the loaders that come next is fetched into the cache. */
static void processBatch(void *const *states, const Block *const *blocks, int count) {
    for (int i = -PREFETCH_AHEAD; i < count; i++) {
        if (i + PREFETCH_AHEAD < count) {
            prefetch(states[i + PREFETCH_AHEAD]);
        }
        if (i >= 0) {
            processBlock(states[i], blocks[i]);
        }
    }
}

const ModuleType sampleLoaderModule = {
    .name = "SampleLoader",
    .doc = "Plays and loops a sound file of any length, at any speed or in time with the song.",
    .family = "Players",
    .inputs = LIST_OF(deckInputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .methods = LIST_OF(deckMethods),
    .readouts = LIST_OF(readouts),
    .stateSize = sizeof(SampleLoader),
    .destroy = reset,
    .prepare = prepare,
    .outputChannels = soundChannels,
    .reset = reset,
    .setTimingInfo = deckSetTiming,
    .handleEvent = deckHandleEvent,
    .processBlock = processBlock,
    .processBatch = processBatch,
};
