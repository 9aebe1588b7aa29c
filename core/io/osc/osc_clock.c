#include "core/io/osc/osc_clock.h"

#include <time.h>

#include "core/dsp/dsp.h"

static const uint64_t SECONDS_FROM_1900_TO_1970 = 2208988800U;
static const double TICKS_PER_SECOND = 0x1p32;

/* How far readings wander on a busy machine. */
static const double NOISE_SECONDS = 0.01;

/* Over twice the error of a poor crystal, and under half a cent of pitch. */
static const double FASTEST_CREEP = 250e-6;

/* A larger error is a dropout, or a wall clock that was set. */
static const double LOST_SECONDS = 0.04;

/* One late callback looks like a dropout until the device has caught up. Waiting to see only delays
 * events, whereas an error the other way makes them late, and is mended at once. */
static const double PATIENCE_SECONDS = 1.0;

/* After a silence this long, nobody can hear a step of less than LOST_SECONDS. */
static const double SILENCE_SECONDS = 4.0;

OscTime oscTimeNow(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    OscTime fraction = (OscTime)(1e-9 * (double)now.tv_nsec * TICKS_PER_SECOND);
    return ((OscTime)now.tv_sec + SECONDS_FROM_1900_TO_1970) << 32 | fraction;
}

double oscSecondsBetween(OscTime from, OscTime to) {
    return (double)(int64_t)(to - from) / TICKS_PER_SECOND;
}

double oscClockFrame(const OscClock *clock, OscTime time, double sampleRate) {
    return clock->frame + oscSecondsBetween(clock->time, time) * sampleRate;
}

void oscClockFollow(OscClock *clock, OscTime now, double frame, double sampleRate) {
    double elapsed = fabs(oscSecondsBetween(clock->time, now));
    double mapped = oscClockFrame(clock, now, sampleRate);
    double error = (frame - mapped) / sampleRate;
    double excess = fabs(error) - NOISE_SECONDS;
    clock->secondsAhead = error < -LOST_SECONDS ? clock->secondsAhead + elapsed : 0.0;
    bool isLost = error > LOST_SECONDS || clock->secondsAhead > PATIENCE_SECONDS;
    bool startsAfresh = !clock->isSet || isLost || (excess > 0.0 && elapsed > SILENCE_SECONDS);
    double creep = copysign(clampDouble(excess, 0.0, FASTEST_CREEP * elapsed), error);
    clock->frame = startsAfresh ? frame : mapped + creep * sampleRate;
    clock->time = now;
    clock->isSet = true;
}
