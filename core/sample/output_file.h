/* Where a writer's bytes go, and how they take the place of an earlier file. */
#pragma once

#include <stddef.h>

#include "core/sample/writer.h"

typedef struct {
    int descriptor; /* to write to; always seekable */
    char *target;   /* what the draft replaces when it is done; NULL if there is no draft */
    char *draft;    /* NULL while the draft has no name */
    int pipe;       /* where to copy everything when it is done, or -1 */
} OutputFile;

/* Each `error` here is the cause alone, without the path. A failure leaves nothing to free. */
bool outputFileOpen(OutputFile *output, const char *path, WriteMode mode, Error *error);
bool outputFileCommit(OutputFile *output, Error *error);

/* A draft goes without trace; a take stays as it is. */
void outputFileDiscard(OutputFile *output);

/* A whole file at once: all or nothing. */
bool outputFileWrite(const char *path, const char *text, size_t length, Error *error);
