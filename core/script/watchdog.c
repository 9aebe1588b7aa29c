#include "core/script/watchdog.h"

#include <signal.h>

#include "core/base/clock.h"
#include "core/script/place.h"

enum { ASKS_FOR_PLACE = SIGURG, ANSWER_POLLS = 1000 };

static const double STUCK_AFTER_SECONDS = LUA_SECONDS_LIMIT + 2.0;
static const double ANSWER_POLL_SECONDS = 0.001;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static unsigned lastPulse;
static double cpuAtPulse; /* 0 unless Lua was running when it was last looked at */

static _Atomic(Guard *) asked;
static bool hasAsked; /* since the last pulse: a thread that does not answer is waited for once */
static atomic_bool answered;
static Place place;

/* On the stuck thread itself, since no other may read its stack. */
static void tellPlace(int signalNumber) {
    (void)signalNumber;
    const Guard *guard = asked;
    lua_State *thread = guard ? guard->running : NULL;
    if (thread && !answered && pthread_equal(guard->runner, pthread_self())) {
        place = scriptPlace(thread);
        answered = true;
    }
}

static const char *askForPlace(Guard *guard) {
    if (!hasAsked) {
        hasAsked = true;
        struct sigaction action = {.sa_handler = tellPlace, .sa_flags = SA_RESTART};
        sigaction(ASKS_FOR_PLACE, &action, NULL);
        asked = guard;
        pthread_kill(guard->runner, ASKS_FOR_PLACE);
        for (int i = 0; i < ANSWER_POLLS && !answered; i++) {
            sleepSeconds(ANSWER_POLL_SECONDS);
        }
        asked = NULL;
    }
    return answered ? place.text : "the patch";
}

/* The CPU time since Lua could last be stopped, as far as it has been watched. */
static double secondsWithoutPulse(const Guard *guard) {
    clockid_t clock;
    unsigned pulse = guard->pulse;
    if (!guard->running || guard->inHost || pthread_getcpuclockid(guard->runner, &clock) != 0) {
        cpuAtPulse = 0;
        return 0;
    }
    double cpu = secondsOn(clock);
    if (pulse != lastPulse || cpuAtPulse == 0) {
        lastPulse = pulse;
        cpuAtPulse = cpu;
        hasAsked = false;
        answered = false;
    }
    return cpu - cpuAtPulse;
}

bool luaIsStuck(Guard *guard, Error *error) {
    pthread_mutex_lock(&lock);
    bool stuck = secondsWithoutPulse(guard) > STUCK_AFTER_SECONDS;
    if (stuck) {
        errorSet(error,
                 "%s: Lua ran for %d s without yielding, inside one call that cannot be stopped",
                 askForPlace(guard), LUA_SECONDS_LIMIT);
    }
    pthread_mutex_unlock(&lock);
    return stuck;
}
