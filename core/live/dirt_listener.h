/* Plays SuperDirt's messages on a Sampler, each on the frame of its time tag. All [control]. */
#pragma once

#include "core/live/live.h"

typedef struct {
    const char *host;
    int port; /* 0 for any that is free */
    Node *sampler;
    bool follows; /* the transport takes the sender's tempo and cycle */
} DirtRoute;

/* Starts listening, or changes how. With the same host and port it keeps the socket and loses
 * nothing. Gives the port, or 0 and an error. */
int dirtListen(Live *live, DirtRoute route, Error *error);

/* The socket stays until the present edit is over, in case that wants it again. */
void dirtStop(Live *live);

/* Listens as `reelpatch dirt` does: for the whole session, on a Sampler made for it, unless a patch
 * says otherwise. `host` may be NULL. */
bool dirtServe(Session *session, const char *host, int port, Error *error);
