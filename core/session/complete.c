#include "core/session/complete.h"

#include "core/session/tools.h"

void sessionComplete(Session *session, const char *line, PathArray *words) {
    Error error;
    char *list = sessionAskTool(session, "complete", "lines", line, &error);
    char *rest = list;
    for (char *word; list && (word = strtok_r(NULL, "\n", &rest));) {
        ARRAY_PUSH(*words, copyText(word));
    }
    free(list);
}
