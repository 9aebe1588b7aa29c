/* What SuperDirt's messages mean. */
#pragma once

#include "core/graph/contract/module.h"
#include "core/io/osc/osc_inbox.h"

enum {
    DIRT_BUS_PORT = 57110, /* scsynth's, where Tidal always sends its buses */
    DIRT_BUSES = 128,
    DIRT_MAX_FIELDS = 256,
};

typedef enum {
    DIRT_PLAY,      /* pairs of a key and a value */
    DIRT_SET_BUSES, /* pairs of a bus and a number */
    DIRT_HANDSHAKE,
    DIRT_HELLO,
    DIRT_UNKNOWN,
    DIRT_MALFORMED, /* a known address, with the wrong arguments */
} DirtKind;

/* Where the sender is in its music, by what an event says. */
typedef struct {
    double cps, cycle; /* at the moment that the event sounds */
    bool isKnown;
    bool isFromSlot; /* from one of Tidal's d1 to d16 */
} DirtPosition;

DirtKind dirtKindOf(const OscMessage *message);

/* The rest are for DIRT_PLAY. The fields point into the message; gives how many there are. */
int dirtFields(const OscMessage *message, Field fields[DIRT_MAX_FIELDS]);

/* The seconds to add to its time tag. */
double dirtLag(const OscMessage *message);

DirtPosition dirtPosition(const OscMessage *message);

/* Answers DIRT_HANDSHAKE or DIRT_HELLO. */
void dirtAnswer(OscInbox *inbox, const OscMessage *message, const char *host);
