/* What a Looper is asked to do: the calls that wait for its next bar, what each does to those
 * before it, and taking them back. On the bar a load comes first, then a multiply, then the change
 * of mode. All [audio].
 *
 * A `call` is an Event's id, or 0 for a foot switch. */
#pragma once

#include "modules/players/looper/steps.h"

/* The calls that take no arguments. All but the last have a foot switch. */
typedef enum {
    ORDER_RECORD,
    ORDER_OVERDUB,
    ORDER_PLAY,
    ORDER_STOP,
    ORDER_UNDO,
    ORDER_REDO,
    ORDER_CLEAR,
    ORDER_CANCEL,
} Order;

/* Multiplies add up, and each has a place of its own to be undone from. Any more join the last. */
enum { MOST_MULTIPLIES = 4 };

typedef enum {
    WISH_LOAD,
    WISH_MULTIPLY,
    WISH_MODE = WISH_MULTIPLY + MOST_MULTIPLIES,
    WISH_COUNT,
} WishKind;

/* A call that waits. Zeroed, there is none. */
typedef struct {
    bool waits;
    uint64_t call;

    Transfer *load;
    Entrance entrance;

    double times;

    Mode mode;
    bool fromTop;
    unsigned switchBit; /* of the foot switch that asked for the mode, or 0 */
} Wish;

typedef struct {
    Wish waiting[WISH_COUNT];
    Wish withdrawn[WISH_COUNT]; /* by an undo, which is now their `call` */
    bool overdue;               /* their bar found no memory at hand */
} Calls;

INLINE bool callsWait(const Calls *calls) {
    for (int kind = 0; kind < WISH_COUNT; kind++) {
        if (calls->waiting[kind].waits) {
            return true;
        }
    }
    return false;
}

/* [control] */
void callsDestroy(Calls *calls);

void callsObey(Calls *calls, Deck *deck, Order order, uint64_t call);
void callsAskForLoad(Calls *calls, Deck *deck, Transfer *load, Entrance entrance, uint64_t call);
void callsAskToMultiply(Calls *calls, int times, uint64_t call);

/* An undo or a redo of one earlier call: it takes back what that did, which may be nothing. */
void callsTakeBack(Calls *calls, Deck *deck, Order order, uint64_t call, uint64_t earlier);

/* Takes them all, as on a bar line. */
void callsTake(Calls *calls, Deck *deck);

/* Both take those that need no bar line, or have none to wait for. The first leaves a change of
 * mode, which another call on the same frame may yet replace. */
void callsTakeEdits(Calls *calls, Deck *deck);
void callsTakeDue(Calls *calls, Deck *deck);
