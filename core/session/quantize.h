/* When the user's edits land, under transport.quantize. */
#pragma once

#include "core/session/transaction.h"

/* Whether an edit that is made now has to wait. */
bool quantizeHoldsEdits(Transaction *transaction);

/* The frame on which the waiting edits land, as things stand; NEVER if there are none. */
int64_t quantizeLandingFrame(Transaction *transaction);

/* Between edits: lands those that wait, in order, up to one that fails. */
bool quantizeLand(Transaction *transaction, Error *error);
