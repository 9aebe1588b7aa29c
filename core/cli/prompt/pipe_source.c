/* Lines from a pipe or a file, read without ever waiting for long. */
#include <errno.h>
#include <poll.h>
#include <unistd.h>

#include "core/cli/prompt/evaluation.h"
#include "core/cli/prompt/line_source.h"

enum { READ_BYTES = 1 << 16 };

static struct {
    char *bytes;
    size_t start, end; /* of what has not been handed out */
    bool ended;
} input;

bool stdinIsReady(double seconds) {
    struct pollfd wanted = {STDIN_FILENO, POLLIN};
    return poll(&wanted, 1, (int)(1000 * seconds)) > 0;
}

static void openPipe(Live *live) {
    (void)live;
    input.bytes = allocate(READ_BYTES);
}

static void closePipe(void) {
    free(input.bytes);
}

static void readMore(void) {
    input.end -= input.start;
    memmove(input.bytes, input.bytes + input.start, input.end);
    input.start = 0;
    if (input.end > (size_t)MAX_CODE_MEGABYTES << 20) {
        logMessage("error: a line of the input is longer than %d MB", MAX_CODE_MEGABYTES);
        input.end = 0;
        input.ended = true;
        return;
    }
    input.bytes = reallocate(input.bytes, input.end + READ_BYTES);
    ssize_t got = read(STDIN_FILENO, input.bytes + input.end, READ_BYTES);
    input.end += got > 0 ? (size_t)got : 0;
    input.ended = got == 0 || (got < 0 && errno != EINTR && errno != EAGAIN);
}

/* The last line needs no newline. */
static char *takeLine(void) {
    const char *start = input.bytes + input.start;
    size_t left = input.end - input.start;
    const char *newline = memchr(start, '\n', left);
    if (!newline && !(input.ended && left > 0)) {
        return NULL;
    }
    size_t length = newline ? (size_t)(newline - start) : left;
    input.start += newline ? length + 1 : length;
    if (memchr(start, '\0', length)) {
        logMessage("error: a line of the input has a zero byte; is it UTF-8 text?");
        length = 0;
    }
    return formatText("%.*s", (int)length, start);
}

static bool readPipe(double seconds, char **line) {
    *line = takeLine();
    if (!*line && !input.ended && stdinIsReady(seconds)) {
        readMore();
        *line = takeLine();
    }
    return *line || !input.ended;
}

const LineSource pipeSource = {openPipe, closePipe, readPipe};
