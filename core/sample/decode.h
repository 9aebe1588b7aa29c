/* Turns a file into a Sample: decoded whole if it is small, and streamed otherwise. */
#pragma once

#include "core/base/error.h"
#include "core/sample/sample.h"

/* [control] A damaged file gives what it has, with a warning. `offline` makes a stream wait for
 * the disk. */
Sample *decodeFile(const char *path, bool offline, Error *error);
