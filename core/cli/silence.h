/* Warnings about a patch that makes no sound, with the likely cause. */
#pragma once

#include "core/session/session.h"

typedef enum { SILENCE_AT_LOAD, SILENCE_AT_CHECK, SILENCE_AFTER_RENDER } SilenceOccasion;

/* [control] After a render, it takes the silence as a fact. Otherwise it may find nothing. */
void warnOfSilence(Session *session, SilenceOccasion occasion);
