/* Seeded random edits of every kind, drawn from the descriptors. */
#pragma once

#include "core/session/session.h"

enum { NAMES = 12 };

typedef struct {
    Session *session;
    uint64_t random;
    const ModuleType *types[NAMES]; /* that each global was last given; an edit may have failed */
    char code[8192];
} Editor;

/* From 0 up to but not including `limit`. */
int below(uint64_t *random, int limit);
int draw(Editor *editor, int limit);

/* A line at the prompt or a whole new patch, which the first must be. Gives whether it was taken.
 */
bool editOnce(Editor *editor, bool reloads);
