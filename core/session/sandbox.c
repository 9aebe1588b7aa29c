#include "core/session/sandbox.h"

#include <errno.h>
#include <sys/stat.h>

#include "core/base/path.h"
#include "core/sample/extension.h"
#include "core/session/session.h"

/* Through any links. */
static bool liesWithin(const char *folder, const char *path) {
    char *outer = realpath(folder, NULL);
    char *inner = realpath(path, NULL);
    size_t length = outer && strcmp(outer, "/") != 0 ? strlen(outer) : 0;
    bool within = outer && inner && strncmp(outer, inner, length) == 0 &&
                  (inner[length] == '/' || inner[length] == '\0');
    free(outer);
    free(inner);
    return within;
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

static bool checkWrite(const Session *session, const char *path, const char *folder, bool replace,
                       Error *error) {
    struct stat status;
    if (stat(folder, &status) != 0) {
        return FAIL(error, "cannot write '%s': %s", path, strerror(errno));
    }
    bool trusted = session->options.unsafe || session->patch->origin == ORIGIN_PROMPT;
    bool exists = lstat(path, &status) == 0;
    if (!trusted &&
        (!liesWithin(session->source.folder, folder) || (exists && !S_ISREG(status.st_mode)))) {
        return FAIL(error, "a patch writes only inside its own folder; '%s' needs --unsafe", path);
    }
    if (!trusted && !isLuaOrAudio(path)) {
        return FAIL(error, "a patch writes only .lua and audio files; '%s' needs --unsafe", path);
    }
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
    const Session *session = (const Session *)host;
    char *path = pathResolve(session->source.folder, name);
    char *folder = pathFolder(path);
    if (!checkWrite(session, path, folder, replace, error)) {
        free(path);
        path = NULL;
    }
    free(folder);
    return path;
}

bool sandboxMayRead(const Host *host, const char *path) {
    const Session *session = (const Session *)host;
    return session->options.unsafe || liesWithin(session->source.folder, path);
}
