#include "core/cli/prompt/repl.h"

#include <unistd.h>

#include "core/cli/command.h"
#include "core/cli/prompt/evaluation.h"
#include "core/cli/prompt/line_source.h"

static const double SLOW_LINE_SECONDS = 0.1;

struct Repl {
    Live *live;
    const LineSource *source;
    bool isTerminal;
    char *statement; /* the lines so far, or NULL */
    Evaluation *running;
    bool interrupting, ended;
};

Repl *replOpen(Live *live) {
    Repl *repl = allocate(sizeof *repl);
    repl->live = live;
    repl->isTerminal = isatty(STDIN_FILENO);
    repl->source = repl->isTerminal ? &terminalSource : &pipeSource;
    if (repl->isTerminal) {
        logMessage("reelpatch %s on %s, %g Hz. Try help(); Ctrl-D quits.", REELPATCH_VERSION,
                   live->device->name, live->device->sampleRate);
    }
    repl->source->open(live);
    return repl;
}

void replClose(Repl *repl) {
    repl->source->close();
    release(repl->running);
    free(repl->statement);
    free(repl);
}

static void dropStatement(Repl *repl) {
    free(repl->statement);
    repl->statement = NULL;
}

static void endStatement(Repl *repl, Outcome outcome, const Error *error) {
    if (outcome == OUTCOME_QUIT) {
        repl->ended = true;
    } else if (outcome != OUTCOME_DONE) {
        reportFailure(error);
    } else if (repl->running->result) {
        logLine(LOG_PRINT, repl->running->result);
    }
    if (repl->isTerminal) {
        repl->source->remember(repl->statement);
    }
    dropStatement(repl);
}

static void awaitStatement(Repl *repl, double seconds) {
    /* Again on each turn, in case the code had not begun when the key was pressed. */
    if (repl->interrupting) {
        liveInterrupt(repl->live);
    }
    Error error;
    Outcome outcome = evaluationWait(repl->running, repl->live, seconds, &error);
    if (outcome == OUTCOME_RUNNING) {
        return;
    }
    if (outcome != OUTCOME_UNFINISHED) {
        endStatement(repl, outcome, &error);
    }
    repl->ended = repl->ended || (outcome == OUTCOME_STUCK && !repl->isTerminal);
    release(repl->running);
    repl->running = NULL;
    repl->interrupting = false;
}

static bool isBlank(const char *line) {
    return line[strspn(line, " \t\r\n")] == '\0';
}

/* What is unfinished when the input ends is run all the same, for the sake of its error. */
static void readStatement(Repl *repl, double seconds) {
    char *line;
    repl->ended = !repl->source->read(seconds, &line);
    bool grows = line && (repl->statement || !isBlank(line));
    if (grows) {
        char *before = repl->statement;
        repl->statement = before ? formatText("%s\n%s", before, line) : copyText(line);
        free(before);
    }
    if (grows || (repl->ended && repl->statement)) {
        repl->running = evaluationStart(repl->live, repl->statement, "stdin", !repl->ended);
    }
    free(line);
}

static Prompt promptFor(const Repl *repl) {
    if (repl->running) {
        return PROMPT_NONE;
    }
    return repl->statement ? PROMPT_MORE : PROMPT_FIRST;
}

bool replTakeTurn(Repl *repl, double seconds) {
    if (repl->isTerminal) {
        repl->source->show(promptFor(repl));
    }
    if (repl->running) {
        awaitStatement(repl, seconds);
    } else {
        readStatement(repl, seconds);
    }
    return repl->running || !repl->ended;
}

bool replInterrupt(Repl *repl) {
    if (!repl->isTerminal) {
        /* A pipe may never run dry, so only a line that takes its time counts. */
        repl->interrupting =
            repl->running && !liveWait(repl->live, &repl->running->job, SLOW_LINE_SECONDS);
        return repl->interrupting;
    }
    repl->interrupting = repl->running != NULL;
    if (!repl->running) {
        liveInterrupt(repl->live);
        dropStatement(repl);
        repl->source->discardLine();
    }
    return true;
}
