/* Keeps what is typed and looped in the user's state folder, so that a crash or a closed terminal
 * loses none of it. There is one performance, so there is one of these. Only recoveryNoteEdit is
 * for the control thread; the rest are for the one that waits on the performance, and which can
 * afford to wait for a disk. */
#pragma once

#include "core/live/live.h"

/* Says, once, what earlier runs have left. It makes no file until there is something to keep. */
void recoveryOpen(void);

void recoveryNoteEdit(const char *code);

/* Call it often. */
void recoveryTakeTurn(Live *live);

/* Before an end that the user may not have wanted: brings the files up to date, if Lua answers. */
void recoveryCatchUp(Live *live);

/* Once the sound has stopped. Unless the files are to be kept, they go. */
void recoveryClose(bool keeps);
