/* Where a Looper's loop is, and where the tempo, the speed and the song would put it. All [audio].
 */
#pragma once

#include "modules/players/looper/deck.h"

INLINE Region deckRegion(const Deck *deck) {
    return (Region){0.0, (double)deckLength(deck), .edges = EDGES_LOOP};
}

/* What keeps the loop to its number of beats, at this tempo and to a fraction of a frame. */
double deckTempoSpeed(const Deck *deck);

/* Where it is if its top was on that beat. A whole frame, so that a loop at its own speed is not
 * interpolated. */
Position deckPositionFrom(const Deck *deck, double origin);

Position deckPlayhead(const Deck *deck);
Position deckWrap(const Deck *deck, Position position);

/* The deck's own origin, unless the speed has changed since and taken the loop elsewhere. */
double deckPresentOrigin(const Deck *deck);

/* Keeps the playhead in the present step; and finds where a loop would be had it played on. */
void deckNotePlace(Deck *deck);
Position deckPositionByNow(const Deck *deck, const Place *place);
