/* Folders are watched, not files, since many editors save by renaming a new file over the old. */
#include "core/cli/stage/watcher.h"

#include <limits.h>
#include <sys/inotify.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/base/clock.h"
#include "core/base/hash.h"
#include "core/base/path.h"
#include "core/cli/command.h"
#include "core/cli/silence.h"
#include "core/session/load.h"

enum {
    WRITING_EVENTS = IN_MODIFY,
    OTHER_EVENTS = IN_CLOSE_WRITE | IN_CREATE | IN_DELETE | IN_MOVED_FROM | IN_MOVED_TO,
    EVENTS_PER_READ = 16,
};

/* How long the files must be left alone. Loading half a patch, or none, would stop the music. */
static const double QUIET_SECONDS = 0.01;
static const double QUIET_SECONDS_IF_EMPTY = 1.0;
static const double QUIET_SECONDS_IF_OPEN = 3.0;

/* For what inotify misses: network file systems, and folders that are new or were replaced. */
static const double RECHECK_SECONDS = 0.25;

static const double FIRST_GUESS_OF_LOAD_SECONDS = 0.01;
static const double LOAD_MARGIN = 1.5;

typedef struct {
    char *path;
    int folder; /* its inotify watch, or -1 */
    uint64_t version;
    bool changed, isOpen;
} WatchedFile;

typedef struct {
    Live *live;
    int inotify;
    ARRAY(WatchedFile) files;
    uint64_t listDigest;
    double changedAt; /* 0 while nothing has */
    double recheckAt;
    double loadSeconds[2]; /* the latest first */
} Watcher;

static uint64_t versionOf(const char *path) {
    struct stat status;
    if (stat(path, &status) != 0) {
        return 0;
    }
    uint64_t version = hashMix(hashMix(status.st_ino) ^ (uint64_t)status.st_size);
    version = hashNumber(version, (double)status.st_mtim.tv_sec);
    return hashNumber(version, (double)status.st_mtim.tv_nsec);
}

static void watchFolder(const Watcher *watcher, WatchedFile *file) {
    char *folder = pathFolder(file->path);
    file->folder = inotify_add_watch(watcher->inotify, folder, WRITING_EVENTS | OTHER_EVENTS);
    free(folder);
}

static void addFile(Watcher *watcher, const char *path) {
    for (int i = 0; i < watcher->files.count; i++) {
        if (strcmp(watcher->files.items[i].path, path) == 0) {
            return;
        }
    }
    WatchedFile file = {.path = copyText(path), .version = versionOf(path)};
    watchFolder(watcher, &file);
    ARRAY_PUSH(watcher->files, file);
}

/* A link is saved where it points, or replaced where it is. A pipe can be read only once. */
static void addWithTarget(Watcher *watcher, const char *path) {
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
        return;
    }
    char *target = realpath(path, NULL);
    addFile(watcher, path);
    if (target) {
        addFile(watcher, target);
    }
    free(target);
}

static bool namesFile(const char *path, const WatchedFile *file) {
    return strcmp(path, file->path) == 0 || pathsAreSameFile(path, file->path);
}

static bool isPartOfPatch(const Session *session, const WatchedFile *file) {
    bool isPart = namesFile(session->source.path, file);
    for (int i = 0; !isPart && i < session->source.files.count; i++) {
        isPart = namesFile(session->source.files.items[i], file);
    }
    return isPart;
}

static uint64_t digestOfList(const Session *session) {
    uint64_t digest = hashText(0, session->source.path);
    for (int i = 0; i < session->source.files.count; i++) {
        digest = hashText(digest, session->source.files.items[i]);
    }
    return digest;
}

/* Lua's reload() changes the list too, so it is compared on every turn. */
static void followFileList(Watcher *watcher) {
    const Session *session = watcher->live->session;
    uint64_t digest = digestOfList(session);
    if (digest == watcher->listDigest) {
        return;
    }
    watcher->listDigest = digest;
    int kept = 0;
    for (int i = 0; i < watcher->files.count; i++) {
        WatchedFile file = watcher->files.items[i];
        if (isPartOfPatch(session, &file)) {
            watcher->files.items[kept++] = file;
        } else {
            free(file.path);
        }
    }
    watcher->files.count = kept;
    addWithTarget(watcher, session->source.path);
    for (int i = 0; i < session->source.files.count; i++) {
        addWithTarget(watcher, session->source.files.items[i]);
    }
}

static void noteChange(Watcher *watcher, WatchedFile *file) {
    file->changed = true;
    file->version = versionOf(file->path);
    watcher->changedAt = monotonicSeconds();
}

