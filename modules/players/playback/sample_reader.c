/* SampleReader: the half of SampleLoader that sounds, driven by a position cable. */
#include "modules/players/playback/address.h"
#include "modules/players/playback/sound.h"

enum { IN_HEAD };
enum { P_FILE, P_LOOP, P_OFFSET, P_SOUND };

static const PortInfo inputs[] = {
    [IN_HEAD] = {"head", "The playhead to follow. It counts in seconds, so any files stay in lock.",
                 PORT_POSITION},
};

static const PortInfo outputs[] = {SOUND_OUTPUT};

static const ParamInfo params[] = {
    [P_FILE] = {"file", "A path, or the name of a sound in a bank.", PARAM_TEXT, .structural = true,
                .load = loadSampleParam},
    [P_LOOP] = {"loop",
                "Whether a head that is beyond the file wraps round it. If not, it is silent.",
                PARAM_SWITCH},
    [P_OFFSET] = {"offset", "Added to the head, frame by frame. With no head, it is the position.",
                  .unit = "s", .min = -LATEST_TIME, .max = LATEST_TIME, .instant = true},
    SOUND_PARAMS("The transposition, except under varispeed."),
};

static const ReadoutInfo readouts[] = {
    {"duration", "The file's length.", "s", .derive = soundDuration},
    SOUND_READOUTS,
};

typedef struct {
    Address address;
    Reader reader;
} SampleReader;

/* [control] */
static void *prepare(const Setup *setup, Error *error) {
    (void)error;
    return soundPrepare(setup, P_SOUND);
}

/* [audio], and [control] at the end. */
static void reset(void *state) {
    readerStop(&((SampleReader *)state)->reader);
}

/* Rubber Band could not stay in lock with a head that is slower or faster than it can play. */
static bool canStretch(const Run *run, double sampleRate) {
    double speed = motionStep(run->motion, 0) * sampleRate / run->rate;
    return fabs(stretchableSpeed(speed) - speed) < SAME_PLACE;
}

/* `slides` may be NULL. */
static void playCable(Reader *reader, const Block *block, const float *cable,
                      const double *slides) {
    const Source chosen = soundSource(block, P_SOUND);
    const Mix mix = soundMix(block, P_SOUND);
    Run run = {0};
    for (int first = 0; first < block->frames; first += run.frames) {
        double steps[BLOCK_FRAMES];
        Source source = chosen;
        run = cableRead(cable, first, block->frames, steps);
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
        if (slides) {
            readerSlide(reader, slides[first]);
        }
        readerPlay(reader, &source, &run, &part);
    }
}

/* [audio] */
static void processBlock(void *state, const Block *block) {
    SampleReader *self = state;
    AddressSource source = {paramLoaded(block, P_FILE), block->in[IN_HEAD], &block->param[P_OFFSET],
                            paramOn(block, P_LOOP)};
    if (addressIsOfHead(&source, block)) {
        self->address = (Address){0};
        playCable(&self->reader, block, source.head, NULL);
    } else {
        Addresses found;
        addressFind(&self->address, &source, block, &found);
        playCable(&self->reader, block, found.cable, found.slides);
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
    .stateSize = sizeof(SampleReader),
    .destroy = reset,
    .prepare = prepare,
    .outputChannels = soundChannels,
    .reset = reset,
    .processBlock = processBlock,
};
