/* Lines for the user. Any thread but the audio thread may write one. */
#pragma once

#include "core/base/error.h"

typedef enum {
    LOG_PRINT,   /* a patch's own `print`: stdout */
    LOG_MESSAGE, /* everything else: stderr */
} LogStream;

/* Takes whole lines, without the newline, one call at a time. */
typedef void (*LogSink)(void *context, LogStream stream, const char *line);

/* Lets a prompt keep lines clear of what is being typed. NULL restores stdout and stderr. */
void logSetSink(LogSink sink, void *context);

void logLine(LogStream stream, const char *line);
PRINTF_LIKE(1) void logMessage(const char *format, ...);
PRINTF_LIKE(1) void logWarning(const char *format, ...);
bool logHasWarned(void);

/* Around a library that prints remarks which cannot be turned off. Other threads' messages wait
 * rather than vanish. Muting gives the real stderr's descriptor, for restoring to take. */
int logMuteStderr(void);
void logRestoreStderr(int real);
