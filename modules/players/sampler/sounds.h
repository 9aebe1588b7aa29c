/* Finds a Sampler's sounds by name: in its own banks, then the library's, then among the synth
 * sounds. An unknown name is a warning, given once. All [control]. */
#pragma once

#include "modules/players/sampler/hit.h"

/* Its sample is a new reference, or NULL if there is nothing to play. */
Sound soundOpen(Desk *desk, const Host *host, const char *name, int n);

/* Decodes a bank and keeps it; with no name, every bank. */
void soundsPreload(Desk *desk, const Host *host, const char *name);
