/* A sound file that stands in for a device's input during a render. After its end, silence. */
#pragma once

#include "core/graph/audio/engine.h"

typedef struct InputFile InputFile;

InputFile *inputFileOpen(const char *path, double sampleRate, Error *error);
int inputFileChannels(const InputFile *input);

/* Gives the engine what it hears in its next block. Once for each block. */
void inputFileFeed(InputFile *input, Engine *engine);

void inputFileClose(InputFile *input);
