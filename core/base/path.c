#include "core/base/path.h"

#include <dlfcn.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/base/memory.h"

enum { MOST_LINKS = 40 };

void pathsAddOnce(PathArray *paths, const char *path) {
    for (int i = 0; i < paths->count; i++) {
        if (strcmp(paths->items[i], path) == 0) {
            return;
        }
    }
    ARRAY_PUSH(*paths, copyText(path));
}

void pathsFree(PathArray *paths) {
    for (int i = 0; i < paths->count; i++) {
        free(paths->items[i]);
    }
    ARRAY_FREE(*paths);
}

bool pathLooksLikeWindows(const char *name) {
    return strpbrk(name, "\\\a\b\f\n\r\t\v") != NULL;
}

char *pathResolve(const char *folder, const char *name) {
    const char *home = getenv("HOME");
    if (home && name[0] == '~' && (name[1] == '/' || name[1] == '\0')) {
        return formatText("%s%s", home, name + 1);
    }
    if (name[0] == '/' || strcmp(folder, ".") == 0) {
        return copyText(name);
    }
    return formatText("%s/%s", folder, name);
}

char *pathFolder(const char *path) {
    const char *slash = strrchr(path, '/');
    if (!slash) {
        return copyText(".");
    }
    return formatText("%.*s", slash == path ? 1 : (int)(slash - path), path);
}

const char *pathExtension(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot && !strchr(dot, '/') ? dot + 1 : "";
}

bool pathsAreSameFile(const char *a, const char *b) {
    struct stat first;
    struct stat second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

char *pathFollowLinks(const char *path) {
    char *current = copyText(path);
    for (int i = 0; i < MOST_LINKS; i++) {
        char link[PATH_MAX] = "";
        if (readlink(current, link, sizeof link - 1) < 0) {
            break;
        }
        char *folder = pathFolder(current);
        free(current);
        current = link[0] == '/' ? copyText(link) : formatText("%s/%s", folder, link);
        free(folder);
    }
    return current;
}

static const char *lastPart(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool pathsMeet(const char *a, const char *b) {
    char *targets[] = {pathFollowLinks(a), pathFollowLinks(b)};
    char *folders[] = {pathFolder(targets[0]), pathFolder(targets[1])};
    bool meet = strcmp(lastPart(targets[0]), lastPart(targets[1])) == 0 &&
                pathsAreSameFile(folders[0], folders[1]);
    for (int i = 0; i < COUNT_OF(targets); i++) {
        free(targets[i]);
        free(folders[i]);
    }
    return meet || pathsAreSameFile(a, b);
}

/* A build keeps share/ beside the program; an installation has it above bin/, lib/ or lib/ARCH/. */
static char *findAbove(const char *binary, const char *name) {
    static const char *const steps[] = {"", "/..", "/../.."};
    char *real = realpath(binary, NULL);
    if (!real) {
        return NULL;
    }
    char *folder = pathFolder(real);
    char *found = NULL;
    for (int i = 0; i < COUNT_OF(steps) && !found; i++) {
        char *candidate = formatText("%s%s/share/reelpatch/%s", folder, steps[i], name);
        found = realpath(candidate, NULL);
        free(candidate);
    }
    free(folder);
    free(real);
    return found;
}

char *pathOfInstalledData(const char *name) {
    static const char anchor = 0;
    Dl_info self;
    char *found = NULL;
    if (dladdr(&anchor, &self) && self.dli_fname && strstr(self.dli_fname, ".so")) {
        found = findAbove(self.dli_fname, name);
    }
    return found ? found : findAbove("/proc/self/exe", name);
}

char *pathOfState(const char *name) {
    const char *chosen = getenv("XDG_STATE_HOME");
    char *state = pathResolve("/", chosen && chosen[0] == '/' ? chosen : "~/.local/state");
    char *path = formatText("%s/reelpatch/%s", state, name);
    free(state);
    return path;
}

void pathMakeFoldersFor(char *path) {
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, S_IRWXU);
        *slash = '/';
    }
}
