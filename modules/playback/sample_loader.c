/* SampleLoader: a playhead and a reader in one. */
#include "modules/playback/drive.h"
#include "modules/playback/sound.h"

enum { OUT_DRIVE = OUT_SOUND + 1 };
enum { P_SOUND = DRIVE_PARAM_COUNT };

static const PortInfo outputs[] = {SOUND_OUTPUT, DRIVE_OUTPUTS};

static const ParamInfo params[] = {
    DRIVE_PARAMS("A path, or the name of a sound in a bank."),
    SOUND_PARAMS("The transposition. Under varispeed it changes the speed too."),
};

static const ReadoutInfo readouts[] = {DRIVE_READOUTS, SOUND_READOUTS};

typedef struct {
    Drive drive;
    Reader reader;
} SampleLoader;

/* What each run of a block is played with. */
typedef struct {
    Reader *reader;
    Source source;
    Mix mix;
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
    return soundPrepare(setup, P_SOUND);
}

/* [audio], and [control] at the end. */
static void reset(void *state) {
    readerStop(&((SampleLoader *)state)->reader);
}

static void playRun(void *context, const Run *run, int first) {
    Playing *playing = context;
    Mix part = mixPart(&playing->mix, first, run->frames);
    readerPlay(playing->reader, &playing->source, run, &part);
}

/* [audio] */
static void processBlock(void *state, const Block *block) {
    SampleLoader *loader = state;
    Playing playing = {&loader->reader, soundSource(block, P_SOUND), soundMix(block, P_SOUND)};
    if (driveIsScrubbed(block)) {
        playing.source.stretcher = NULL;
    }
    bool stretched = playing.source.stretcher != NULL;
    DriveOptions options = {.firstOutput = OUT_DRIVE,
                            .pitch = stretched ? NULL : &block->param[P_SOUND + SOUND_PITCH],
                            .stretched = stretched,
                            .play = playRun,
                            .context = &playing};
    driveProcess(&loader->drive, block, &options);
}

const ModuleType sampleLoaderModule = {
    .name = "SampleLoader",
    .doc = "Plays and loops a sound file of any length, at any speed or in time with the song.",
    .family = "Players",
    .inputs = LIST_OF(driveInputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .methods = LIST_OF(driveMethods),
    .readouts = LIST_OF(readouts),
    .stateSize = sizeof(SampleLoader),
    .destroy = reset,
    .prepare = prepare,
    .outputChannels = soundChannels,
    .reset = reset,
    .setTimingInfo = driveSetTiming,
    .handleEvent = driveHandleEvent,
    .processBlock = processBlock,
};
