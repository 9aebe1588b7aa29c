/* The prompt. It takes short turns and never waits for Lua, so its caller stays in charge. */
#pragma once

#include "core/live/live.h"

typedef struct Repl Repl;

Repl *replOpen(Live *live);
void replClose(Repl *repl);

/* Takes about that long at most. Gives false once the input has ended and all of it has run. */
bool replTakeTurn(Repl *repl, double seconds);

/* Ctrl-C: stops Lua or drops what has been typed. Gives false if there is nothing to stop and
 * nobody at the keys, so that it should end the program instead. */
bool replInterrupt(Repl *repl);
