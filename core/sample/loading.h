/* Decodes a whole file into memory, from start to end, so that it has the same samples whenever and
 * wherever that is done. What cannot be read is silent, with a warning. */
#pragma once

#include "core/sample/reader.h"

/* [not audio] Fills a sample that is in memory. Gives false if not one frame could be read. */
bool loadNow(Sample *sample, SoundReader *reader);

/* [not audio] Moves a streamed sample into memory as an errand, which owns the reader. It gives up
 * once nobody else holds the sample. */
void loadInBackground(Sample *sample, SoundReader *reader);
