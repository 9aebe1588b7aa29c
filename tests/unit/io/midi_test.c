/* MIDI on its way from a port, with the test in the port's place. */
#include "core/io/midi/player.h"
#include "core/session/load.h"
#include "tests/support/render.h"
#include "tests/support/test.h"

enum { PERIOD = 256 };

#define WRITE(line, frame, ...)                                                                    \
    midiLineWrite(line, (uint8_t[]){__VA_ARGS__}, sizeof((uint8_t[]){__VA_ARGS__}), frame)

static void expectMessage(MidiLine *line, int status, int first, int second) {
    const MidiMessage *message = midiRingPeek(&line->ring);
    ck_assert_ptr_nonnull(message);
    ck_assert_int_eq(message->status, status);
    ck_assert_int_eq(message->first, first);
    ck_assert_int_eq(message->second, second);
    midiRingPop(&line->ring);
}

TEST(runningStatusOutlastsRealTimeMessagesButNoOtherOfTheSystem) {
    static MidiLine line;
    WRITE(&line, 0, 5, 0x91, 60, 100, 62, 0xf8, 0xfe, 90, 0xc0, 1, 2, 0xf0, 1, 2, 0xf7, 3, 4);
    WRITE(&line, 0, 0x90, 60, 0xf2, 16, 1, 5, 6);
    expectMessage(&line, 0x91, 60, 100);
    expectMessage(&line, 0xf8, 0, 0);
    expectMessage(&line, 0x91, 62, 90);
    expectMessage(&line, 0xc0, 1, 0);
    expectMessage(&line, 0xc0, 2, 0);
    expectMessage(&line, 0xf2, 16, 1);
    ck_assert_ptr_null(midiRingPeek(&line.ring));
}

TEST(arrivalsKeepTheirRhythmAndAreNeverLate) {
    MidiTiming timing = {TEST_RATE, .epoch = 1000.0, .period = PERIOD};
    int64_t delay = midiFrameOfArrival(&timing, timing.epoch);
    ck_assert_int_le(delay, 2 * PERIOD);
    for (int frame = 0; frame < 10 * PERIOD; frame += 7) {
        timing.frame = (int64_t)(frame / PERIOD + 1) * PERIOD;
        int64_t played = midiFrameOfArrival(&timing, timing.epoch + (double)frame / TEST_RATE);
        ck_assert_int_eq(played, frame + delay);
        ck_assert_int_ge(played, timing.frame);
    }
    ck_assert_int_le(midiFrameOfArrival(&timing, timing.epoch + 5), timing.frame + 4L * PERIOD);
}

typedef struct {
    Session *session;
    MidiPlayer *player;
    MidiLine *line;
} Rig;

static void run(const Rig *rig, int blocks) {
    Error error;
    for (int i = 0; i < blocks; i++) {
        ck_assert_msg(sessionRenderBlock(rig->session, &error), "%s", error.text);
    }
}

static Rig openRig(const char *lua) {
    Error error;
    Rig rig = {openPatch(lua, (SessionOptions){.channels = 1, .offline = true}, &error)};
    ck_assert_msg(rig.session, "%s", error.text);
    run(&rig, 1);
    rig.player = (MidiPlayer *)rig.session->engine->sources;
    rig.line = midiPlayerTakeLine(rig.player);
    return rig;
}

static bool evaluate(const Rig *rig, const char *code) {
    Error error;
    return sessionEvaluate(rig->session, code, "test", NULL, &error);
}

static float lastSample(const Rig *rig) {
    return rig->session->engine->output[BLOCK_FRAMES - 1];
}

static const char GATE[] = "notes, keys = Notes{}, midi.open() keys:notes(notes) "
                           "connect(notes:port('gate'), out)";

TEST(aNoteLandsOnItsFrameWithoutLua) {
    Rig rig = openRig(GATE);
    WRITE(rig.line, BLOCK_FRAMES + 17, 0x90, 60, 100);
    WRITE(rig.line, BLOCK_FRAMES + 40, 60, 0);
    engineProcess(rig.session->engine);
    for (int i = 0; i < BLOCK_FRAMES; i++) {
        ck_assert_float_eq(rig.session->engine->output[i], i >= 17 && i < 40);
    }
    sessionDestroy(rig.session);
}

