/* Adds cables into their inlets' sums. */
#pragma once

#include "core/graph/audio/plan.h"

/* [audio] */
void sendsRun(const Send *sends, const Send *end, const Slice *slice);

/* [audio] Starts the cable towards the send's gain, unless an earlier plan has. */
void sendBeginFade(const Send *send, int64_t frame, double sampleRate);
