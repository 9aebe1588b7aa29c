/* Plain file descriptors. Not for the audio thread. */
#pragma once

#include <errno.h>
#include <stdbool.h>
#include <stddef.h>
#include <unistd.h>

/* Goes on after a short write. On false, errno says why. */
static inline bool writeAll(int file, const void *bytes, size_t length) {
    for (size_t done = 0; done < length;) {
        ssize_t written = write(file, (const char *)bytes + done, length - done);
        if (written < 0 && errno != EINTR) {
            return false;
        }
        done += written > 0 ? (size_t)written : 0;
    }
    return true;
}

/* The rest of it with a zero after that, for the caller to free. On NULL, errno says why. */
char *readToEnd(int descriptor, int mostMegabytes, size_t *length);
