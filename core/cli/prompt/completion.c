#include "core/cli/prompt/completion.h"

#include <stdio.h>

#include <readline/readline.h>

#include "core/session/complete.h"

/* If Lua is busy for longer, there are no words. */
static const double PATIENCE_SECONDS = 1.0;

typedef struct {
    LiveJob job;
    char *line;
    PathArray words;
} Completion;

/* Readline's callbacks take no context. */
static Live *asked;
static Completion *answer;

static void destroyCompletion(void *object) {
    Completion *completion = object;
    pathsFree(&completion->words);
    free(completion->line);
}

static void findWords(LiveJob *job, Live *live) {
    Completion *completion = (Completion *)job;
    sessionComplete(live->session, completion->line, &completion->words);
}

static char *nextWord(const char *start, int calls) {
    (void)start;
    return calls < answer->words.count ? copyText(answer->words.items[calls]) : NULL;
}

static char **complete(const char *start, int from, int to) {
    (void)from;
    rl_attempted_completion_over = true;
    rl_completion_append_character = '\0';
    answer = sharedCreate(sizeof *answer, destroyCompletion);
    answer->job.run = findWords;
    answer->line = formatText("%.*s", to, rl_line_buffer);
    livePost(asked, &answer->job);
    bool answered = liveWait(asked, &answer->job, PATIENCE_SECONDS);
    char **words = answered ? rl_completion_matches(start, nextWord) : NULL;
    release(answer);
    answer = NULL;
    return words;
}

void completionOpen(Live *live) {
    asked = live;
    rl_attempted_completion_function = complete;
    rl_completer_word_break_characters = WORD_BREAKS;
    rl_basic_quote_characters = ""; /* or it would close a pattern after its first sound */
}
