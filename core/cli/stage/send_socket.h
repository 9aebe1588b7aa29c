/* The Unix socket between `send` and a running instance. Only one user is ever at both ends.
 *
 * A request is a name for errors, a zero byte and the code, up to the end of the stream. A reply
 * is a run of records: a ReplyKind, a text and a zero byte. */
#pragma once

#include <stddef.h>

#include "core/base/error.h"

typedef enum {
    REPLY_OUTPUT = 'o',
    REPLY_MESSAGE = 'm',
    REPLY_ERROR = 'e', /* one of these two comes last */
    REPLY_DONE = 'd',
} ReplyKind;

/* This process's place among the user's instances, for the caller to free; or NULL. */
char *socketPathOfInstance(Error *error);

/* Each gives a descriptor, or -1. Without a path, the newest instance is reached. */
int socketListen(const char *path, Error *error);
int socketAccept(int listener);
int socketConnect(const char *path, Error *error);

bool socketWrite(int descriptor, const char *bytes, size_t length);
