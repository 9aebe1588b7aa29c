/* A run's folder holds typed.lua, which grows with each edit; patch.lua, which is what save() would
 * have written a moment ago; and the loops that this loads. The run holds a lock on its marker. */
#include "core/cli/prompt/recovery.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include "core/base/clock.h"
#include "core/base/file.h"
#include "core/base/log.h"
#include "core/cli/prompt/snapshot.h"
#include "core/sample/output_file.h"

#define MARKER ".unannounced"

static const double LOOK_EVERY_SECONDS = 0.25;
static const double CATCH_UP_SECONDS = 2.0;
static const double POLL_SECONDS = 0.01;

static char *folder;
static int marker = -1;
static bool hasFailed;
static Snapshot *snapshot; /* the last that was asked for */
static bool isWaiting;
static double nextLook;

static pthread_mutex_t typedLock = PTHREAD_MUTEX_INITIALIZER;
static PathArray typed;

static bool holds(const char *run, const char *name) {
    char *path = formatText("%s/%s", run, name);
    bool exists = access(path, F_OK) == 0;
    free(path);
    return exists;
}

static void announce(const char *run) {
    if (holds(run, "patch.lua")) {
        logMessage("an earlier run was cut short; to get back what it played and looped:\n"
                   "    reelpatch repl '%s/patch.lua'",
                   run);
    }
    if (holds(run, "typed.lua")) {
        logMessage("what was typed in an earlier run that was cut short is in '%s/typed.lua'", run);
    }
}

static void announceIfOver(const char *parent, const char *name) {
    char *run = formatText("%s/%s", parent, name);
    char *path = formatText("%s/" MARKER, run);
    int file = open(path, O_RDWR | O_CLOEXEC);
    if (file >= 0 && flock(file, LOCK_EX | LOCK_NB) == 0 && unlink(path) == 0) {
        announce(run);
    }
    if (file >= 0) {
        close(file);
    }
    free(path);
    free(run);
}

void recoveryOpen(void) {
    char *parent = pathOfState("recovered");
    DIR *runs = opendir(parent);
    for (const struct dirent *entry; runs && (entry = readdir(runs));) {
        announceIfOver(parent, entry->d_name);
    }
    if (runs) {
        closedir(runs);
    }
    char date[sizeof "2000-01-01-000000"];
    struct tm now;
    strftime(date, sizeof date, "%F-%H%M%S", localtime_r(&(time_t){time(NULL)}, &now));
    folder = formatText("%s/%s-%d", parent, date, getpid());
    free(parent);
}

void recoveryNoteEdit(const char *code) {
    pthread_mutex_lock(&typedLock);
    ARRAY_PUSH(typed, formatText("%s\n", code));
    pthread_mutex_unlock(&typedLock);
}

static void giveUp(const char *cause) {
    if (!hasFailed) {
        logWarning("this run could not be got back after a crash: cannot write in '%s': %s", folder,
                   cause);
    }
    hasFailed = true;
}

static int openInFolder(const char *name, int flags) {
    char *path = formatText("%s/%s", folder, name);
    pathMakeFoldersFor(path);
    int file = open(path, O_CREAT | O_CLOEXEC | flags, S_IRUSR | S_IWUSR);
    if (file < 0) {
        giveUp(strerror(errno));
    }
    free(path);
    return file;
}

static bool ensureFolder(void) {
    if (marker < 0 && !hasFailed && (marker = openInFolder(MARKER, O_RDWR)) >= 0) {
        flock(marker, LOCK_EX);
    }
    return marker >= 0;
}

static void writeTyped(void) {
    pthread_mutex_lock(&typedLock);
    PathArray lines = typed;
    typed = (PathArray){0};
    pthread_mutex_unlock(&typedLock);

    int file =
        lines.count > 0 && ensureFolder() ? openInFolder("typed.lua", O_WRONLY | O_APPEND) : -1;
    for (int i = 0; file >= 0 && i < lines.count; i++) {
        if (!writeAll(file, lines.items[i], strlen(lines.items[i]))) {
            giveUp(strerror(errno));
        }
    }
    if (file >= 0) {
        close(file);
    }
    pathsFree(&lines);
}

/* With `patch`, only the loops that it does not load. */
static void removeFiles(const char *patch) {
    DIR *files = opendir(folder);
    for (const struct dirent *entry; files && (entry = readdir(files));) {
        bool isLoop = strcmp(pathExtension(entry->d_name), "wav") == 0;
        if (!patch || (isLoop && !strstr(patch, entry->d_name))) {
            unlinkat(dirfd(files), entry->d_name, 0);
        }
    }
    if (files) {
        closedir(files);
    }
}

static void writePatch(const char *text) {
    Error error;
    char *path = formatText("%s/patch.lua", folder);
    if (outputFileWrite(path, text, strlen(text), &error)) {
        removeFiles(text);
    } else {
        giveUp(error.text);
    }
    free(path);
}

static void takeAnswer(void) {
    isWaiting = false;
    if (snapshot->wantsFolder) {
        ensureFolder();
    }
    if (snapshot->text) {
        writePatch(snapshot->text);
    }
}

void recoveryTakeTurn(Live *live) {
    writeTyped();
    if (isWaiting && liveWait(live, &snapshot->job, 0)) {
        takeAnswer();
    }
    if (!isWaiting && !hasFailed && monotonicSeconds() >= nextLook) {
        snapshot = snapshotAsk(live, snapshot, marker >= 0 ? folder : NULL);
        isWaiting = true;
        nextLook = monotonicSeconds() + LOOK_EVERY_SECONDS;
    }
}

void recoveryCatchUp(Live *live) {
    double end = monotonicSeconds() + CATCH_UP_SECONDS;
    /* The answer that is on its way may be from before the last edit. */
    for (int calm = 0; calm < 2 && !hasFailed && monotonicSeconds() < end;) {
        nextLook = 0;
        recoveryTakeTurn(live);
        if (isWaiting && liveWait(live, &snapshot->job, POLL_SECONDS)) {
            takeAnswer();
            calm += !snapshot->progress.isBehind;
            snapshot->progress.notBefore = 0;
            sleepSeconds(snapshot->progress.isBehind ? POLL_SECONDS : 0);
        }
    }
}

void recoveryClose(bool keeps) {
    if (keeps) {
        writeTyped();
    } else if (marker >= 0) {
        removeFiles(NULL);
        rmdir(folder);
    }
    if (marker >= 0) {
        close(marker);
    }
    release(snapshot);
    collectGarbage();
    free(folder);
}
