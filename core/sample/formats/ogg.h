/* Ends the view of an Ogg file with the last whole page of its first stream. Anything else there
 * hides the length, and half a page makes an Opus seek loop for ever. */
#pragma once

#include "core/sample/formats/file_view.h"
#include "core/sample/formats/findings.h"

Findings oggMend(FileView *view);
