/* The controls of a playhead, which SampleLoader and Playhead share. Each begins its lists with
 * the entries here, so the numbers are the same in both. */
#pragma once

#include "core/graph/contract/latch.h"
#include "core/graph/contract/module.h"
#include "core/voice/playhead.h"
#include "modules/players/playback/sound.h"

enum { IN_TRIGGER };
enum { M_TRIGGER, M_SEEK, DECK_METHOD_COUNT };
enum { R_POSITION, R_PLAYING, R_DURATION, DECK_READOUT_COUNT };
enum {
    P_FILE,
    P_SPEED,
    P_LOOP,
    P_FROM,
    P_TO,
    P_CUE,
    P_FADE,
    P_SCRUB,
    P_SYNC,
    P_SYNC_MODE,
    P_SOURCE_BPM,
    P_BEATS,
    P_AUTO_TEMPO,
    DECK_PARAM_COUNT,
};

/* These outputs follow one another, from wherever a module puts the first. */
enum { DECK_OUT_HEAD, DECK_OUT_POSITION, DECK_OUT_PLAYING, DECK_OUT_DONE, DECK_OUT_COUNT };

extern const char *const syncModeChoices[];
extern const PortInfo deckInputs[1];
extern const MethodInfo deckMethods[DECK_METHOD_COUNT];

/* clang-format off */
#define TIME_PARAM .unit = "s", .max = LATEST_TIME, .instant = true

#define DECK_PARAMS(fileDoc)                                                                      \
    [P_FILE] = {"file", fileDoc, PARAM_TEXT, .structural = true, .load = loadSampleParam},         \
    [P_SPEED] = {"speed", "2 is twice as fast, and negative is backwards.",                        \
                 .min = -MAX_SPEED, .max = MAX_SPEED, .initial = 1},                               \
    [P_LOOP] = {"loop", "Whether the range repeats. If not, the head parks at its edge.",          \
                PARAM_SWITCH, .initial = 1},                                                       \
    [P_FROM] = {"from", "Where the range starts.", TIME_PARAM},                                    \
    [P_TO] = {"to", "Where the range ends. At or before `from`, it is the file's end.",            \
              TIME_PARAM},                                                                         \
    [P_CUE] = {"cue", "Where play and triggers start. Setting it jumps there.", TIME_PARAM,        \
               .optional = true, .structural = true},                                              \
    [P_FADE] = {"fade", "The crossfade of loops, jumps and stops; at most half the range.",        \
                PARAM_NUMBER, .unit = "s", .max = 60, .initial = LOOP_FADE_SECONDS},               \
    [P_SCRUB] = {"scrub", "While it is set or patched, the head chases this position.",            \
                 TIME_PARAM, .optional = true},                                                    \
    [P_SYNC] = SYNC_PARAM,                                                                         \
    [P_SYNC_MODE] = {"sync_mode", "When synced, relative follows the song round the range, and "   \
                     "absolute follows it once through the whole file.",                           \
                     PARAM_CHOICE, .choices = syncModeChoices},                                    \
    [P_SOURCE_BPM] = SOURCE_BPM_PARAM,                                                             \
    [P_BEATS] = {"beats", "Syncs by fitting the range to this many beats.", PARAM_NUMBER,          \
                 .unit = "beats", .min = 1e-3, .max = 1e6, .optional = true},                      \
    [P_AUTO_TEMPO] = {"auto_tempo", "Syncs to the file's detected tempo, in place of source_bpm.", \
                      PARAM_SWITCH, .structural = true}

#define DECK_OUTPUTS                                                                              \
    {"head", "The playhead, for SampleReader, HeadOffset and HeadMark.", PORT_POSITION},           \
    {"position", "The position in seconds, to a signal's precision.", .channels = 1},              \
    {"playing", "1 while the head runs, else 0.", .channels = 1},                                  \
    {"done", "A trigger when the head parks at an edge.", .channels = 1}

#define DECK_READOUTS                                                                             \
    [R_POSITION] = {"position", "Where the head is in the file.", "s"},                            \
    [R_PLAYING] = {"playing", "Whether the head is running.", .isSwitch = true},                   \
    [R_DURATION] = {"duration", "The file's length.", "s", .derive = soundDuration}
/* clang-format on */

/* What the transport has been doing. */
typedef struct {
    double bpm, beats, beatsPerFrame;
    unsigned stops;
    bool playing;
    bool nearsWrap;
    bool jumped, stopped; /* since the last block */
    double loopFrom, loopTo;
} Song;

typedef struct {
    bool cruising;     /* the head runs at one step, and will until a control or the song changes */
    bool hasLeftStart; /* until then, the start follows the cue and the direction */
    bool hasRequest, triggerHigh;
    int doneFrames;
    Song song;
    double rate; /* of the playhead's frames */
    Playhead playhead;
    const Sample *sample; /* only to tell when it changes */
    double request;       /* a time to seek, or NaN for a trigger */
    Latch speed, pitch;
    double beats;      /* as the parameter last was */
    bool isOffBeat;    /* a synced loop has been moved or resized, and is yet to be put back */
    double lastStep;   /* of the last run that was not scrubbed */
    double scrubShare; /* how far `scrub` has taken over from that step, from 0 to 1 */
} Deck;

/* How a module differs from the bare controls. */
typedef struct {
    int firstOutput;
    const Param *pitch; /* optional, in semitones */
    bool keepsPitch;    /* else the pitch multiplies the speed */
    bool stretched;     /* so that speeds are held to what Rubber Band can play */

    /* Optional; hears each run, which begins `first` frames into the block. */
    void (*play)(void *context, const Run *run, int first);
    void *context;
} DeckOptions;

/* [control] For ModuleType.prepare: sets about detecting the tempo, if that is asked for. */
void deckDetectTempo(const Setup *setup);

/* [audio] A module whose state begins with a Deck can use the first two as its callbacks. */
void deckSetTiming(void *state, const TransportState *transport);
void deckHandleEvent(void *state, const Event *event, const Block *block);
void deckProcess(Deck *deck, const Block *block, const DeckOptions *options);

/* Whether the module may move the head by itself in this block, with deckCruiseTo, provided that
 * no parameter is modulated in it or was in the last. */
INLINE bool deckCruises(const Deck *deck, const Block *block, int firstOutput) {
    return deck->cruising && !block->anyChanged && block->outputsUsed >> firstOutput == 0 &&
           !inputIsPlugged(block, IN_TRIGGER);
}

INLINE void deckCruiseTo(Deck *deck, const Block *block, Position at) {
    deck->playhead.at = at;
    publish(block, R_POSITION, positionFrames(at) / deck->rate);
}

INLINE bool deckIsScrubbed(const Block *block) {
    return !isnan(block->param[P_SCRUB].value);
}
