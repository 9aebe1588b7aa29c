#include "core/cli/own_files.h"

#include "core/base/path.h"
#include "core/sample/library.h"

bool checkNotOwnFile(const Session *session, const char *verb, const char *path, Error *error) {
    for (int i = 0; i < session->source.files.count; i++) {
        if (pathsAreSameFile(session->source.files.items[i], path)) {
            return FAIL(error, "will not %s over '%s': it is part of the patch", verb, path);
        }
    }
    for (int i = 0; i < session->writtenFiles.count; i++) {
        if (pathsMeet(session->writtenFiles.items[i], path)) {
            return FAIL(error, "will not %s over '%s': the patch writes it too", verb, path);
        }
    }
    return !libraryUses(session->host.sounds, path) ||
           FAIL(error, "will not %s over '%s': it is one of the patch's samples", verb, path);
}
