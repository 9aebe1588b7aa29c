#include "core/sample/hurry.h"

#include <math.h>
#include <stdatomic.h>

#include "core/base/clock.h"

/* Well within the 20 ms that the control thread runs ahead by. It comes back at a quarter of the
 * clock's pace. */
static const double ALLOWANCE_SECONDS = 0.006;
static const double PAYBACK = 4.0;

static atomic_int sessionsPlaying;
static _Atomic double paidOffAt;

void hurryBegin(void) {
    sessionsPlaying++;
}

void hurryEnd(void) {
    sessionsPlaying--;
}

bool inHurry(void) {
    return sessionsPlaying > 0;
}

bool hurryHasTime(void) {
    return paidOffAt < monotonicSeconds() + PAYBACK * ALLOWANCE_SECONDS;
}

/* One long delay must not be held against the files of the next bar. */
void hurrySpend(double seconds) {
    double now = monotonicSeconds();
    double debt = fmax(paidOffAt - (now - seconds), 0.0) + PAYBACK * seconds;
    paidOffAt = now + fmin(debt, 2.0 * PAYBACK * ALLOWANCE_SECONDS);
}
