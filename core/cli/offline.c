#include "core/cli/offline.h"

#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "core/cli/command.h"
#include "core/script/watchdog.h"
#include "core/session/load.h"

enum { WATCH_MILLISECONDS = 250 };

static _Atomic(Session *) watched;
static atomic_bool interrupted;
static pthread_t watchdog;
static int closing; /* an eventfd */

static void interrupt(int signalNumber) {
    (void)signalNumber;
    Session *session = watched;
    interrupted = true;
    if (session) {
        session->guard.interrupted = true;
    }
}

static void *watch(void *context) {
    Session *session = context;
    struct pollfd wakeUp = {closing, POLLIN};
    Error error;
    while (poll(&wakeUp, 1, WATCH_MILLISECONDS) <= 0) {
        if (luaIsStuck(&session->guard, &error)) {
            _exit(reportFailure(&error));
        }
    }
    return NULL;
}

Session *offlineOpen(SessionOptions options, const char *path, Error *error) {
    Session *session = sessionCreate(options, error);
    if (!session) {
        return NULL;
    }
    watched = session;
    struct sigaction action = {.sa_handler = interrupt, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGHUP, &action, NULL);
    closing = eventfd(0, EFD_CLOEXEC);
    pthread_create(&watchdog, NULL, watch, session);
    if (!sessionLoad(session, path, error)) {
        offlineClose(session);
        return NULL;
    }
    return session;
}

void offlineClose(Session *session) {
    eventfd_write(closing, 1);
    pthread_join(watchdog, NULL);
    close(closing);
    watched = NULL;
    sessionDestroy(session);
}

bool offlineIsInterrupted(void) {
    return interrupted;
}
