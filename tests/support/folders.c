#include <ftw.h>
#include <stdio.h>

#include "core/base/array.h"
#include "tests/support/test.h"

static char *scratch;
static ARRAY(void *) kept;

void *freedAtExit(void *memory) {
    ARRAY_PUSH(kept, memory);
    return memory;
}

void scratchCreate(void) {
    const char *parent = getenv("TMPDIR");
    scratch = formatText("%s/reelpatch-test-XXXXXX", parent ? parent : "/tmp");
    if (!mkdtemp(scratch)) {
        perror(scratch);
        exit(EXIT_FAILURE);
    }
}

static int removeEntry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status;
    (void)kind;
    (void)walk;
    return remove(path);
}

void scratchRemove(void) {
    enum { OPEN_FOLDERS = 16 };
    nftw(scratch, removeEntry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

const char *scratchPath(const char *name) {
    return freedAtExit(formatText("%s/%s", scratch, name));
}

const char *testsPath(const char *name) {
    return freedAtExit(formatText("%s/%s", TESTS_FOLDER, name));
}
