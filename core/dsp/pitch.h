/* Notes are MIDI numbers: 60 is middle C, and 69 is the A of 440 Hz. */
#pragma once

#include "core/dsp/dsp.h"

/* Far outside hearing, yet finite. */
#define FARTHEST_NOTE 256.0

INLINE double noteToHz(double note) {
    return 440.0 * semitonesToRatio(clampDouble(note, -FARTHEST_NOTE, FARTHEST_NOTE) - 69.0);
}
