#include "core/cli/progress.h"

#include <stdio.h>
#include <unistd.h>

#include "core/base/clock.h"
#include "core/base/log.h"

enum { BAR_WIDTH = 40 };

static const double REDRAW_SECONDS = 0.1;

static void wipe(void) {
    fputs("\r\033[K", stderr);
}

static void printAboveBar(void *context, LogStream stream, const char *line) {
    (void)context;
    FILE *file = stream == LOG_PRINT ? stdout : stderr;
    wipe();
    fprintf(file, "%s\n", line);
    fflush(file);
}

void progressBegin(Progress *progress) {
    *progress = (Progress){.enabled = isatty(STDERR_FILENO)};
    if (progress->enabled) {
        logSetSink(printAboveBar, NULL);
    }
}

void progressUpdate(Progress *progress, double fraction) {
    if (!progress->enabled ||
        (fraction < 1.0 && monotonicSeconds() < progress->drawnAt + REDRAW_SECONDS)) {
        return;
    }
    char bar[BAR_WIDTH + 1] = "";
    for (int i = 0; i < BAR_WIDTH; i++) {
        bar[i] = i < fraction * BAR_WIDTH ? '#' : ' ';
    }
    fprintf(stderr, "\r[%s] %3d%%", bar, fraction < 1.0 ? (int)(100 * fraction) : 100);
    progress->drawnAt = monotonicSeconds();
}

void progressEnd(Progress *progress) {
    if (progress->enabled) {
        logSetSink(NULL, NULL);
        wipe();
    }
}
