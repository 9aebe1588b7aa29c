#include "core/base/memory.h"
#include "core/dsp/random.h"
#include "core/io/device/bridge.h"
#include "tests/support/test.h"

enum { RATE = 48000, PERIOD = 256 };

static const double TONE = 100.0;
static const double CAPTURE_DELAY = 0.007;

/* The tone's own largest step is 0.0065, and a fade adds 0.004. */
static const double CLICK = 0.011;

/* Two clocks in simulated time, with a tone that tells the time of its capture. */
typedef struct {
    double inputRate, drift, jitter, seconds;
    double stallFrom, stallUntil; /* one side does not run */
    bool readerStalls;
    double wander; /* of the reported delay, for each second after the first */
} Trial;

typedef struct {
    double largestStep, oldest, lastAge, largestError;
    int starts;
    bool endsPlaying;
} Outcome;

static double toneAt(double time) {
    return 0.5 * sin(TWO_PI * TONE * time);
}

static void writePeriod(Bridge *bridge, double captured, double rate, double now, double wander) {
    float input[PERIOD];
    for (int i = 0; i < PERIOD; i++) {
        input[i] = (float)toneAt(captured + i / rate);
    }
    bridgeWrite(bridge, input, 1, PERIOD, now, now - captured + wander * fmax(now - 1.0, 0.0));
}

static void readPeriod(Bridge *bridge, double time, float *last, Outcome *outcome) {
    for (int done = 0; done < PERIOD; done += BLOCK_FRAMES) {
        float block[BLOCK_FRAMES];
        double now = time + (double)done / RATE;
        double age = bridgeRead(bridge, block, now);
        outcome->starts += !isnan(age) && !outcome->endsPlaying;
        outcome->endsPlaying = !isnan(age);
        outcome->oldest = fmax(outcome->oldest, age);
        outcome->lastAge = age;
        if (time > 0.2) {
            outcome->largestError = fmax(outcome->largestError, fabs(block[0] - toneAt(now - age)));
        }
        for (int i = 0; i < BLOCK_FRAMES; i++) {
            outcome->largestStep = fmax(outcome->largestStep, fabsf(block[i] - *last));
            *last = block[i];
        }
    }
}

static Outcome run(Trial trial) {
    double periods = PERIOD / trial.inputRate + (double)PERIOD / RATE;
    Bridge *bridge = bridgeCreate((BridgeOptions){1, trial.inputRate, RATE, periods});
    double rate = trial.inputRate * (1.0 + trial.drift);
    Outcome outcome = {0};
    float last = 0.0F;
    int written = 0;
    for (int read = 0; read < trial.seconds * RATE; read += PERIOD) {
        double time = (double)read / RATE;
        bool stalls = time >= trial.stallFrom && time < trial.stallUntil;
        for (;; written += PERIOD) {
            double arrival = written / rate + CAPTURE_DELAY + trial.jitter * randomAt(1, written);
            if (arrival > time) {
                break;
            }
            if (!stalls || trial.readerStalls) {
                writePeriod(bridge, written / rate, rate, arrival, trial.wander);
            }
        }
        if (!stalls || !trial.readerStalls) {
            readPeriod(bridge, time, &last, &outcome);
        }
    }
    free(bridge);
    return outcome;
}

TEST(clocksThatDriftApartLeaveNoGap) {
    static const double rates[] = {48000, 44100, 96000};
    for (int i = 0; i < 2 * COUNT_OF(rates); i++) {
        /* Left alone, that would come to 30 ms. */
        Outcome outcome = run((Trial){rates[i / 2], i % 2 ? 1e-3 : -1e-3, 0.004, 30});
        ck_assert_int_eq(outcome.starts, 1);
        ck_assert(outcome.endsPlaying);
        ck_assert_double_lt(outcome.largestStep, CLICK);
        ck_assert_double_lt(outcome.oldest, 0.04);
    }
}

TEST(theAgeIsTrueToAFrame) {
    Outcome outcome = run((Trial){44100, 0.0, 0.004, 3});
    ck_assert_int_eq(outcome.starts, 1);
    ck_assert_double_lt(outcome.largestError, 0.0065);
}

TEST(aReportThatWandersIsNotFollowed) {
    double honest = run((Trial){RATE, 0.0, 0.002, 5}).lastAge;
    ck_assert_double_eq_tol(run((Trial){RATE, 0.0, 0.002, 5, .wander = 0.02}).lastAge, honest,
                            0.004);
}

TEST(aStallOfEitherSideIsFadedOverAndAddsLittleDelay) {
    static const double lengths[] = {0.03, 0.1, 0.35, 3.0};
    for (int i = 0; i < 2 * COUNT_OF(lengths); i++) {
        Outcome outcome = run((Trial){RATE, 1e-4, 0.002, 5, 1.0, 1.0 + lengths[i / 2], i % 2});
        ck_assert(outcome.endsPlaying);
        ck_assert_int_le(outcome.starts, 2);
        ck_assert_double_lt(outcome.largestStep, CLICK);
        ck_assert_double_lt(outcome.lastAge, 0.06);
    }
}

TEST(anUnsteadyInputIsGivenMoreTime) {
    Outcome outcome = run((Trial){RATE, 0.0, 0.06, 10});
    ck_assert(outcome.endsPlaying);
    ck_assert_int_le(outcome.starts, 5);
    ck_assert_double_lt(outcome.largestStep, CLICK);
    ck_assert_double_lt(outcome.oldest, 0.2);
}

TEST(whatIsDiscardedOnItsWayIsNeverHeard) {
    enum { SPOILT = 20, PERIODS = 40 };
    Bridge *bridge = bridgeCreate((BridgeOptions){1, RATE, RATE, 2.0 * PERIOD / RATE});
    Outcome outcome = {0};
    float last = 0.0F;
    for (int i = 0; i < PERIODS; i++) {
        double now = (double)i * PERIOD / RATE;
        if (i == SPOILT) {
            ck_assert(outcome.endsPlaying);
            bridgeWrite(bridge, (float[PERIOD]){[PERIOD / 2] = 1.0F}, 1, PERIOD, now, 0.0);
        } else if (i < SPOILT + 2) {
            writePeriod(bridge, now, RATE, now, 0.0);
        }
        if (i == SPOILT + 1) {
            bridgeDiscard(bridge);
        }
        readPeriod(bridge, now, &last, &outcome);
    }
    ck_assert(!outcome.endsPlaying);
    ck_assert_double_lt(outcome.largestStep, CLICK);
    free(bridge);
}
