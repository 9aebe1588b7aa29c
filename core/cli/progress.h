/* A progress bar on stderr, shown only on a terminal. */
#pragma once

#include <stdbool.h>

typedef struct {
    bool enabled;
    double drawnAt;
} Progress;

/* Until it ends, log lines wipe the bar before they are printed. */
void progressBegin(Progress *progress);
void progressUpdate(Progress *progress, double fraction);
void progressEnd(Progress *progress);
