/* Steps that share a batch must behave as if each ran alone. */
#include "tests/support/test.h"
#include "tests/support/tones.h"

TEST(cablesOfEveryWidthSumInOneInlet) {
    /* A voice's noise follows its name, so each can be rendered alone too. */
    const char *voice = "local function voice(i) connect(Noise{ name = 'n' .. i, "
                        "channels = ({ 1, 1, 2, 2, 2, 5 })[i % 6 + 1] }, out, { amount = i }) end";
    enum { VOICES = 20 };
    Signal together = renderMono(0.01, "%s for i = 1, %d do voice(i) end", voice, VOICES);
    Audio sum = audioCreate(1, together.frames);
    for (int v = 1; v <= VOICES; v++) {
        Signal alone = renderMono(0.01, "%s voice(%d)", voice, v);
        for (int i = 0; i < alone.frames; i++) {
            sum.samples[i] += alone.at[i];
        }
    }
    ck_assert_double_gt(rmsOf(together), 10);
    ck_assert_double_lt(largestDifference(together, channelOf(sum, 0)), 1e-4);
}

TEST(anOverflowSilencesOnlyItsOwnStepOfABatch) {
    Signal level = renderMono(0.01, "for i = 1, 8 do\n"
                                    "  local source = Lfo{ wave = 'square' }\n"
                                    "  for _ = 1, 40 do\n"
                                    "    local vca = Vca{ gain = i == 3 and 16 or 1 }\n"
                                    "    connect(source, vca) source = vca\n"
                                    "  end\n"
                                    "  connect(source, out)\n"
                                    "end");
    ck_assert_double_eq(meanOf(level), 7);
    ck_assert_double_eq(largestStep(level), 0);
}
