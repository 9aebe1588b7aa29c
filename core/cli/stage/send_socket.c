#include "core/cli/stage/send_socket.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "core/base/clock.h"
#include "core/base/path.h"

enum { WAITING_CLIENTS = 64 };

static char *instanceFolder(void) {
    const char *runtime = getenv("XDG_RUNTIME_DIR");
    return runtime && runtime[0] == '/' && access(runtime, W_OK) == 0
               ? formatText("%s/reelpatch", runtime)
               : formatText("/tmp/reelpatch-%u", geteuid());
}

static bool isPrivateFolder(const char *folder) {
    struct stat status;
    return lstat(folder, &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == geteuid() &&
           (status.st_mode & (S_IRWXG | S_IRWXO)) == 0;
}

/* Named so that the newest sorts last. */
char *socketPathOfInstance(Error *error) {
    char *folder = instanceFolder();
    char *path = NULL;
    if (mkdir(folder, S_IRWXU) != 0 && errno != EEXIST) {
        errorSet(error, "cannot make '%s': %s", folder, strerror(errno));
    } else if (!isPrivateFolder(folder)) {
        errorSet(error, "'%s' is not a folder that only you can open", folder);
    } else {
        path = formatText("%s/%014.0f-%d.sock", folder, 1000 * monotonicSeconds(), getpid());
    }
    free(folder);
    return path;
}

/* An address holds only about a hundred bytes, so a deep folder is reached through /proc. Gives
 * 0 or an errno. */
static int attach(int descriptor, const char *path, bool binds) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    const char *slash = strrchr(path, '/');
    int folder = -1;
    int length = snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
    if (length >= (int)sizeof address.sun_path && slash) {
        char *folderPath = pathFolder(path);
        folder = open(folderPath, O_PATH | O_CLOEXEC);
        free(folderPath);
        length = snprintf(address.sun_path, sizeof address.sun_path, "/proc/self/fd/%d%s", folder,
                          slash);
    }
    int failure = ENAMETOOLONG;
    if (length < (int)sizeof address.sun_path) {
        const struct sockaddr *generic = (const struct sockaddr *)&address;
        int status = binds ? bind(descriptor, generic, sizeof address)
                           : connect(descriptor, generic, sizeof address);
        failure = status == 0 ? 0 : errno;
    }
    if (folder >= 0) {
        close(folder);
    }
    return failure;
}

static bool peerIsSameUser(int descriptor) {
    struct ucred peer;
    socklen_t size = sizeof peer;
    return getsockopt(descriptor, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 &&
           peer.uid == geteuid();
}

/* Removes the socket of an instance that was killed. On failure errno says why. */
static int connectOrTidy(const char *path) {
    int descriptor = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    int failure = attach(descriptor, path, false);
    if (!failure && peerIsSameUser(descriptor)) {
        return descriptor;
    }
    struct stat status;
    if (failure == ECONNREFUSED && lstat(path, &status) == 0 && S_ISSOCK(status.st_mode)) {
        unlink(path);
    }
    close(descriptor);
    errno = failure ? failure : EACCES;
    return -1;
}

static int connectToNewest(void) {
    char *folder = instanceFolder();
    struct dirent **entries = NULL;
    int count = isPrivateFolder(folder) ? scandir(folder, &entries, NULL, alphasort) : 0;
    int descriptor = -1;
    for (int i = count - 1; i >= 0; i--) {
        char *path = formatText("%s/%s", folder, entries[i]->d_name);
        descriptor = descriptor < 0 ? connectOrTidy(path) : descriptor;
        free(path);
        free(entries[i]);
    }
    free(entries);
    free(folder);
    return descriptor;
}

int socketConnect(const char *path, Error *error) {
    int descriptor = path ? connectOrTidy(path) : connectToNewest();
    if (descriptor < 0 && path) {
        errorSet(error, "no instance is running at '%s': %s", path, strerror(errno));
    } else if (descriptor < 0) {
        errorSet(error, "no instance is running; start one with 'reelpatch repl' or 'play'");
    }
    return descriptor;
}

int socketListen(const char *path, Error *error) {
    int other = connectOrTidy(path);
    if (other >= 0) {
        close(other);
        errorSet(error, "another instance is listening at '%s'", path);
        return -1;
    }
    int descriptor = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    /* The file takes this mode as it is made, so it is never open to others. */
    fchmod(descriptor, S_IRUSR | S_IWUSR);
    int failure = attach(descriptor, path, true);
    if (!failure && listen(descriptor, WAITING_CLIENTS) == 0) {
        return descriptor;
    }
    errorSet(error, "cannot listen at '%s': %s", path,
             failure == EADDRINUSE ? "it exists already" : strerror(failure ? failure : errno));
    close(descriptor);
    return -1;
}

int socketAccept(int listener) {
    int descriptor = accept4(listener, NULL, NULL, SOCK_CLOEXEC);
    if (descriptor >= 0 && !peerIsSameUser(descriptor)) {
        close(descriptor);
        return -1;
    }
    return descriptor;
}

bool socketWrite(int descriptor, const char *bytes, size_t length) {
    for (size_t done = 0; done < length;) {
        ssize_t written = send(descriptor, bytes + done, length - done, MSG_NOSIGNAL);
        if (written < 0 && errno != EINTR) {
            return false;
        }
        done += written > 0 ? (size_t)written : 0;
    }
    return true;
}
