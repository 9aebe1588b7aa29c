/* Blank pages and loops, made ahead so that the audio thread need not allocate. Live, one thread
 * tops up the supplies of all Loopers, so a recording goes on however long Lua is busy. */
#pragma once

#include "modules/players/looper/loop.h"

typedef struct Supply Supply;

/* [control] Offline it has no thread, and supplyRefill must come before each block. */
Supply *supplyCreate(double sampleRate, bool offline);
void supplyDestroy(Supply *supply);
void supplyRefill(Supply *supply);

/* [audio] Each gives a reference, or NULL if there is none left. The first page taken raises the
 * stock from an idle Looper's second to several. */
LoopPage *supplyTakePage(Supply *supply);
Loop *supplyTakeLoop(Supply *supply);

/* [audio] */
int supplyLoopsLeft(const Supply *supply);

/* [control] Whether it has run out of pages since this was last asked. */
bool supplyRanOut(Supply *supply);
