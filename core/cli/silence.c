#include "core/cli/silence.h"

#include "core/base/log.h"
#include "core/session/tools.h"

/* Looking through more would hold up the music. */
enum { MOST_MODULES_LIVE = 300 };

void warnOfSilence(Session *session, SilenceOccasion occasion) {
    static const char *const functions[] = {
        [SILENCE_AT_LOAD] = "at_load",
        [SILENCE_AT_CHECK] = "at_check",
        [SILENCE_AFTER_RENDER] = "after_render",
    };
    if (!session->options.offline && HASH_COUNT(session->patch->nodes) > MOST_MODULES_LIVE) {
        return;
    }
    Error unused;
    char *warning = sessionAskTool(session, "silence", functions[occasion], NULL, &unused);
    if (warning && warning[0]) {
        logWarning("%s", warning);
    }
    free(warning);
}
