/* Wall time, for deadlines and load figures. Musical time is the frame count. */
#pragma once

#include <time.h>

static inline double secondsOn(clockid_t clock) {
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* [any] */
static inline double monotonicSeconds(void) {
    return secondsOn(CLOCK_MONOTONIC);
}

/* [not audio] The CPU time of the calling thread. */
static inline double threadSeconds(void) {
    return secondsOn(CLOCK_THREAD_CPUTIME_ID);
}

/* [not audio] A signal cuts it short. */
static inline void sleepSeconds(double seconds) {
    struct timespec span = {.tv_sec = (time_t)seconds};
    span.tv_nsec = (long)(1e9 * (seconds - (double)span.tv_sec));
    nanosleep(&span, NULL);
}
