/* Code from the prompt or an editor, on its way through the control thread. */
#pragma once

#include "core/cli/prompt/console.h"
#include "core/live/live.h"

enum { MAX_CODE_MEGABYTES = 64 };

typedef enum {
    OUTCOME_RUNNING,
    OUTCOME_DONE,
    OUTCOME_UNFINISHED, /* it stops inside a statement, and was not run */
    OUTCOME_FAILED,
    OUTCOME_QUIT,  /* it asks to end the program */
    OUTCOME_STUCK, /* Lua is, so no answer will come */
} Outcome;

typedef struct {
    LiveJob job;
    char *code, *name;
    bool mayBeUnfinished;
    atomic_bool abandoned;

    /* Only for whoever has been given DONE or FAILED. */
    Outcome outcome;
    Transcript output;
    char *result; /* or NULL */
    Error error;
} Evaluation;

/* A shared object. */
Evaluation *evaluationStart(Live *live, const char *code, const char *name, bool mayBeUnfinished);

/* Waits that long at most. FAILED and STUCK set the error. */
Outcome evaluationWait(Evaluation *evaluation, Live *live, double seconds, Error *error);
