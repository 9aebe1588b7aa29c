/* Mends, in a view of the file, the damage that libsndfile would refuse or stumble over. */
#pragma once

#include "core/sample/file_view.h"

/* [not audio] Gives whether the file was found to end before it should. */
bool repairView(FileView *view);
