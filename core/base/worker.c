#include "core/base/worker.h"

#include "core/base/clock.h"
#include "core/base/memory.h"

struct Worker {
    void (*step)(void *context);
    void *context;
    double restSeconds;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    bool woken, stopping, ended;
};

bool waitUntil(pthread_cond_t *condition, pthread_mutex_t *lock, double monotonicTime) {
    struct timespec end = {.tv_sec = (time_t)monotonicTime};
    end.tv_nsec = (long)(1e9 * (monotonicTime - (double)end.tv_sec));
    return pthread_cond_clockwait(condition, lock, CLOCK_MONOTONIC, &end) == 0;
}

/* Gives whether to go on. */
static bool rest(Worker *worker) {
    double end = monotonicSeconds() + worker->restSeconds;
    pthread_mutex_lock(&worker->lock);
    while (!worker->woken && !worker->stopping && waitUntil(&worker->changed, &worker->lock, end)) {
    }
    worker->woken = false;
    bool ended = worker->ended = worker->stopping;
    pthread_cond_broadcast(&worker->changed);
    pthread_mutex_unlock(&worker->lock);
    return !ended;
}

static void *run(void *context) {
    Worker *worker = context;
    do {
        worker->step(worker->context);
    } while (rest(worker));
    return NULL;
}

Worker *workerStart(void (*step)(void *context), void *context, double restSeconds) {
    Worker *worker = allocate(sizeof *worker);
    *worker = (Worker){step, context, restSeconds};
    pthread_mutex_init(&worker->lock, NULL);
    pthread_cond_init(&worker->changed, NULL);
    if (pthread_create(&worker->thread, NULL, run, worker) != 0) {
        abort(); /* as when memory runs out */
    }
    return worker;
}

static void raiseFlag(Worker *worker, bool *flag) {
    pthread_mutex_lock(&worker->lock);
    *flag = true;
    pthread_cond_broadcast(&worker->changed);
    pthread_mutex_unlock(&worker->lock);
}

void workerWake(Worker *worker) {
    raiseFlag(worker, &worker->woken);
}

void workerStop(Worker *worker) {
    if (!worker) {
        return;
    }
    raiseFlag(worker, &worker->stopping);
    pthread_join(worker->thread, NULL);
    pthread_cond_destroy(&worker->changed);
    pthread_mutex_destroy(&worker->lock);
    free(worker);
}

bool workerStopWithin(Worker *worker, double seconds) {
    double end = monotonicSeconds() + seconds;
    raiseFlag(worker, &worker->stopping);
    pthread_mutex_lock(&worker->lock);
    while (!worker->ended && waitUntil(&worker->changed, &worker->lock, end)) {
    }
    bool ended = worker->ended;
    pthread_mutex_unlock(&worker->lock);
    if (ended) {
        workerStop(worker);
    }
    return ended;
}
