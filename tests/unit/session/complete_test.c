#include "core/session/complete.h"
#include "tests/support/render.h"
#include "tests/support/test.h"

TEST(completionKnowsWhereTheCursorIs) {
    static const char *const cases[][2] = {
        {"Osc", "Oscillator"},
        {"connect(my_t", "my_tone"},
        {"my_tone.cu", "cutoff"},
        {"my_tone:r", "ramp remove"},
        {"my_tone:ramp(\"cu", "cutoff"},
        {"my_tone:ramp(\"mo", ""},
        {"clock.cancel(\"", "bass-line"},
        {"clock.cancel('bass-l", "line"},
        {"transport.q", "quantize"},
        {"my_tone:port(\"cu", "cutoff"},
        {"my_tone.mode = 'hi", "highpass"},
        {"x = Oscillator{ freq = f({}), wav", "wave"},
        {"Oscillator{ wave = \"tr", "triangle"},
        {"d1(s(\"bd [ste", "stereo"},
        {"a.file = \"ton", "tone tones"},
        {"a.file = \"./ton", "tone.wav tones/"},
        {"a.file = \"tones/1.", "wav"},
        {"samples(\"./tones", "tones/"},
        {"reload(\"my set-", "2.lua"},
        {"transport:se", "seek"},
        {"clock.sy", "sync"},
    };
    writeScratchFile("my set-2.lua", "");
    Error error;
    const char *patch = "my_tone = Filter{} clock.loop('bass-line', function() clock.sync(1) end)";
    Session *session = openPatch(patch, (SessionOptions){.channels = 2}, &error);
    for (int i = 0; i < COUNT_OF(cases); i++) {
        PathArray words = {0};
        sessionComplete(session, cases[i][0], &words);
        const char *all = "";
        for (int word = 0; word < words.count; word++) {
            all = freedAtExit(formatText("%s%s%s", all, word ? " " : "", words.items[word]));
        }
        ck_assert_str_eq(all, cases[i][1]);
        pathsFree(&words);
    }
    sessionDestroy(session);
}
