/* The controls of a reader, which SampleLoader and SampleReader share. In both, the file is the
 * first parameter and the sound the first output. */
#pragma once

#include "core/graph/contract/module.h"
#include "core/voice/reader.h"
#include "core/voice/speed.h"

enum { OUT_SOUND };

/* These parameters follow one another, from wherever a module puts the first. */
enum { SOUND_GAIN, SOUND_PITCH, SOUND_INTERPOLATION, SOUND_ENGINE, SOUND_QUALITY };

extern const char *const readerEngineChoices[];
extern const char *const stretchQualityChoices[];

/* [control] */
double soundDuration(const Setup *setup);
double soundSampleRate(const Setup *setup);
double soundFileBpm(const Setup *setup);
double soundFileBeats(const Setup *setup);
double soundFileLoopFrom(const Setup *setup);
double soundFileLoopTo(const Setup *setup);
double soundDetectedBpm(const Setup *setup);
double soundDetectedBeats(const Setup *setup);
double soundHitCount(const Setup *setup);
double soundHitTime(const Setup *setup, int index);

/* clang-format off */
#define SOUND_OUTPUT {"output", "The sound, with as many channels as the file."}

#define SOUND_PARAMS(pitchDoc)                                                                     \
    {"gain", "The level, as a factor.", .max = 16, .initial = 1},                                  \
    {"pitch", pitchDoc, .unit = "semitones", .min = -MAX_PITCH, .max = MAX_PITCH},                 \
    INTERPOLATION_PARAM,                                                                           \
    {"engine", "Varispeed ties pitch to speed, like tape. Rubber Band keeps them apart, and so "   \
     "does slice, which moves each hit.", PARAM_CHOICE, .choices = readerEngineChoices,            \
     .structural = true},                                                                          \
    {"stretch", "Rubber Band's setting. Cheaper takes half the time, and is rougher in the bass.", \
     PARAM_CHOICE, .choices = stretchQualityChoices, .structural = true}

#define SOUND_READOUTS                                                                             \
    {"sample_rate", "The file's own sample rate.", "Hz", .derive = soundSampleRate},               \
    {"file_bpm", "The tempo stored in the file, or nil.", "BPM", .derive = soundFileBpm},          \
    {"file_beats", "The length in beats stored in the file, or nil.", "beats",                     \
     .derive = soundFileBeats},                                                                    \
    {"file_loop_from", "The start of the loop stored in the file, or nil.", "s",                   \
     .derive = soundFileLoopFrom},                                                                 \
    {"file_loop_to", "The end of the loop stored in the file, or nil.", "s",                       \
     .derive = soundFileLoopTo},                                                                   \
    {"detected_bpm", "The tempo by the file's tag, name or hits; nil if there is no telling.",     \
     "BPM", .derive = soundDetectedBpm},                                                           \
    {"detected_beats", "The file's length at that tempo, or nil.", "beats",                        \
     .derive = soundDetectedBeats},                                                                \
    {"hits", "A list of the times at which the file's hits begin.", "s", .derive = soundHitCount,  \
     .item = soundHitTime}
/* clang-format on */

/* [control] For ModuleType.prepare; `first` is the index of the first of SOUND_PARAMS. */
void *soundPrepare(const Setup *setup, int first);
int soundChannels(const Setup *setup, int port, const uint8_t *inChannels);

/* [audio] What the block's parameters ask for. */
Source soundSource(const Block *block, int first);
Mix soundMix(const Block *block, int first);
