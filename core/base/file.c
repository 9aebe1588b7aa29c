#include "core/base/file.h"

#include "core/base/memory.h"

enum { FIRST_READ_BYTES = 1 << 16 };

char *readToEnd(int descriptor, int mostMegabytes, size_t *length) {
    size_t capacity = FIRST_READ_BYTES;
    char *bytes = allocate(capacity + 1);
    *length = 0;
    for (ssize_t got; (got = read(descriptor, bytes + *length, capacity - *length)) != 0;) {
        *length += got > 0 ? (size_t)got : 0;
        bool tooLong = *length >= (size_t)mostMegabytes << 20;
        if (tooLong || (got < 0 && errno != EINTR)) {
            errno = tooLong ? EFBIG : errno;
            free(bytes);
            return NULL;
        }
        if (*length == capacity) {
            capacity *= 2;
            bytes = reallocate(bytes, capacity + 1);
        }
    }
    bytes[*length] = '\0';
    return bytes;
}
