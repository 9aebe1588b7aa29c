/* A patch in which any module sounds, written from its descriptor: a sine of 101 Hz and 0.5 goes
 * into it or is its file, and it goes to `out`. Nothing here needs freeing. */
#pragma once

#include "core/graph/contract/module.h"

typedef struct {
    const ModuleType *type;
    int channels;        /* of the sine */
    bool absent;         /* the sine goes straight to out */
    const char *name;    /* or NULL */
    const char *setting; /* one more field for its constructor, or NULL */
    const char *inlet;   /* takes a slow, gentle cable; or NULL */
} Subject;

/* Once, before any such patch is loaded. */
void subjectWriteSounds(void);

const char *subjectPatch(Subject subject);

/* In Lua, a value for a text parameter other than the one that the patch gives it. */
const char *subjectOtherText(const ParamInfo *info);

PRINTF_LIKE(1) const char *textOf(const char *format, ...);
