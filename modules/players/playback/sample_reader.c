/* SampleReader: the half of SampleLoader that sounds, driven by a position cable. */
#include "modules/players/playback/sound.h"

enum { IN_HEAD };
enum { P_FILE, P_SOUND };

static const PortInfo inputs[] = {
    [IN_HEAD] = {"head", "The playhead to follow. It counts in seconds, so any files stay in lock.",
                 PORT_POSITION},
};

static const PortInfo outputs[] = {SOUND_OUTPUT};

static const ParamInfo params[] = {
    [P_FILE] = {"file", "A path, or the name of a sound in a bank.", PARAM_TEXT, .structural = true,
                .load = loadSampleParam},
    SOUND_PARAMS("The transposition, except under varispeed."),
};

static const ReadoutInfo readouts[] = {
    {"duration", "The file's length.", "s", .derive = soundDuration},
    SOUND_READOUTS,
};

/* [control] */
static void *prepare(const Setup *setup, Error *error) {
    (void)error;
    return soundPrepare(setup, P_SOUND);
}

/* [audio], and [control] at the end. */
static void reset(void *state) {
    readerStop(state);
}

/* Rubber Band could not stay in lock with a head that is slower or faster than it can play. */
static bool canStretch(const Run *run, double sampleRate) {
    double speed = motionStep(run->motion, 0) * sampleRate / run->rate;
    return fabs(stretchableSpeed(speed) - speed) < SAME_PLACE;
}

/* [audio] */
static void processBlock(void *state, const Block *block) {
    const Source chosen = soundSource(block, P_SOUND);
    const Mix mix = soundMix(block, P_SOUND);
    Run run = {0};
    for (int first = 0; first < block->frames; first += run.frames) {
        double steps[BLOCK_FRAMES];
        Source source = chosen;
        run = cableRead(block->in[IN_HEAD], first, block->frames, steps);
        if (run.rate == 0.0F) {
            run.jumpFade = (float)(LOOP_FADE_SECONDS * block->sampleRate); /* unplugged */
        } else if (source.sample) {
            if (source.stretcher && run.sounding && !canStretch(&run, block->sampleRate)) {
                remark(block->remarks, "plays by varispeed while its head's speed is outside "
                                       "Rubber Band's 0.25 to 4");
            }
            source.stretcher = canStretch(&run, block->sampleRate) ? source.stretcher : NULL;
            run = runAtRate(run, source.sample->sampleRate, steps);
        }
        Mix part = mixPart(&mix, first, run.frames);
        readerPlay(state, &source, &run, &part);
    }
}

const ModuleType sampleReaderModule = {
    .name = "SampleReader",
    .doc = "Plays a file wherever a playhead is, with its loops and crossfades.",
    .family = "Players",
    .inputs = LIST_OF(inputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .readouts = LIST_OF(readouts),
    .stateSize = sizeof(Reader),
    .destroy = reset,
    .prepare = prepare,
    .outputChannels = soundChannels,
    .reset = reset,
    .processBlock = processBlock,
};
