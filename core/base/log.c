#include "core/base/log.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

enum { LONGEST_LINE = 4096 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static LogSink currentSink;
static void *currentContext;

void logSetSink(LogSink sink, void *context) {
    pthread_mutex_lock(&lock);
    currentSink = sink;
    currentContext = context;
    pthread_mutex_unlock(&lock);
}

void logLine(LogStream stream, const char *line) {
    pthread_mutex_lock(&lock);
    if (currentSink) {
        currentSink(currentContext, stream, line);
    } else {
        FILE *file = stream == LOG_PRINT ? stdout : stderr;
        fprintf(file, "%s\n", line);
        fflush(file);
    }
    pthread_mutex_unlock(&lock);
}

static void logFormatted(const char *prefix, const char *format, va_list arguments) {
    char line[LONGEST_LINE];
    int used = snprintf(line, sizeof line, "%s", prefix);
    vsnprintf(line + used, sizeof line - (size_t)used, format, arguments);
    logLine(LOG_MESSAGE, line);
}

void logMessage(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    logFormatted("", format, arguments);
    va_end(arguments);
}

static atomic_bool hasWarned;

bool logHasWarned(void) {
    return hasWarned;
}

void logWarning(const char *format, ...) {
    hasWarned = true;
    va_list arguments;
    va_start(arguments, format);
    logFormatted("warning: ", format, arguments);
    va_end(arguments);
}

int logMuteStderr(void) {
    flockfile(stderr);
    fflush(stderr);
    int real = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0);
    int nowhere = real < 0 ? -1 : open("/dev/null", O_WRONLY | O_CLOEXEC);
    if (nowhere >= 0) {
        dup2(nowhere, STDERR_FILENO);
        close(nowhere);
    }
    return real;
}

void logRestoreStderr(int real) {
    if (real >= 0) {
        fflush(stderr);
        dup2(real, STDERR_FILENO);
        close(real);
    }
    funlockfile(stderr);
}
