#include "core/session/steps.h"

#include <lauxlib.h>

enum { LONGEST_HISTORY = 100, LONGEST_LABEL = 60 };

/* The first line that is no comment, cut between characters. */
static char *shorten(const char *text) {
    text += strspn(text, " \t\r\n");
    while (strncmp(text, "--", 2) == 0 && strchr(text, '\n')) {
        text = strchr(text, '\n');
        text += strspn(text, " \t\r\n");
    }
    int length = minInt((int)strcspn(text, "\r\n"), LONGEST_LABEL);
    while (length > 0 && (text[length] & 0xC0) == 0x80) {
        length--;
    }
    const char *rest = text + length;
    return formatText("%.*s%s", length, text, rest[strspn(rest, " \t\r\n")] ? " ..." : "");
}

bool stepsBegin(Transaction *transaction, const char *label) {
    if (transaction->label) {
        return false;
    }
    transaction->label = shorten(label);
    transaction->step++;
    return true;
}

void stepsEnd(Transaction *transaction, bool began) {
    if (began) {
        free(transaction->label);
        transaction->label = NULL;
    }
}

static void remember(Transaction *transaction, Replay replay) {
    ReplayArray *past = &transaction->past;
    if (past->count == LONGEST_HISTORY) {
        replayFree(transaction->lua, past->items);
        memmove(past->items, past->items + 1, (size_t)--past->count * sizeof replay);
    }
    ARRAY_PUSH(*past, replay);
}

bool stepsLand(Transaction *transaction, Replay replay, Error *error) {
    if (!transactionReplay(transaction, &replay, error)) {
        errorSet(error, "%s could not land: %s", replay.label, error->text);
        replayFree(transaction->lua, &replay);
        return false;
    }
    remember(transaction, replay);
    return true;
}

/* Or there would be a wait to end the waiting. */
static bool setsOnlyQuantize(const Replay *replay) {
    return replay->record == LUA_NOREF && replay->journal.count == 1 &&
           replay->journal.items[0].kind == EDIT_QUANTIZE;
}

bool stepsAdd(Transaction *transaction, Replay replay, Error *error) {
    if (!replay.unheard) {
        remember(transaction, replay);
    } else if (setsOnlyQuantize(&replay)) {
        return stepsLand(transaction, replay, error);
    } else {
        ARRAY_PUSH(transaction->waiting, replay);
    }
    return true;
}

static void freeReplays(lua_State *lua, ReplayArray *replays) {
    for (int i = 0; i < replays->count; i++) {
        replayFree(lua, &replays->items[i]);
    }
    ARRAY_FREE(*replays);
}

void stepsForgetUndone(Transaction *transaction) {
    freeReplays(transaction->lua, &transaction->undone);
}

static Replay *lastOf(const ReplayArray *replays) {
    return replays->count > 0 ? &replays->items[replays->count - 1] : NULL;
}

/* The edits that wait are the latest, but for a change of the quantize, which passes them. */
static ReplayArray *latestEdits(Transaction *transaction) {
    const Replay *waiting = lastOf(&transaction->waiting);
    const Replay *past = lastOf(&transaction->past);
    bool waits = waiting && (!past || past->step <= waiting->step);
    return waits ? &transaction->waiting : &transaction->past;
}

/* Gives whether any of it can be taken back, and names in `lasting` a call that cannot. */
static bool survey(const Replay *replay, Error *lasting) {
    bool isReversible = replay->unheard || replay->record != LUA_NOREF;
    for (int i = 0; !replay->unheard && i < replay->journal.count; i++) {
        const Edit *edit = &replay->journal.items[i];
        if (editIsReversible(edit)) {
            isReversible = true;
        } else if (!edit->node->isDraft) {
            errorSet(lasting, "%s:%s()", nodeLabel(edit->node),
                     edit->node->type->methods.items[edit->call->method].name);
        }
    }
    return isReversible;
}

/* A patch that undoes itself from a callback keeps those, or it could not go on. */
static bool replayNow(Transaction *transaction, Replay *replay, Error *error) {
    Scheduler *scheduler = transaction->scheduler;
    scheduler->sparesThePatch = scheduler->task && scheduler->task->origin == ORIGIN_PATCH;
    bool played = transactionReplay(transaction, replay, error);
    scheduler->sparesThePatch = false;
    return played;
}

static void tellUndoing(const char *label, bool undid, const char *lasting, Error *outcome) {
    if (!undid) {
        errorSet(outcome, "cannot undo %s: %s has been heard; undo() again for the edit before it",
                 label, lasting);
    } else if (lasting[0]) {
        errorSet(outcome, "undid %s, but cannot take back %s", label, lasting);
    } else {
        errorSet(outcome, "undid %s", label);
    }
}

bool stepsUndo(Transaction *transaction, Error *outcome) {
    Replay *last = lastOf(latestEdits(transaction));
    if (!last) {
        return FAIL(outcome, "nothing to undo");
    }
    Error label;
    Error lasting = {""};
    bool undid = false;
    errorSet(&label, "%s", last->label);
    transaction->loadedDigest = 0;
    for (unsigned step = last->step; last && last->step == step;) {
        ReplayArray *from = latestEdits(transaction);
        if (!survey(last, &lasting)) {
            replayFree(transaction->lua, last);
        } else if (last->unheard || replayNow(transaction, last, outcome)) {
            ARRAY_PUSH(transaction->undone, *last);
            undid = true;
        } else {
            return FAIL(outcome, "cannot undo %s: %s", label.text, outcome->text);
        }
        from->count--;
        last = lastOf(latestEdits(transaction));
    }
    tellUndoing(label.text, undid, lasting.text, outcome);
    return undid;
}

bool stepsRedo(Transaction *transaction, Error *outcome) {
    ReplayArray *undone = &transaction->undone;
    Replay *last = lastOf(undone);
    if (!last) {
        return FAIL(outcome, "nothing to redo");
    }
    Error label;
    errorSet(&label, "%s", last->label);
    transaction->loadedDigest = 0;
    for (unsigned step = last->step; last && last->step == step; last = lastOf(undone)) {
        bool ready = last->unheard || replayNow(transaction, last, outcome);
        if (!ready || !stepsAdd(transaction, undone->items[--undone->count], outcome)) {
            return FAIL(outcome, "cannot redo %s: %s", label.text, outcome->text);
        }
    }
    errorSet(outcome, "redid %s", label.text);
    return true;
}

void stepsFree(Transaction *transaction) {
    freeReplays(transaction->lua, &transaction->past);
    freeReplays(transaction->lua, &transaction->undone);
    freeReplays(transaction->lua, &transaction->waiting);
}
