#include "core/io/jack/client.h"

#include <signal.h>

#include "core/base/clock.h"
#include "core/base/worker.h"

enum { MOST_USERS = 64 };

static const double TURN_SECONDS = 0.2;
static const double JOIN_SECONDS = 3.0;
static const double LEAVE_SECONDS = 1.0;
static const double CYCLE_POLL_SECONDS = 0.0005;

typedef struct {
    JackUser *user;
    bool tried, leaving;
    _Atomic(JackUser *) hooked; /* what the process thread sees */
} Seat;

/* The lock is never held during a call to JACK or to a hook. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t turnEnded = PTHREAD_COND_INITIALIZER;
static Seat seats[MOST_USERS];
static Worker *keeper;

/* Held for a whole join or leave, so that there is never a second keeper. */
static pthread_mutex_t doorLock = PTHREAD_MUTEX_INITIALIZER;

/* Held for the keeper's turn, and by whoever has it stand back. It guards the two below. */
static pthread_mutex_t turnLock = PTHREAD_MUTEX_INITIALIZER;
static jack_client_t *client;
static bool mayBeFreed; /* if not, libjack frees it when the next client is opened */

static atomic_bool serverHasGone;
static atomic_uint xruns;
static atomic_uint cycleEdges; /* odd during a cycle */

/* [audio] */
static int runCycle(jack_nframes_t frames, void *unused) {
    (void)unused;
    cycleEdges++;
    for (JackStage stage = 0; stage < JACK_STAGES; stage++) {
        for (int i = 0; i < MOST_USERS; i++) {
            const JackUser *user = seats[i].hooked;
            if (user && user->stage == stage && user->process) {
                user->process(user->context, (int)frames);
            }
        }
    }
    cycleEdges++;
    return 0;
}

int64_t jackEngineFrame(const void *engine) {
    int64_t frame = -1;
    for (int i = 0; i < MOST_USERS && frame < 0; i++) {
        const JackUser *user = seats[i].hooked;
        frame = user && user->engineFrame ? user->engineFrame(user->context, engine) : -1;
    }
    return frame;
}

static void noteShutdown(void *unused) {
    (void)unused;
    serverHasGone = true;
}

static int noteXrun(void *unused) {
    (void)unused;
    xruns++;
    return 0;
}

unsigned jackXruns(void) {
    return xruns;
}

static void ignoreRemark(const char *text) {
    (void)text;
}

void jackBeQuiet(void) {
    jack_set_error_function(ignoreRemark);
    jack_set_info_function(ignoreRemark);
}

static void closeClient(void) {
    if (client && !mayBeFreed) {
        jack_client_close(client);
    }
    client = NULL;
    mayBeFreed = false;
    cycleEdges = 0; /* closing cancels the process thread, wherever it is */
}

void jackStandBack(void) {
    pthread_mutex_lock(&turnLock);
}

void jackCarryOn(void) {
    mayBeFreed = client && serverHasGone;
    pthread_mutex_unlock(&turnLock);
}

static void openClient(void) {
    /* libjack writes to the socket of a server that has died. */
    sigset_t brokenPipe;
    sigemptyset(&brokenPipe);
    sigaddset(&brokenPipe, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &brokenPipe, NULL);

    jackBeQuiet();
    serverHasGone = false;
    client = jack_client_open("reelpatch", JackNoStartServer, NULL);
    if (!client) {
        return;
    }
    jack_on_shutdown(client, noteShutdown, NULL);
    jack_set_xrun_callback(client, noteXrun, NULL);
    if (jack_set_process_callback(client, runCycle, NULL) != 0 || jack_activate(client) != 0) {
        closeClient();
    }
}

static void detach(Seat *seat) {
    JackUser *user = atomic_exchange(&seat->hooked, NULL);
    if (!user) {
        return;
    }
    for (unsigned edges = cycleEdges; edges % 2 == 1 && edges == cycleEdges && !mayBeFreed;) {
        sleepSeconds(CYCLE_POLL_SECONDS);
    }
    user->attached = false;
    if (user->detach) {
        user->detach(user->context, serverHasGone ? NULL : client);
    }
}

