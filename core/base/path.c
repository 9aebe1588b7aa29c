#include "core/base/path.h"

#include <dlfcn.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/base/memory.h"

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
