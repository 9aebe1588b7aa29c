/* Wall time, for deadlines and load figures. Musical time is the frame count. */
#pragma once

#include <time.h>

/* [any] */
static inline double monotonicSeconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* [not audio] A signal cuts it short. */
static inline void sleepSeconds(double seconds) {
    struct timespec span = {.tv_sec = (time_t)seconds};
    span.tv_nsec = (long)(1e9 * (seconds - (double)span.tv_sec));
    nanosleep(&span, NULL);
}
