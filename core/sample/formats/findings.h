/* What a look at a file's structure has shown. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    bool cutShort;      /* it ends before it should */
    bool wrapsMpeg;     /* the view has been narrowed to MPEG sound within it */
    const char *remark; /* something else to tell the user, to follow the file's name; or NULL */
    int64_t mostFrames; /* unless it is 0, it has no more than these, whatever it claims */
    int64_t chainBytes; /* unless it is 0, Ogg streams follow the view, and make it this long */
} Findings;