static void handleEvent(Watcher *watcher, const struct inotify_event *event) {
    for (int i = 0; event->len > 0 && i < watcher->files.count; i++) {
        WatchedFile *file = &watcher->files.items[i];
        const char *slash = strrchr(file->path, '/');
        if (file->folder == event->wd && strcmp(slash ? slash + 1 : file->path, event->name) == 0) {
            file->isOpen = event->mask & WRITING_EVENTS;
            noteChange(watcher, file);
        }
    }
}

static void readEvents(Watcher *watcher) {
    _Alignas(struct inotify_event) char
        bytes[EVENTS_PER_READ * (sizeof(struct inotify_event) + NAME_MAX + 1)];
    ssize_t length = read(watcher->inotify, bytes, sizeof bytes);
    for (ssize_t at = 0; at < length;) {
        const struct inotify_event *event = (const struct inotify_event *)(bytes + at);
        handleEvent(watcher, event);
        at += (ssize_t)(sizeof *event + event->len);
    }
}

static void recheck(Watcher *watcher) {
    for (int i = 0; i < watcher->files.count; i++) {
        WatchedFile *file = &watcher->files.items[i];
        watchFolder(watcher, file);
        if (versionOf(file->path) != file->version) {
            noteChange(watcher, file);
        }
    }
    watcher->recheckAt = monotonicSeconds() + RECHECK_SECONDS;
}

static double quietSecondsNeeded(const Watcher *watcher) {
    double seconds = QUIET_SECONDS;
    for (int i = 0; i < watcher->files.count; i++) {
        const WatchedFile *file = &watcher->files.items[i];
        struct stat status;
        if (file->isOpen) {
            return QUIET_SECONDS_IF_OPEN;
        }
        if (file->changed && (stat(file->path, &status) != 0 || status.st_size == 0)) {
            seconds = QUIET_SECONDS_IF_EMPTY;
        }
    }
    return seconds;
}

static void reload(Watcher *watcher) {
    Session *session = watcher->live->session;
    for (int i = 0; i < watcher->files.count; i++) {
        watcher->files.items[i].changed = watcher->files.items[i].isOpen = false;
    }
    watcher->changedAt = 0.0;
    double started = monotonicSeconds();
    Error error;
    bool loaded = sessionLoad(session, session->source.path, &error);
    followFileList(watcher); /* before the message, to which a missing file may be the answer */
    if (loaded) {
        warnOfSilence(session, SILENCE_AT_LOAD);
    } else {
        reportFailure(&error);
    }
    watcher->loadSeconds[1] = watcher->loadSeconds[0];
    watcher->loadSeconds[0] = monotonicSeconds() - started;
}

/* No callback runs during a load, so Lua first gets that much further ahead. The shorter of two
 * loads is the guide, since one that decoded new sounds says little about the next. */
static void reloadWhenQuiet(Watcher *watcher) {
    Live *live = watcher->live;
    if (monotonicSeconds() < watcher->changedAt + quietSecondsNeeded(watcher)) {
        live->spareSeconds = 0.0;
    } else if (live->spareSeconds == 0.0) {
        live->spareSeconds = LOAD_MARGIN * fmin(watcher->loadSeconds[0], watcher->loadSeconds[1]);
    } else {
        reload(watcher);
        live->spareSeconds = 0.0;
    }
}

static void pollFiles(void *context) {
    Watcher *watcher = context;
    if (!watcher->live->session->source.path) {
        return;
    }
    followFileList(watcher);
    readEvents(watcher);
    if (monotonicSeconds() > watcher->recheckAt) {
        recheck(watcher);
    }
    if (watcher->changedAt > 0.0) {
        reloadWhenQuiet(watcher);
    }
}

static void destroyWatcher(void *context) {
    Watcher *watcher = context;
    for (int i = 0; i < watcher->files.count; i++) {
        free(watcher->files.items[i].path);
    }
    ARRAY_FREE(watcher->files);
    close(watcher->inotify);
    free(watcher);
}

void watchPatch(Live *live, const char *path) {
    Watcher *watcher = allocate(sizeof *watcher);
    watcher->live = live;
    /* If the user has run out of these, the rechecks still find every save. */
    watcher->inotify = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    watcher->loadSeconds[0] = watcher->loadSeconds[1] = FIRST_GUESS_OF_LOAD_SECONDS;
    if (path) {
        addWithTarget(watcher, path);
    }
    sessionAddService(live->session, (Service){watcher, pollFiles, destroyWatcher});
}
