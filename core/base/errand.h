/* Slow work that the control thread hands off, done in short steps by threads that all errands
 * share. The threads exist only while there are errands. Not for the audio thread. */
#pragma once

#include <stdbool.h>

/* Gives whether there is more to do. An errand's steps never overlap, and its last one frees what
 * it owns: nobody waits for it. */
typedef bool (*ErrandStep)(void *context);

/* For work in bulk. Such errands take turns on one thread, the newest first, so that a long one
 * holds up no other and the music keeps the rest of the machine. None may wait for another. */
void errandQueue(ErrandStep step, void *context);

/* For work that the audio thread asks for, which cannot wake anyone: the step is run every 2 ms,
 * apart from the bulk. */
void errandWatch(ErrandStep step, void *context);

/* Has the watched errands run now. */
void errandsWake(void);

/* A result that is made from a path as a queued errand, in case it is ready before it is needed. */
typedef struct Foresight Foresight;

/* `discard` must accept NULL. */
Foresight *foresightStart(const char *path, void *(*make)(const char *path),
                          void (*discard)(void *made));
bool foresightIsReady(const Foresight *foresight);

/* Frees it without waiting. Gives the result, which is then the caller's; or NULL if it is not
 * ready. */
void *foresightEnd(Foresight *foresight);
