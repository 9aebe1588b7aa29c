/* A Sampler's keys. Each has its Hit made ahead of time, so that playing one takes no more than a
 * copy and its velocity. */
#pragma once

#include "core/graph/contract/keyboard.h"
#include "modules/players/sampler/stage.h"

/* [control] A shared object, for KeyLayout.prepared. */
void *keysPrepare(const KeyLayout *layout, Desk *desk, const Host *host, Dialect dialect);

/* [audio] A sound plays to its end, whether the key is held or not. */
void keysPlay(Stage *stage, const NoteEvent *note, int offset, const Moment *now);
