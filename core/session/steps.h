/* What the user has done, for undo() and redo(). */
#pragma once

#include "core/session/transaction.h"

/* Around a line or a load, whose edits are then undone together, under that label. One that comes
 * inside another is part of it. Ending takes what beginning gave. */
bool stepsBegin(Transaction *transaction, const char *label);
void stepsEnd(Transaction *transaction, bool began);

/* Takes an edit: into the past if it has been heard, or else to wait for its beat. */
bool stepsAdd(Transaction *transaction, Replay replay, Error *error);

/* Lands an edit that has waited, and takes it. */
bool stepsLand(Transaction *transaction, Replay replay, Error *error);

void stepsForgetUndone(Transaction *transaction);

/* Between edits. Both say in `outcome` what they did, or why not. */
bool stepsUndo(Transaction *transaction, Error *outcome);
bool stepsRedo(Transaction *transaction, Error *outcome);

/* While Lua is still open. */
void stepsFree(Transaction *transaction);
