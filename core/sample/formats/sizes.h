/* Mends the sizes in formats that state how many bytes of sound they hold. A writer that was
 * killed leaves them too small, and one that wrote to a pipe could not know them. */
#pragma once

#include "core/sample/formats/file_view.h"
#include "core/sample/formats/findings.h"

Findings sizesMendWave(FileView *view);
Findings sizesMendRf64(FileView *view);
Findings sizesMendWave64(FileView *view);
Findings sizesMendAiff(FileView *view);
Findings sizesMendSvx(FileView *view);
Findings sizesMendCaf(FileView *view);
Findings sizesMendAu(FileView *view);
