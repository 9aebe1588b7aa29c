#include "core/dsp/dsp.h"
#include "core/graph/contract/transport.h"
#include "tests/support/audio.h"
#include "tests/support/test.h"

static const int64_t HOUR = 3600LL * TEST_RATE;

TEST(beatsFollowTempoChangesExactly) {
    Transport transport = transportCreate(TEST_RATE);
    transportApply(&transport, HOUR, (TransportChange){CHANGE_TEMPO, 90});
    TransportState state = transportAdvance(&transport, 12 * HOUR);
    ck_assert_double_eq_tol(state.songPositionBeats, 7200 + 11 * 5400, 1e-9);
    ck_assert_double_eq_tol(state.songPositionSeconds, 12 * 3600, 1e-9);
}

TEST(aTempoUnderOneCountsAs120) {
    Transport transport = transportCreate(TEST_RATE);
    transportApply(&transport, 0, (TransportChange){CHANGE_TEMPO, 0.5});
    ck_assert_double_eq(transport.anchor.bpm, 120);
}

TEST(aLoopOfAFractionalLengthKeepsItsPeriod) {
    Transport transport = transportCreate(TEST_RATE);
    transportApply(&transport, 0, (TransportChange){CHANGE_TEMPO, 133});
    transportApply(&transport, 0, (TransportChange){CHANGE_LOOP, 0, 4});
    for (int pass = 1; pass <= 2000; pass++) {
        int64_t wrap = transportWrapFrame(&transport);
        ck_assert_int_eq(wrap, llround(pass * 4 * 60.0 * TEST_RATE / 133));
        TransportState state = transportAdvance(&transport, wrap);
        ck_assert_int_eq(transportNextStep(&state, 0.25), 0);
    }
    ck_assert_uint_eq(transport.jumps, 2000);
}

TEST(pauseHoldsAndStopRewinds) {
    Transport transport = transportCreate(TEST_RATE);
    transportApply(&transport, TEST_RATE, (TransportChange){CHANGE_PAUSE});
    ck_assert_double_eq_tol(transportAdvance(&transport, HOUR).songPositionBeats, 2, 1e-12);
    ck_assert_int_eq(transportFrameOfBeat(&transport, 3), NEVER);
    transportApply(&transport, HOUR, (TransportChange){CHANGE_STOP});
    TransportState state = transportAdvance(&transport, 2 * HOUR);
    ck_assert_double_eq(state.songPositionBeats, 0);
    ck_assert_int_eq(state.lastCommand, TRANSPORT_STOP);
}
