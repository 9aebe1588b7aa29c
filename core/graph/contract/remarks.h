/* How a module tells the user, from the audio thread, that it cannot do as it was asked. */
#pragma once

#include <stdatomic.h>

enum { MOST_REMARKS = 4 };

typedef struct {
    _Atomic(const char *) texts[MOST_REMARKS]; /* in the order in which they were made */
    atomic_uint *count;                        /* has the control thread look, when it grows */
} Remarks;

/* [audio] A warning, given once however often it is made. `text` is a constant, and follows the
 * module's name. */
static inline void remark(Remarks *remarks, const char *text) {
    for (int i = 0; i < MOST_REMARKS && remarks->texts[i] != text; i++) {
        if (!remarks->texts[i]) {
            remarks->texts[i] = text;
            atomic_fetch_add(remarks->count, 1);
            return;
        }
    }
}
