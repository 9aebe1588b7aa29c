/* The process's one JACK client, "reelpatch", which audio and MIDI share. It is there as long as
 * it has a user, and comes back by itself when a server that has gone returns.
 *
 * A call to a frozen server may never return, so one thread, the keeper, makes them all. */
#pragma once

#include <jack/jack.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

/* The order of the `process` hooks within a cycle. */
typedef enum { JACK_BEFORE_AUDIO, JACK_AUDIO, JACK_AFTER_AUDIO, JACK_STAGES } JackStage;

/* The hooks are optional, and all take `context`. */
typedef struct {
    void *context;
    JackStage stage;

    /* [keeper] A server is there, at first or again: register ports. */
    void (*attach)(void *context, jack_client_t *client);

    /* [keeper] After `attach`, then several times a second and on jackWake: make connections. */
    void (*tend)(void *context, jack_client_t *client);

    /* [keeper] Unregister the ports. If `client` is NULL they have gone with the server. */
    void (*detach)(void *context, jack_client_t *client);

    /* [audio] Each cycle, and only between the end of `attach` and the start of `detach`. */
    void (*process)(void *context, int frames);

    /* [audio] Of a user that drives an engine: answers jackEngineFrame. */
    int64_t (*engineFrame)(void *context, const void *engine);

    atomic_bool attached; /* [any] to read */
} JackUser;

/* [not audio] Waits briefly for the first try, and gives whether the user is attached. Either way
 * it has joined, is attached whenever there is a server, and must leave. */
bool jackJoin(JackUser *user);

/* [not audio] Never hangs. On false a hook may yet run, so free neither user nor context. */
bool jackLeave(JackUser *user);

/* [not audio] Has `tend` called soon. Only for those who have joined. */
void jackWake(void);

/* [any] How many cycles the server has missed, ever. */
unsigned jackXruns(void);

/* [not audio] Keeps libjack from printing, also where PortAudio uses it. */
void jackBeQuiet(void);

/* [not audio] Go round a call in which another library tries to open a client. Once a server has
 * died, any such try makes libjack free all of the process's clients, and ours with them. */
void jackStandBack(void);
void jackCarryOn(void);

/* [audio] In a hook before the audio's: the frame of this Engine that the cycle starts with, or -1
 * if JACK does not drive it just now. Where a period is no multiple of a block, the engine has
 * already computed up to a block beyond that. After the audio's, it is that of the next cycle. */
int64_t jackEngineFrame(const void *engine);
