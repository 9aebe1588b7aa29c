/* The frame on which a hit begins. All [worker]. */
#pragma once

#include "core/sample/sample.h"

/* Looks within about a hundredth of a second of `near`, and not before `earliest`. */
int64_t attackFind(const Sample *sample, int64_t near, int64_t earliest);

/* As sampleFetch(), but the file's start follows its end, as it does in a loop. */
void fetchLooped(const Sample *sample, int64_t first, int count, float *const *planes);