static void serve(Seat *seat, JackUser *user) {
    if (!seat->hooked && user->attach) {
        user->attach(user->context, client);
    }
    seat->hooked = user;
    if (user->tend) {
        user->tend(user->context, client);
    }
    user->attached = true;
}

/* Who is to be served in this turn, and who is to go. Gives whether anyone stays. */
static bool callRoll(JackUser **staying, bool *leaving) {
    bool anyStays = false;
    pthread_mutex_lock(&lock);
    for (int i = 0; i < MOST_USERS; i++) {
        leaving[i] = seats[i].leaving;
        staying[i] = leaving[i] ? NULL : seats[i].user;
        anyStays = anyStays || staying[i];
    }
    pthread_mutex_unlock(&lock);
    return anyStays;
}

static void takeTurn(void *unused) {
    (void)unused;
    JackUser *staying[MOST_USERS];
    bool leaving[MOST_USERS];
    bool anyStays = callRoll(staying, leaving);
    pthread_mutex_lock(&turnLock);
    bool closes = serverHasGone || !anyStays;
    for (int i = 0; i < MOST_USERS; i++) {
        if (closes || leaving[i]) {
            detach(&seats[i]);
        }
    }
    if (closes) {
        closeClient();
    }
    if (anyStays && !client) {
        openClient();
    }
    for (int i = 0; client && i < MOST_USERS; i++) {
        if (staying[i]) {
            serve(&seats[i], staying[i]);
        }
    }
    pthread_mutex_unlock(&turnLock);
    pthread_mutex_lock(&lock);
    for (int i = 0; i < MOST_USERS; i++) {
        seats[i].tried = staying[i] != NULL;
        if (leaving[i]) {
            seats[i].user = NULL;
            seats[i].leaving = false;
        }
    }
    pthread_cond_broadcast(&turnEnded);
    pthread_mutex_unlock(&lock);
}

static Seat *seatOf(const JackUser *user) {
    for (int i = 0; i < MOST_USERS; i++) {
        if (seats[i].user == user) {
            return &seats[i];
        }
    }
    return NULL;
}

static bool anyIsSeated(void) {
    for (int i = 0; i < MOST_USERS; i++) {
        if (seats[i].user) {
            return true;
        }
    }
    return false;
}

bool jackJoin(JackUser *user) {
    double end = monotonicSeconds() + JOIN_SECONDS;
    pthread_mutex_lock(&doorLock);
    pthread_mutex_lock(&lock);
    Seat *seat = seatOf(NULL);
    if (seat) {
        seat->user = user;
        if (keeper) {
            workerWake(keeper);
        } else {
            keeper = workerStart(takeTurn, NULL, TURN_SECONDS);
        }
        while (!seat->tried && waitUntil(&turnEnded, &lock, end)) {
        }
    }
    pthread_mutex_unlock(&lock);
    pthread_mutex_unlock(&doorLock);
    return user->attached;
}

bool jackLeave(JackUser *user) {
    double end = monotonicSeconds() + LEAVE_SECONDS;
    pthread_mutex_lock(&doorLock);
    pthread_mutex_lock(&lock);
    Seat *seat = seatOf(user);
    if (seat) {
        seat->leaving = true;
        workerWake(keeper);
        while (seat->user && waitUntil(&turnEnded, &lock, end)) {
        }
    }
    bool hasLeft = !seatOf(user);
    Worker *idle = anyIsSeated() ? NULL : keeper;
    keeper = idle ? NULL : keeper;
    pthread_mutex_unlock(&lock);
    workerStop(idle);
    pthread_mutex_unlock(&doorLock);
    return hasLeft;
}

void jackWake(void) {
    pthread_mutex_lock(&lock);
    if (keeper) {
        workerWake(keeper);
    }
    pthread_mutex_unlock(&lock);
}
