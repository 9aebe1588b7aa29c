/* Adds cables into their inlets' sums. */
#pragma once

#include "core/graph/audio/plan.h"

/* [control] Sets `alike` in sends that will run in this order. */
void sendsJoin(Send *sends, Send *end);

/* [audio] */
void sendsRun(const Send *sends, const Send *end, const Slice *slice);

/* [audio] Starts the cable towards the send's gain, unless an earlier plan has. */
void sendBeginFade(const Send *send, int64_t frame, double sampleRate);
