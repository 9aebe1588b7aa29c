#include "core/base/memory.h"
#include "tests/support/render.h"
#include "tests/support/test.h"

/* Renders 40 ms of one output. `after(ms, fn)` runs code on the way. */
static Audio renderOutput(const char *output, int voices, const char *lua) {
    char *patch = formatText("notes = Notes{ voices = %d } connect(notes:port('%s'), out)"
                             "function after(ms, fn) at(ms / 1000, fn) end %s",
                             voices, output, lua);
    return renderPatch(freedAtExit(patch), voices, 0.04);
}

static float valueAt(Audio audio, int voice, int milliseconds) {
    return channelOf(audio, voice).at[milliseconds * TEST_RATE / 1000];
}

TEST(aRetriggeredGateDropsForOneFrame) {
    const char *lua = "notes:play(60, { seconds = 0.02 })"
                      "after(10, function() notes:play(62, { seconds = 0.02 }) end)";
    Signal gate = channelOf(renderOutput("gate", 1, lua), 0);
    for (int i = 0; i < gate.frames; i++) {
        ck_assert_int_eq(gate.at[i], i != 480 && i < 1440);
    }
}

TEST(theOldestNoteGivesWayAndComesBack) {
    const char *lua = "notes:note_on(69, 1) notes:note_on(81, 1)"
                      "after(10, function() notes:note_on(57, 1) end)"
                      "after(20, function() notes:note_off(57) end)";
    Audio frequency = renderOutput("frequency", 2, lua);
    ck_assert_float_eq(valueAt(frequency, 0, 5), 440.0F);
    ck_assert_float_eq(valueAt(frequency, 0, 15), 220.0F);
    ck_assert_float_eq(valueAt(frequency, 0, 25), 440.0F);
    ck_assert_float_eq(valueAt(frequency, 1, 25), 880.0F);
}

TEST(aNoteLetGoWhilePushedOutStaysAway) {
    const char *lua = "notes:note_on(60, 1) notes:note_on(62, 1) notes:note_off(60)"
                      "after(10, function() notes:note_off(62) end)";
    Audio gate = renderOutput("gate", 1, lua);
    ck_assert_float_eq(valueAt(gate, 0, 5), 1.0F);
    ck_assert_float_eq(valueAt(gate, 0, 10), 0.0F);
}

TEST(aNewNoteLeavesTheLatestReleaseToRing) {
    const char *lua = "notes:play(69, { seconds = 0.005 })"
                      "after(10, function() notes:play(81) end)";
    Audio frequency = renderOutput("frequency", 2, lua);
    ck_assert_float_eq(valueAt(frequency, 0, 15), 440.0F);
    ck_assert_float_eq(valueAt(frequency, 1, 15), 880.0F);
}

TEST(allOffEndsTimedAndHeldNotes) {
    const char *lua = "notes:note_on(60, 1) notes:note_on(61, 1) notes:play(62)"
                      "after(10, function() notes:all_off() end)";
    Audio gate = renderOutput("gate", 2, lua);
    for (int voice = 0; voice < 2; voice++) {
        ck_assert_float_eq(valueAt(gate, voice, 9), 1.0F);
        ck_assert_double_eq(peakOf(between(channelOf(gate, voice), 0.01, 0.04)), 0.0);
    }
}

TEST(transposeShiftsTheFrequency) {
    Audio frequency = renderOutput("frequency", 1, "notes.transpose = -12 notes:play(69)");
    ck_assert_float_eq(valueAt(frequency, 0, 30), 220.0F);
}
