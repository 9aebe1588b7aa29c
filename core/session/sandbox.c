#include "core/session/sandbox.h"

#include <errno.h>
#include <sys/stat.h>

#include "core/base/path.h"
#include "core/sample/extension.h"
#include "core/session/session.h"

/* The real path of it, or of the nearest folder above it that exists. NULL for a dangling link,
 * which could lead anywhere. */
static char *nearestReal(const char *path) {
    char *nearest = copyText(path);
    char *real = NULL;
    struct stat status;
    while (!(real = realpath(nearest, NULL)) && lstat(nearest, &status) != 0 &&
           strcmp(nearest, ".") != 0) {
        char *above = pathFolder(nearest);
        free(nearest);
        nearest = above;
    }
    real = real ? real : realpath(nearest, NULL); /* it may have been made between the two looks */
    free(nearest);
    return real;
}

static bool liesWithin(const char *home, const char *path) {
    char *real = nearestReal(path);
    size_t length = home && strcmp(home, "/") != 0 ? strlen(home) : 0;
    bool within = home && real && strncmp(home, real, length) == 0 &&
                  (real[length] == '/' || real[length] == '\0');
    free(real);
    return within;
}

/* There is no telling where a file's other names are. */
static bool checkSoleName(const char *path, Error *error) {
    struct stat status;
    return stat(path, &status) != 0 || !S_ISREG(status.st_mode) || status.st_nlink == 1 ||
           FAIL(error,
                "'%s' is a hard link, which may lead out of the patch's folder; copy it, or use "
                "--unsafe",
                path);
}

bool sandboxTrusts(const Host *host) {
    const Session *session = (const Session *)host;
    return session->options.unsafe || session->patch->origin == ORIGIN_PROMPT;
}

static bool isLuaOrAudio(const char *path) {
    static const char *const extensions[] = {"lua", "wav",  "flac", "aif", "aiff", "ogg",
                                             "oga", "opus", "mp3",  "w64", "caf",  "rf64"};
    for (int i = 0; i < COUNT_OF(extensions); i++) {
        if (hasExtension(path, extensions[i])) {
            return true;
        }
    }
    return false;
}

static bool checkPatchMayWrite(const Session *session, const char *path, Error *error) {
    struct stat status;
    bool isAtHome =
        liesWithin(session->source.home, path) || liesWithin(session->recoveryFolder, path);
    if (!isAtHome || (lstat(path, &status) == 0 && !S_ISREG(status.st_mode))) {
        return FAIL(error, "a patch writes only inside its own folder; '%s' needs --unsafe", path);
    }
    if (!isLuaOrAudio(path)) {
        return FAIL(error, "a patch writes only .lua and audio files; '%s' needs --unsafe", path);
    }
    return checkSoleName(path, error);
}

static bool checkWrite(const Session *session, const char *path, const char *folder, bool replace,
                       Error *error) {
    bool trusted = sandboxTrusts(&session->host);
    struct stat status;
    if (!trusted && !checkPatchMayWrite(session, path, error)) {
        return false;
    }
    if (stat(folder, &status) != 0) {
        return FAIL(error, "cannot write '%s': %s", path, strerror(errno));
    }
    bool exists = lstat(path, &status) == 0;
    if (exists && !replace) {
        return FAIL(error, "'%s' exists already", path);
    }
    if (exists && !trusted && !session->options.overwrite) {
        return FAIL(error,
                    "'%s' exists already; a patch replaces it only with --overwrite or "
                    "--unsafe",
                    path);
    }
    return true;
}

char *sandboxPathToWrite(Host *host, const char *name, bool replace, Error *error) {
    Session *session = (Session *)host;
    char *path = pathResolve(session->source.folder, name);
    char *folder = pathFolder(path);
    if (checkWrite(session, path, folder, replace, error)) {
        pathsAddOnce(&session->writtenFiles, path);
    } else {
        free(path);
        path = NULL;
    }
    free(folder);
    return path;
}

bool sandboxCheckRead(const Host *host, const char *path, Error *error) {
    const Session *session = (const Session *)host;
    if (session->options.unsafe) {
        return true;
    }
    if (!liesWithin(session->source.home, path)) {
        return FAIL(error, "a patch reads only inside its own folder; '%s' needs --unsafe", path);
    }
    return checkSoleName(path, error);
}