/* The wall clock runs on in a dropout, and is then set back against the engine. */
TEST(aNoteOffAfterADropoutDoesNotOvertakeItsNoteOn) {
    Rig rig = openRig(GATE);
    MidiTiming *timing = &rig.player->timing;
    timing->period = PERIOD;
    int64_t on = midiFrameOfArrival(timing, 0.19);
    timing->epoch = 0.2;
    int64_t off = midiFrameOfArrival(timing, 0.201);
    ck_assert_int_lt(off, on);
    WRITE(rig.line, on, 0x90, 60, 100);
    WRITE(rig.line, off, 0x80, 60, 0);
    run(&rig, 20);
    ck_assert_ptr_null(midiRingPeek(&rig.line->ring));
    ck_assert_float_eq(lastSample(&rig), 0);
    sessionDestroy(rig.session);
}

TEST(aPortThatLeavesOrFloodsLetsGoOfItsOwnKeysAndPedal) {
    Rig rig = openRig(GATE);
    MidiLine *other = midiPlayerTakeLine(rig.player);
    WRITE(rig.line, 0, 0x90, 60, 100);
    WRITE(other, 0, 0x90, 64, 100, 0xb0, 64, 127);
    midiPlayerReturnLine(other);
    run(&rig, 2);
    ck_assert_int_eq(rig.player->channels.noteCount, 1);
    ck_assert_float_eq(lastSample(&rig), 1);
    for (int i = 0; i < MIDI_RING_MESSAGES; i++) {
        WRITE(rig.line, 0, 0xd0, 1);
    }
    WRITE(rig.line, 0, 0x80, 60, 0);
    run(&rig, 40);
    ck_assert_float_eq(lastSample(&rig), 0);
    sessionDestroy(rig.session);
}

TEST(routesFailAndUndoLikeAnyEdit) {
    Rig rig = openRig(GATE);
    WRITE(rig.line, 0, 0x90, 60, 100);
    ck_assert(!evaluate(&rig, "keys:clear() keys:feed(0x80, 60) panic() error('no')"));
    run(&rig, 1);
    ck_assert_float_eq(lastSample(&rig), 1);
    const char *const edits[] = {"keys:clear()", "notes:remove()"};
    for (int i = 0; i < COUNT_OF(edits); i++) {
        ck_assert(evaluate(&rig, edits[i]));
        run(&rig, 300);
        WRITE(rig.line, 0, 0x90, 62, 100);
        run(&rig, 1);
        ck_assert_float_eq(lastSample(&rig), 0);
        ck_assert(evaluate(&rig, "undo()"));
        WRITE(rig.line, 0, 0x90, 64, 100);
        run(&rig, 30);
        ck_assert_float_eq(lastSample(&rig), 1);
    }
    sessionDestroy(rig.session);
}

/* Lua hears of the first value when the second is already playing, and sets a third in between. */
TEST(luaFollowsAControllerAndNeverPullsItBack) {
    Rig rig =
        openRig("notes, keys, amp = Notes{}, midi.open(), Vca{ gain = 0 } notes:note_on(60, 1) "
                "connect(notes:port('gate'), amp, out) "
                "keys:map(7, amp, 'gain', { from = 0, to = 1 })");
    Error error;
    WRITE(rig.line, 0, 0xb0, 7, 10);
    engineProcess(rig.session->engine);
    ck_assert(sessionAdvance(rig.session, 1000, &error));
    WRITE(rig.line, 0, 7, 127);
    for (int i = 0; i < 12; i++) {
        engineProcess(rig.session->engine);
    }
    ck_assert_float_eq(lastSample(&rig), 1);
    ck_assert(evaluate(&rig, "amp.gain = 0.5"));
    run(&rig, 20);
    ck_assert_float_eq(lastSample(&rig), 1);
    ck_assert(evaluate(&rig, "assert(amp.gain == 1)"));
    sessionDestroy(rig.session);
}
