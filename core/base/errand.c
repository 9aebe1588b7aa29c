#include "core/base/errand.h"

#include <stdatomic.h>
#include <utlist.h>

#include "core/base/clock.h"
#include "core/base/memory.h"
#include "core/base/worker.h"

/* Several, so that a disk that hangs stops only the files that are on it. */
enum { MOST_WATCHERS = 4 };
static const double WATCH_EVERY_SECONDS = 0.002;

typedef struct Errand {
    ErrandStep step;
    void *context;
    bool running;
    struct Errand *prev, *next;
} Errand;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; /* for all of these; never over a step */
static pthread_cond_t woken = PTHREAD_COND_INITIALIZER;
static Errand *queue, *watched;
static bool queueIsServed;
static int watchedCount, watcherCount;
static unsigned wakings;

static Errand *errandCreate(ErrandStep step, void *context) {
    Errand *errand = allocate(sizeof *errand);
    *errand = (Errand){step, context};
    return errand;
}

static void startThread(void *(*run)(void *)) {
    pthread_t thread;
    if (pthread_create(&thread, NULL, run, NULL) != 0) {
        abort(); /* as when memory runs out */
    }
    pthread_detach(thread);
}

static bool runUnlocked(Errand *errand) {
    errand->running = true;
    pthread_mutex_unlock(&lock);
    bool goesOn = errand->step(errand->context);
    pthread_mutex_lock(&lock);
    errand->running = false;
    return goesOn;
}

static void *serveQueue(void *unused) {
    pthread_mutex_lock(&lock);
    while (queue) {
        Errand *errand = queue;
        DL_DELETE(queue, errand);
        if (runUnlocked(errand)) {
            DL_APPEND(queue, errand);
        } else {
            free(errand);
        }
    }
    queueIsServed = false;
    pthread_mutex_unlock(&lock);
    return unused;
}

void errandQueue(ErrandStep step, void *context) {
    Errand *errand = errandCreate(step, context);
    pthread_mutex_lock(&lock);
    DL_PREPEND(queue, errand);
    if (!queueIsServed) {
        queueIsServed = true;
        startThread(serveQueue);
    }
    pthread_mutex_unlock(&lock);
}

static void runEachWatched(void) {
    for (Errand *errand = watched, *next = NULL; errand; errand = next) {
        bool goesOn = errand->running || runUnlocked(errand);
        next = errand->next;
        if (!goesOn) {
            DL_DELETE(watched, errand);
            watchedCount--;
            free(errand);
        }
    }
}

static void *watch(void *unused) {
    pthread_mutex_lock(&lock);
    while (watcherCount <= watchedCount) {
        unsigned seen = wakings;
        runEachWatched();
        if (wakings == seen) {
            waitUntil(&woken, &lock, monotonicSeconds() + WATCH_EVERY_SECONDS);
        }
    }
    watcherCount--;
    pthread_mutex_unlock(&lock);
    return unused;
}

void errandWatch(ErrandStep step, void *context) {
    Errand *errand = errandCreate(step, context);
    pthread_mutex_lock(&lock);
    DL_PREPEND(watched, errand);
    if (++watchedCount > watcherCount && watcherCount < MOST_WATCHERS) {
        watcherCount++;
        startThread(watch);
    }
    pthread_mutex_unlock(&lock);
}

void errandsWake(void) {
    pthread_mutex_lock(&lock);
    wakings++;
    pthread_cond_broadcast(&woken);
    pthread_mutex_unlock(&lock);
}

struct Foresight {
    char *path;
    void *(*make)(const char *path);
    void (*discard)(void *made);
    void *made;
    atomic_bool oneHasLeft; /* of its owner and its errand; the second to leave frees it */
};

static void freeForesight(Foresight *foresight) {
    free(foresight->path);
    free(foresight);
}

static bool foresee(void *context) {
    Foresight *foresight = context;
    if (!foresight->oneHasLeft) {
        foresight->made = foresight->make(foresight->path);
    }
    if (atomic_exchange(&foresight->oneHasLeft, true)) {
        foresight->discard(foresight->made);
        freeForesight(foresight);
    }
    return false;
}

Foresight *foresightStart(const char *path, void *(*make)(const char *path),
                          void (*discard)(void *made)) {
    Foresight *foresight = allocate(sizeof *foresight);
    foresight->path = copyText(path);
    foresight->make = make;
    foresight->discard = discard;
    errandQueue(foresee, foresight);
    return foresight;
}

bool foresightIsReady(const Foresight *foresight) {
    return foresight->oneHasLeft;
}

void *foresightEnd(Foresight *foresight) {
    if (!atomic_exchange(&foresight->oneHasLeft, true)) {
        return NULL;
    }
    void *made = foresight->made;
    freeForesight(foresight);
    return made;
}
