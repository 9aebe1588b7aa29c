/* Other clients' audio ports on a JACK server. Names are only ever compared as text: JACK's own
 * search takes them for regular expressions. */
#pragma once

#include "core/dsp/dsp.h"
#include "core/io/device/card.h"
#include "core/io/jack/client.h"

/* The first ports of one client, in one direction. Zeroed, it is none. */
typedef struct {
    Card card;
    int count;
    char ports[MAX_CHANNELS][2 * LONGEST_CARD_NAME];
} JackPeer;

/* [keeper] Where to play, or what to hear. With no name that is the first hardware, which under
 * PipeWire is the desktop's default, and never a monitor. */
void jackFindPeer(jack_client_t *client, const char *name, bool forInput, JackPeer *peer);

/* [not audio] Adds the clients that have audio ports, if there is a server. */
void jackListCards(CardList *cards);
