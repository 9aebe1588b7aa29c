/* Random graphs and edits give finite output, and the same whether they are rendered block by
 * block or played live through buffers of any size. */
#include "core/io/device/pump.h"
#include "tests/support/random_edits.h"
#include "tests/support/render.h"
#include "tests/support/test.h"

enum { SEEDS = 8, EDITS = 120, LONGEST_GAP = 900, FRAMES = EDITS * LONGEST_GAP / 3, STEREO = 2 };

/* Plays all the whole buffers that Lua is a block ahead of. */
static int catchUp(Session *session, Pump *pump, Audio out, int played, int buffer) {
    while (played < FRAMES && played + buffer + BLOCK_FRAMES <= session->rack->now) {
        int frames = minInt(buffer, FRAMES - played);
        pumpRun(pump, NULL, out.samples + STEREO * played, frames);
        played += frames;
    }
    return played;
}

static Signal play(uint64_t seed, int buffer, bool offline) {
    Error error;
    SessionOptions options = {.channels = STEREO, .seed = seed, .offline = offline};
    Session *session = openPatch("", options, &error);
    Editor editor = {session, seed};
    Pump pump = {session->engine};
    Audio out = audioCreate(STEREO, FRAMES);
    for (int i = 0, played = 0; played < FRAMES; i++) {
        editOnce(&editor, i == 0 || draw(&editor, 30) == 0);
        int64_t nextEdit = session->rack->now + draw(&editor, LONGEST_GAP);
        while (session->rack->now < nextEdit) {
            int64_t frame = session->rack->now + buffer;
            /* Offline, a callback that fails ends the step, and the next takes up from there. */
            sessionAdvance(session, frame < nextEdit ? frame : nextEdit, &error);
            played = catchUp(session, &pump, out, played, buffer);
        }
    }
    ck_assert_uint_eq(session->engine->lateCommands, 0);
    sessionDestroy(session);
    return (Signal){out.samples, STEREO * FRAMES};
}

TEST(theBufferSizeNeverChangesTheSound) {
    static const int buffers[] = {1, 100, 1024, 4096};
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        Signal rendered = play(seed, BLOCK_FRAMES, true);
        Signal live = play(seed, buffers[seed % COUNT_OF(buffers)], false);
        ck_assert(peakOf(rendered) > 0.01 && peakOf(rendered) <= 1);
        ck_assert_msg(largestDifference(rendered, live) == 0, "seed %d differs", (int)seed);
    }
}
