/* The steps that a deck takes, when it is told to or as the transport moves. Each happens at once,
 * on the deck's present frame, and none clicks. All [audio]. */
#pragma once

#include "modules/players/looper/deck.h"

/* How a loaded loop comes in. NaN leaves it at its own speed, and starts it from its top. */
typedef struct {
    double beats, origin;
    bool plays;
} Entrance;

/* From setTimingInfo. */
void deckFollow(Deck *deck, const TransportState *transport);

/* Before any step in a block. A new deck takes up the loop that is on the reel. False once a later
 * deck has done that: then all that is left to this one is deckPlay. */
bool deckAttend(Deck *deck, DeckKnobs knobs, int64_t frame);

/* Pauses, resumes and realigns. Once in a block. */
void deckObeyTransport(Deck *deck);

/* Whether there is memory at hand for a multiply and a change of mode. */
bool deckIsReady(const Deck *deck);

/* Whether it would still be ready after a multiply, which takes two loops at most. */
bool deckHasLoopsToSpare(const Deck *deck);

void deckEnter(Deck *deck, Mode mode, bool fromTop);
void deckMultiply(Deck *deck, double times);
void deckLoad(Deck *deck, Loop *loop, Entrance entrance);
void deckClear(Deck *deck);

/* Goes so many steps on through the history, or back if they are negative, if it can. */
void deckRetrace(Deck *deck, int steps);
