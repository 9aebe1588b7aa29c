/* The calls that wait for a Looper's next bar, and what each does to those before it. On the bar a
 * load comes first, then a multiply, then the change of mode. All [audio]. */
#pragma once

#include "modules/players/looper/steps.h"

/* Zeroed, nothing waits. */
typedef struct {
    Transfer *load;
    Entrance entrance;
    double times; /* to multiply by, or 0 */
    bool changesMode;
    Mode mode;
    bool fromTop;
    int askedBy;  /* the input whose foot switch asked for that mode, or 0 */
    bool overdue; /* their bar found no memory at hand */
} Calls;

INLINE bool callsWait(const Calls *calls) {
    return calls->load || calls->times > 0.0 || calls->changesMode;
}

void callsAskForMode(Calls *calls, const Deck *deck, Mode mode);
void callsAskForLoad(Calls *calls, Deck *deck, Transfer *load, Entrance entrance);
void callsAskToMultiply(Calls *calls, int times);

/* [control] too, once the audio thread is done with them. */
void callsCancel(Calls *calls);

/* Cancels the last of those that would be a step in the history. False if there is none. */
bool callsCancelStep(Calls *calls, const Deck *deck);

/* Takes them all, as on a bar line. */
void callsTake(Calls *calls, Deck *deck);

/* Both take those that need no bar line, or have none to wait for. The first leaves a change of
 * mode, which another call on the same frame may yet replace. */
void callsTakeEdits(Calls *calls, Deck *deck);
void callsTakeDue(Calls *calls, Deck *deck);
