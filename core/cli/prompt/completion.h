/* Tab completion at the prompt. */
#pragma once

#include "core/live/live.h"

/* Gives readline the session's words. */
void completionOpen(Live *live);
