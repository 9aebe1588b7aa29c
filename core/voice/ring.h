/* What a jump needs when a crossfade would blunt a hit, or let one through: a way to find the hit,
 * and a stand-in for the sound that leads up to it. All [audio]. */
#pragma once

#include "core/voice/head.h"

/* In frames. A jump that is rounded to a frame may fall just inside its hit. */
enum { HIT_JUST_BEGUN = 2 };

/* A sound as it would go on if nothing new happened in it. Zeroed, it is silent. */
typedef struct {
    int channels;
    float level, fall;     /* from 1 to 0; and how much of that goes by in a frame */
    double distance, step; /* past the last frame that it was fitted to */
    Ringing ringing[MAX_CHANNELS];
} Ring;

/* Whether a hit begins within `frames` output frames of the head. If so, `lead` is how many of the
 * sample's frames the head is already into it, which is 0 unless it has only just begun. */
bool hitIsAhead(Head *head, double step, double frames, int *lead);

/* Carries on what the head has been playing, up to `lead` frames ago. */
Ring ringAfter(Head *head, double step, int lead);

/* The same for sound that has been heard: `count` frames, in channels that lie `count` apart. */
Ring ringAfterSound(const float *sound, int channels, int count);

/* Cancels the step with which the head's sound would start, and lets go over `fade` frames. Added
 * to that sound, it fades in what was already ringing there, and leaves a hit whole. */
Ring ringAgainst(Head *head, double step, int lead, float fade);

/* Adds to the mix. */
void ringPlay(Ring *ring, const Mix *mix);
