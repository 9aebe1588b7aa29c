#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(sequencerGolden) {
    /* The rest keeps the note before it. */
    const double hz[] = {440, 880, 880, 659.255};
    Signal out = channelOf(renderGolden("sequencer", 1, 0.2), 0);
    for (int step = 0; step < 4; step++) {
        ck_assert_double_eq_tol(frequencyOf(between(out, 0.05 * step, 0.05 * (step + 1))), hz[step],
                                0.05);
    }
}
