#include "core/cli/prompt/evaluation.h"

#include "core/cli/prompt/recovery.h"
#include "core/cli/prompt/shorthand.h"
#include "core/script/watchdog.h"
#include "core/session/load.h"

static void destroyEvaluation(void *object) {
    Evaluation *evaluation = object;
    transcriptFree(&evaluation->output);
    free(evaluation->code);
    free(evaluation->name);
    free(evaluation->result);
}

static void evaluate(LiveJob *job, Live *live) {
    Evaluation *evaluation = (Evaluation *)job;
    if (evaluation->abandoned) {
        return;
    }
    if (shorthandQuits(live->session, evaluation->code)) {
        evaluation->outcome = OUTCOME_QUIT;
        return;
    }
    char *expanded = shorthandExpand(live->session, evaluation->code);
    if (expanded) {
        free(evaluation->code);
        evaluation->code = expanded;
    }
    if (evaluation->mayBeUnfinished && sessionCodeIsUnfinished(live->session, evaluation->code)) {
        evaluation->outcome = OUTCOME_UNFINISHED;
        return;
    }
    unsigned editsBefore = live->session->transaction.userEdits;
    consoleCopyTo(&evaluation->output);
    bool done = sessionEvaluate(live->session, evaluation->code, evaluation->name,
                                &evaluation->result, &evaluation->error);
    consoleCopyTo(NULL);
    if (done && live->session->transaction.userEdits != editsBefore) {
        recoveryNoteEdit(evaluation->code);
    }
    evaluation->outcome = done ? OUTCOME_DONE : OUTCOME_FAILED;
}

Evaluation *evaluationStart(Live *live, const char *code, const char *name, bool mayBeUnfinished) {
    Evaluation *evaluation = sharedCreate(sizeof *evaluation, destroyEvaluation);
    evaluation->job.run = evaluate;
    evaluation->code = copyText(code);
    evaluation->name = copyText(name);
    evaluation->mayBeUnfinished = mayBeUnfinished;
    livePost(live, &evaluation->job);
    return evaluation;
}

Outcome evaluationWait(Evaluation *evaluation, Live *live, double seconds, Error *error) {
    if (liveWait(live, &evaluation->job, seconds)) {
        *error = evaluation->error;
        return evaluation->outcome;
    }
    evaluation->abandoned = luaIsStuck(&live->session->guard, error);
    return evaluation->abandoned ? OUTCOME_STUCK : OUTCOME_RUNNING;
}
