/* Every audio device, in the order that gives each its number. */
#pragma once

#include "core/io/device/card.h"

bool cardsList(CardList *cards, Error *error);

/* By number, else by name, else by part of a name. */
bool cardFind(const char *name, bool forInput, Card *found, Error *error);
