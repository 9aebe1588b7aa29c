#include "core/cli/prompt/history.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <readline/history.h>

#include "core/base/memory.h"
#include "core/base/path.h"

enum { KEPT_LINES = 5000 };

static char *path;

void historyOpen(void) {
    path = pathOfState("history");
    pathMakeFoldersFor(path);
    int descriptor = open(path, O_CREAT | O_WRONLY | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (descriptor >= 0) {
        close(descriptor);
    }
    using_history();
    /* Time stamps part the entries, so that one of several lines comes back whole. */
    history_comment_char = '#';
    history_write_timestamps = 1;
    history_truncate_file(path, KEPT_LINES);
    read_history(path);
}

/* Written at once, so that a crash or a second instance loses nothing. */
void historyAdd(const char *statement) {
    const HIST_ENTRY *last = history_get(history_base + history_length - 1);
    if (!last || strcmp(last->line, statement) != 0) {
        add_history(statement);
        append_history(1, path);
    }
    using_history();
}

void historyClose(void) {
    clear_history();
    free(path);
}
