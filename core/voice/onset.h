/* For a voice that takes over from another sound, or that may begin in the middle of one. */
#pragma once

#include "core/voice/voice.h"

/* [audio] Fades in a voice that has just been started, if it would click and is not a hit. */
static inline void voiceSoftenOnset(Voice *voice, double fade) {
    Tape *tape = &voice->head.tape;
    bool backwards = voice->speed < 0.0;
    if (tapeIsCut(tape, backwards) && (backwards || !tapeStartsWithAttack(tape))) {
        voice->fadeIn = fade;
    }
}
