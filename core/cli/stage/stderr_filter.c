#include "core/cli/stage/stderr_filter.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static const char OPENING[] = "Expression '";
static const char MIDDLE[] = "' failed in '";

static bool isFailedCheck(const char *text, size_t length) {
    return length > strlen(OPENING) && memcmp(text, OPENING, strlen(OPENING)) == 0 &&
           memmem(text, length, MIDDLE, strlen(MIDDLE));
}

/* The stream is buffered by lines, so each arrives whole. */
static ssize_t pass(void *real, const char *text, size_t length) {
    return (ssize_t)(isFailedCheck(text, length) ? length : fwrite(text, 1, length, real));
}

void stderrFilterInstall(void) {
    static char buffer[BUFSIZ];
    FILE *filter = fopencookie(stderr, "w", (cookie_io_functions_t){.write = pass});
    if (filter) {
        setvbuf(filter, buffer, _IOLBF, sizeof buffer);
        stderr = filter;
    }
}
