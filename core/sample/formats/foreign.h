/* Common formats that no decoder of ours reads. */
#pragma once

#include "core/sample/formats/file_view.h"

/* Such as "an M4A (MP4) file"; or NULL if the view starts like none of them. */
const char *foreignFormatOf(FileView *view);
