/* Finds the sound in a file, and mends, in a view of it, what a decoder would refuse, stumble over
 * or leave out. Never on the audio thread. */
#pragma once

#include "core/sample/formats/file_view.h"
#include "core/sample/formats/findings.h"

/* Narrows the view to what lies between the file's ID3 and APE tags. */
void repairSkipTags(FileView *view);

/* Mends a view that starts with one of the common containers, and gives whether it does. */
bool repairContainer(FileView *view, Findings *findings);

/* Moves the view on to the first common container near its start, if there is one. */
bool repairSkipJunk(FileView *view);
