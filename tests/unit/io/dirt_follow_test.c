#include "core/io/osc/dirt_follow.h"

#include "tests/support/audio.h"
#include "tests/support/test.h"

typedef struct {
    Follower follower;
    Transport transport;
} Rig;

static DirtPosition tidalAt(double cps, double cycle) {
    return (DirtPosition){(float)cps, (float)cycle, .isKnown = true, .isFromSlot = true};
}

static TransportState hear(Rig *rig, double seconds, DirtPosition position) {
    int64_t frame = llround(seconds * TEST_RATE);
    TransportState state = transportAdvance(&rig->transport, frame);
    Corrections corrections = followerCorrect(&rig->follower, &state, position, 0.0);
    for (int i = 0; i < corrections.count; i++) {
        transportApply(&rig->transport, frame, corrections.items[i]);
    }
    return transportAdvance(&rig->transport, frame);
}

TEST(theFirstEventSetsTempoAndPositionAndTheRestChangeNothing) {
    Rig rig = {.transport = transportCreate(TEST_RATE)};
    ck_assert_double_eq(hear(&rig, 1.0, tidalAt(0.55, 100)).songPositionBeats, 400);
    for (int cycle = 1; cycle < 10000; cycle++) {
        TransportState state = hear(&rig, 1.0 + cycle / 0.55, tidalAt(0.55, 100 + cycle));
        ck_assert_double_eq(state.bpm, 132);
    }
    ck_assert_uint_eq(rig.transport.jumps, 1);
}

TEST(driftIsMadeUpWithoutASeek) {
    Rig rig = {.transport = transportCreate(TEST_RATE)};
    for (int beat = 0; beat < 7200; beat++) {
        TransportState state = hear(&rig, beat * 0.5 * (1.0 + 100e-6), tidalAt(0.5, beat / 4.0));
        ck_assert_double_eq_tol(state.songPositionBeats, beat, 0.003);
    }
    ck_assert_uint_eq(rig.transport.jumps, 0);
}

TEST(tidalsOnceAndSardineAreNotFollowed) {
    Rig rig = {.transport = transportCreate(TEST_RATE)};
    hear(&rig, 0.0, tidalAt(0.5, 50));
    hear(&rig, 1.0, (DirtPosition){0.5, 0.0, .isKnown = true});
    TransportState state = hear(&rig, 2.0, (DirtPosition){3.0, 7.0, .isFromSlot = true});
    ck_assert_double_eq_tol(state.songPositionBeats, 204, 1e-9);
    ck_assert_double_eq(state.bpm, 120);
}
