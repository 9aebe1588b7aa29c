/* Counts the calls that an audio thread must not make, by standing in front of the C library.
 * It sees those of Rubber Band and the other shared libraries too. */
#pragma once

typedef struct {
    int allocations; /* and frees */
    int locks;       /* and anything else that can wait */
    int fileCalls;   /* and printing */
    const char *last;
} Offences;

/* Counts into `offences` on this thread, until it is called with NULL. */
void spyOn(Offences *offences);
