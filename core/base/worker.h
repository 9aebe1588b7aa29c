/* A thread that repeats one step, with rests that can be cut short. Not for the audio thread. */
#pragma once

#include <pthread.h>
#include <stdbool.h>

typedef struct Worker Worker;

Worker *workerStart(void (*step)(void *context), void *context, double restSeconds);

/* Has the next step begin without a rest. */
void workerWake(Worker *worker);

/* Waits for the step that is running, and frees the worker. Accepts NULL. */
void workerStop(Worker *worker);

/* The same for a step that may never end. On false it is left to run, with all that it uses. */
bool workerStopWithin(Worker *worker, double seconds);

/* Waits on a condition, by a clock that nobody can set. Gives false once that time has come. */
bool waitUntil(pthread_cond_t *condition, pthread_mutex_t *lock, double monotonicTime);
