/* Failures travel as text that names the cause, for the user to read. */
#pragma once

#include <stdbool.h>

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))

typedef struct {
    char text[2048];
} Error;

/* Writes the message, which may quote `error->text` itself. */
PRINTF_LIKE(2) void errorSet(Error *error, const char *format, ...);

/* Writes the message and is false, for `return FAIL(error, ...)`. */
#define FAIL(error, ...) (errorSet(error, __VA_ARGS__), false)
