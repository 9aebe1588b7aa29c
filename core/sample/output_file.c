#include "core/sample/output_file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/base/file.h"
#include "core/base/memory.h"
#include "core/base/path.h"

enum { NEW_FILE_MODE = 0666, COPY_BYTES = 1 << 16 };

static bool orErrno(bool succeeded, Error *error) {
    return succeeded || FAIL(error, "%s", strerror(errno));
}

static char *unusedNameBeside(const char *target) {
    static atomic_uint serial;
    char *folder = pathFolder(target);
    char *name = NULL;
    do {
        free(name);
        name = formatText("%s/.reelpatch-%d-%u.tmp", folder, getpid(), serial++);
    } while (access(name, F_OK) == 0);
    free(folder);
    return name;
}

/* A draft with no name leaves nothing behind even if we are killed. Not every file system has
 * them, and naming one later takes /proc. */
static bool openDraft(OutputFile *output, const char *path, Error *error) {
    output->target = pathFollowLinks(path);
    if (access("/proc/self/fd", X_OK) == 0) {
        char *folder = pathFolder(output->target);
        output->descriptor = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, NEW_FILE_MODE);
        free(folder);
    }
    if (output->descriptor < 0) {
        output->draft = unusedNameBeside(output->target);
        output->descriptor =
            open(output->draft, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, NEW_FILE_MODE);
    }
    return orErrno(output->descriptor >= 0, error);
}

/* Headers are written last, so what is meant for a pipe is collected in a file first. */
static bool openDevice(OutputFile *output, const char *path, Error *error) {
    output->descriptor = open(path, O_WRONLY | O_NOCTTY | O_CLOEXEC);
    if (output->descriptor < 0 || lseek(output->descriptor, 0, SEEK_CUR) >= 0) {
        return orErrno(output->descriptor >= 0, error);
    }
    if (isatty(output->descriptor)) {
        return FAIL(error, "it is a terminal");
    }
    output->pipe = output->descriptor;
    FILE *spool = tmpfile();
    output->descriptor = spool ? fcntl(fileno(spool), F_DUPFD_CLOEXEC, 0) : -1;
    bool opened = orErrno(output->descriptor >= 0, error);
    if (spool) {
        fclose(spool);
    }
    return opened;
}

static bool openTake(OutputFile *output, const char *path, WriteMode mode, Error *error) {
    int ifPresent = mode == WRITE_NEW_TAKE ? O_EXCL : O_TRUNC;
    output->descriptor = open(path, O_CREAT | ifPresent | O_RDWR | O_CLOEXEC, NEW_FILE_MODE);
    if (output->descriptor < 0 && errno == EEXIST) {
        return FAIL(error, "it already exists");
    }
    return orErrno(output->descriptor >= 0, error);
}

static bool openByKind(OutputFile *output, const char *path, WriteMode mode, Error *error) {
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if (!orErrno(exists || (errno == ENOENT && path[0]), error)) {
        return false;
    }
    if (exists && !S_ISREG(status.st_mode)) {
        return openDevice(output, path, error);
    }
    if (mode != WRITE_WHOLE) {
        return openTake(output, path, mode, error);
    }
    /* A rename would replace even a file that its owner has made read-only. */
    if (!orErrno(!exists || access(path, W_OK) == 0, error) || !openDraft(output, path, error)) {
        return false;
    }
    if (exists) {
        fchmod(output->descriptor, status.st_mode & ACCESSPERMS);
    }
    return true;
}

bool outputFileOpen(OutputFile *output, const char *path, WriteMode mode, Error *error) {
    *output = (OutputFile){.descriptor = -1, .pipe = -1};
    bool opened = openByKind(output, path, mode, error);
    if (!opened) {
        outputFileDiscard(output);
    }
    return opened;
}

static bool copyToPipe(const OutputFile *output) {
    char bytes[COPY_BYTES];
    for (off_t done = 0;;) {
        ssize_t got = pread(output->descriptor, bytes, sizeof bytes, done);
        if (got <= 0) {
            return got == 0;
        }
        ssize_t written = write(output->pipe, bytes, (size_t)got);
        if (written < 0) {
            return false;
        }
        done += written;
    }
}

static bool nameDraft(OutputFile *output) {
    char self[sizeof "/proc/self/fd/2147483647"];
    snprintf(self, sizeof self, "/proc/self/fd/%d", output->descriptor);
    output->draft = unusedNameBeside(output->target);
    return linkat(AT_FDCWD, self, AT_FDCWD, output->draft, AT_SYMLINK_FOLLOW) == 0;
}

static bool finish(OutputFile *output) {
    if (output->pipe >= 0 && !copyToPipe(output)) {
        return false;
    }
    if (output->target && !output->draft && !nameDraft(output)) {
        return false;
    }
    /* A network file system may report a full disk as late as this. */
    int closed = close(output->descriptor);
    output->descriptor = -1;
    if (closed != 0 || (output->target && rename(output->draft, output->target) != 0)) {
        return false;
    }
    free(output->draft);
    output->draft = NULL;
    return true;
}

bool outputFileCommit(OutputFile *output, Error *error) {
    bool finished = orErrno(finish(output), error);
    outputFileDiscard(output);
    return finished;
}

void outputFileDiscard(OutputFile *output) {
    if (output->descriptor >= 0) {
        close(output->descriptor);
    }
    if (output->pipe >= 0) {
        close(output->pipe);
    }
    if (output->draft) {
        unlink(output->draft);
    }
    free(output->draft);
    free(output->target);
    *output = (OutputFile){.descriptor = -1, .pipe = -1};
}

bool outputFileWrite(const char *path, const char *text, size_t length, Error *error) {
    OutputFile output;
    if (!outputFileOpen(&output, path, WRITE_WHOLE, error)) {
        return false;
    }
    if (!writeAll(output.descriptor, text, length)) {
        errorSet(error, "%s", strerror(errno));
        outputFileDiscard(&output);
        return false;
    }
    return outputFileCommit(&output, error);
}
