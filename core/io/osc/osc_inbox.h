/* Receives OSC over UDP on a thread of its own, so that a burst is not lost while the control
 * thread is busy. All [control]. */
#pragma once

#include <lo/lo_types.h>

#include "core/io/osc/osc_packet.h"

/* A second's worth may come in one burst, and as many may wait to be taken. */
enum { OSC_MAX_MESSAGES_PER_SECOND = 20000 };

typedef struct {
    atomic_uint malformed;
    atomic_uint dropped; /* over a limit of rate or of room */
} OscCounts;

typedef struct OscInbox OscInbox;

/* `host` is a numeric address or "localhost", and port 0 picks a free one. The inbox also hears
 * `sidePort`, if that is not 0 and is free. */
OscInbox *oscInboxOpen(const char *host, int port, int sidePort, OscCounts *counts, Error *error);

/* Accepts NULL. */
void oscInboxClose(OscInbox *inbox);

int oscInboxPort(const OscInbox *inbox);
bool oscInboxHasSidePort(const OscInbox *inbox);

/* Gives all that has come, in order. The caller releases the messages and frees the list. */
OscMessages oscInboxTake(OscInbox *inbox);

/* Sends from the main port, and frees the message. Like any datagram, it may be lost. */
void oscInboxReply(OscInbox *inbox, const OscAddress *to, const char *path, lo_message message);

/* Whether only this machine can reach the address. */
bool oscHostIsLoopback(const char *host);
