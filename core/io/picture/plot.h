/* Draws a labelled waveform and spectrogram with cairo. */
#pragma once

#include "core/base/error.h"
#include "core/io/picture/overview.h"

/* Finishes the overview, and writes it as a PNG to an open file. */
bool plotWrite(Overview *overview, const char *title, int file, Error *error);
