/* Whether the control thread may wait for the disk. It may until a device begins to play; from then
 * on, whatever it waits for holds up the music. Not for the audio thread. */
#pragma once

#include <stdbool.h>

/* Around each session's playing. */
void hurryBegin(void);
void hurryEnd(void);

bool inHurry(void);

/* In a hurry, small jobs are still done on the spot, as long as they add up to little. */
bool hurryHasTime(void);
void hurrySpend(double seconds);
