/* For tests of oscillators, filters and shapers. */
#pragma once

#include "core/base/error.h"
#include "tests/support/audio.h"

/* Renders a mono patch written with printf's formats. */
PRINTF_LIKE(2) Signal renderMono(double seconds, const char *format, ...);

/* The loudest alias under `belowHz` of a tone's harmonics, in dB against an amplitude of 1. */
double worstAlias(Signal tone, double fundamental, double belowHz);
