/* What a method that takes a table of free keys says of each key that it knows. */
#pragma once

#include <stdbool.h>

enum { MAX_FIELDS = 256, MOST_ALIASES = 3 };

typedef enum {
    FIELD_NUMBER,
    FIELD_NOTE, /* a number, or a note's name: middle C is `initial` */
    FIELD_TEXT,
    FIELD_SOUND, /* a name, which may end in ":n" */
} FieldKind;

/* Who knows a name: the method, the pattern library, or both. */
typedef enum { FOR_BOTH, FOR_EVENTS, FOR_PATTERNS } FieldUse;

typedef struct {
    const char *name;
    FieldUse use;
} FieldAlias;

typedef struct {
    const char *name;
    const char *doc;   /* without one it is private, and is listed nowhere */
    const char *group; /* its heading in the reference */
    FieldKind kind;
    struct {
        double min, max;
    } range;
    double initial;
    FieldAlias aliases[MOST_ALIASES]; /* of two names in one table, the earlier here wins */
    FieldUse use;
    bool followsBus; /* while it sounds */
    bool optional;   /* leaving it out is not the same as giving `initial` */
} FieldInfo;
