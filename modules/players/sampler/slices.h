/* Plays a file's hits by number. */
#pragma once

#include "modules/players/sampler/hit.h"

/* [control] Narrows the sound to the hit that the event names, if any. False if the file's hits
 * are still being sought, so that the event cannot play. */
bool soundPickSlice(Sound *sound, const Controls *controls, Desk *desk, const Host *host);
