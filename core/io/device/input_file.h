/* A sound file that stands in for a device's input. After its end, silence. */
#pragma once

#include "core/graph/audio/engine.h"

typedef struct InputFile InputFile;

/* Only `offline` does feeding wait for the disk. */
InputFile *inputFileOpen(const char *path, double sampleRate, bool offline, Error *error);
int inputFileChannels(const InputFile *input);

/* [audio] Gives the engine what it hears in its next block. Once for each block. */
void inputFileFeed(InputFile *input, Engine *engine);

void inputFileClose(InputFile *input);
