/* File name extensions, which are compared without regard to case or locale. */
#pragma once

#include "core/base/path.h"

/* `extension` is in lower case, without the dot. */
static inline bool hasExtension(const char *path, const char *extension) {
    for (const char *at = pathExtension(path); *at; at++, extension++) {
        int lower = *at >= 'A' && *at <= 'Z' ? *at - 'A' + 'a' : *at;
        if (lower != *extension) {
            return false;
        }
    }
    return *extension == '\0';
}
