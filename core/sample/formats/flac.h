/* Checks a FLAC file's length against the header of its last block, which is much quicker than
 * decoding. A length that is missing or too small is mended. */
#pragma once

#include "core/sample/formats/file_view.h"
#include "core/sample/formats/findings.h"

Findings flacMend(FileView *view);
