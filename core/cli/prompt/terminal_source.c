/* Lines from a terminal, through readline's callback interface. Only this thread writes to the
 * terminal, so messages never garble the line, and a slow terminal never holds up Lua. */
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include <readline/readline.h>

#include "core/cli/prompt/completion.h"
#include "core/cli/prompt/console.h"
#include "core/cli/prompt/history.h"
#include "core/cli/prompt/line_source.h"

static const char *const prompts[] = {
    [PROMPT_NONE] = "", [PROMPT_FIRST] = "> ", [PROMPT_MORE] = ">> "};

static Prompt shown;
static char *entered;
static bool ended;
static atomic_bool resized, resumed;

/* The prompt stays away until the line has run, but the terminal keeps its mode, so that what is
 * typed meanwhile is neither echoed twice nor lost. */
static void takeLine(char *line) {
    shown = PROMPT_NONE;
    rl_set_prompt(prompts[shown]);
    ended = !line;
    if (line && entered) {
        char *both = formatText("%s\n%s", entered, line);
        free(entered);
        free(line);
        entered = both;
    } else if (line) {
        entered = line;
    }
}

static void noteSignal(int signalNumber) {
    *(signalNumber == SIGWINCH ? &resized : &resumed) = true;
}

static void openTerminal(Live *live) {
    struct sigaction action = {.sa_handler = noteSignal, .sa_flags = SA_RESTART};
    sigaction(SIGWINCH, &action, NULL);
    sigaction(SIGCONT, &action, NULL);
    rl_readline_name = "reelpatch";
    rl_outstream = isatty(STDOUT_FILENO) ? stdout : stderr;
    rl_catch_signals = rl_catch_sigwinch = 0;
    rl_change_environment = 0; /* other threads may be reading it */
    completionOpen(live);
    historyOpen();
    consoleOpen(true);
    rl_callback_handler_install(prompts[shown], takeLine);
}

static void closeTerminal(void) {
    if (shown != PROMPT_NONE) {
        rl_crlf();
    }
    rl_callback_handler_remove();
    fflush(rl_outstream);
    consoleClose();
    historyClose();
}

static bool readTerminal(double seconds, char **line) {
    if (stdinIsReady(seconds)) {
        rl_callback_read_char();
    }
    *line = entered;
    entered = NULL;
    return !ended;
}

static void followSignals(void) {
    if (atomic_exchange(&resized, false)) {
        rl_resize_terminal();
    }
    /* While we were suspended, the shell put the terminal in its own mode. */
    if (atomic_exchange(&resumed, false)) {
        rl_deprep_terminal();
        rl_prep_terminal(true);
        rl_forced_update_display();
    }
}

static void show(Prompt prompt) {
    followSignals();
    Transcript messages = consoleTake();
    if (messages.entries.count == 0 && prompt == shown) {
        return;
    }
    if (shown != PROMPT_NONE) {
        rl_clear_visible_line();
        fflush(rl_outstream);
    }
    transcriptPrint(&messages);
    transcriptFree(&messages);
    /* A search through the history has a prompt of its own, which must stay. */
    if (prompt != shown) {
        rl_set_prompt(prompts[prompt]);
    }
    shown = prompt;
    rl_forced_update_display();
}

static void discardLine(void) {
    rl_free_line_state();
    rl_callback_sigcleanup();
    rl_point = rl_end;
    rl_redisplay();
    rl_crlf();
    rl_replace_line("", true);
    rl_on_new_line();
    shown = PROMPT_NONE;
}

const LineSource terminalSource = {openTerminal, closeTerminal, readTerminal,
                                   show,         discardLine,   historyAdd};
