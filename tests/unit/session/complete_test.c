#include "core/session/complete.h"
#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(completionKnowsWhereTheCursorIs) {
    static const char *const cases[][2] = {
        {"Osc", "Oscillator"},
        {"connect(my_t", "my_tone"},
        {"my_tone.cu", "cutoff"},
        {"my_tone:r", "remove"},
        {"my_tone:port(\"cu", "cutoff"},
        {"my_tone.mode = 'hi", "highpass"},
        {"x = Oscillator{ freq = f({}), wav", "wave"},
        {"Oscillator{ wave = \"tr", "triangle"},
        {"d1(s(\"bd [ste", "stereo"},
        {"transport:se", "seek"},
        {"clock.sy", "sync"},
    };
    Error error;
    Session *session = openPatch("my_tone = Filter{}", (SessionOptions){.channels = 2}, &error);
    for (int i = 0; i < COUNT_OF(cases); i++) {
        PathArray words = {0};
        sessionComplete(session, cases[i][0], &words);
        ck_assert_msg(words.count == 1, "%s: %d words", cases[i][0], words.count);
        ck_assert_str_eq(freedAtExit(words.items[0]), cases[i][1]);
        ARRAY_FREE(words);
    }
    sessionDestroy(session);
}
