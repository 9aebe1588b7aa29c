/* Rubber Band players that are made while a device plays. */
#include "core/sample/library.h"
#include "core/session/load.h"
#include "tests/support/render.h"
#include "tests/support/subject.h"
#include "tests/unit/sample/files.h"
#include "tests/unit/sample/held_queue.h"

#define SETTINGS "engine = 'rubberband', pitch = -12"

enum { PART = 151 * BLOCK_FRAMES }; /* it ends in mid-wave, where a cut would show */

static const double PART_SECONDS = (double)PART / TEST_RATE;

/* Each plays tone.wav an octave down, at 500 Hz, and has a line that starts it again. */
static const struct {
    const char *patch, *again;
} players[] = {
    {"p = SampleLoader{ file = 'tone.wav', speed = 0.77, " SETTINGS " }", "p:trigger()"},
    {"h = Playhead{ file = 'tone.wav', speed = 0.77 } "
     "p = SampleReader{ file = 'tone.wav', " SETTINGS " } connect(h, p)",
     "h:trigger()"},
    {"p = SampleSfx{ folder = 'tone.wav', speed = 0.77, retrigger = 'choke', " SETTINGS " }",
     "p:trigger()"},
};

static void evaluate(Session *session, const char *lua) {
    Error error;
    char *result = NULL;
    ck_assert_msg(sessionEvaluate(session, lua, "test", &result, &error), "%s", error.text);
    free(result);
}

static Session *openWith(const char *patch, bool plays) {
    Error error;
    Session *session =
        openPatch("", (SessionOptions){.sampleRate = TEST_RATE, .channels = 1}, &error);
    if (plays) {
        libraryHurry(session->host.sounds);
    }
    evaluate(session, textOf("%s connect(p, out)", patch));
    return session;
}

static void renderPart(Session *session, Audio audio, int part) {
    Error error;
    for (int at = part * PART; at < (part + 1) * PART; at += BLOCK_FRAMES) {
        ck_assert(sessionRenderBlock(session, &error));
        memcpy(audio.samples + at, session->engine->output, BLOCK_FRAMES * sizeof(float));
    }
}

static Signal partOf(Audio audio, int part) {
    return between(channelOf(audio, 0), (part + 0.3) * PART_SECONDS, (part + 1) * PART_SECONDS);
}

TEST(aSoundThatCannotWaitForRubberBandHasItsPitchAndNoClick) {
    for (int i = 0; i < COUNT_OF(players); i++) {
        const Messages *messages = watchMessages();
        Audio heard = audioCreate(1, 3 * PART);
        holdQueue();
        Session *session = openWith(players[i].patch, true);
        evaluate(session, players[i].again);
        renderPart(session, heard, 0);
        evaluate(session, players[i].again);
        renderPart(session, heard, 1);
        releaseQueue();
        renderPart(session, heard, 2);
        sessionDestroy(session);

        for (int part = 0; part < 3; part++) {
            ck_assert_double_eq_tol(frequencyOf(partOf(heard, part)), 500.0, 2.0);
            ck_assert_double_eq_tol(peakOf(partOf(heard, part)), 0.5, 0.05);
        }
        /* The tone steps by 0.033, and a new start overlaps the end of the last. */
        ck_assert_double_lt(largestStep(channelOf(heard, 0)), 2 * 0.033);
        ck_assert_int_eq(messages->count, 1);
        ck_assert_ptr_nonnull(strstr(messages->last, "'p' begins unstretched"));
    }
}

TEST(theUnstretchedSoundGivesWayToTheOneThatIsInItsPlace) {
    Audio heard = audioCreate(1, 2 * PART);
    watchMessages();
    holdQueue();
    Session *session =
        openWith("p = SampleLoader{ file = 'ramp.wav', speed = 2, engine = 'rubberband' }", true);
    renderPart(session, heard, 0);
    releaseQueue();
    renderPart(session, heard, 1);
    sessionDestroy(session);
    ck_assert_double_eq_tol(heard.samples[PART - 1], PART_SECONDS, 0.01);
    ck_assert_double_eq_tol(meanOf(partOf(heard, 1)), 2 * 1.65 * PART_SECONDS, 0.05);
}

TEST(rubberBandThatIsSetUpInTimeHasTheSamplesOfARender) {
    for (int i = 0; i < COUNT_OF(players); i++) {
        const Messages *messages = watchMessages();
        Audio heard[2];
        for (int plays = 0; plays < 2; plays++) {
            heard[plays] = audioCreate(1, PART);
            Session *session = openWith(players[i].patch, plays);
            releaseQueue();
            evaluate(session, players[i].again);
            renderPart(session, heard[plays], 0);
            sessionDestroy(session);
        }
        ck_assert_double_gt(peakOf(channelOf(heard[1], 0)), 0.4);
        ck_assert_double_eq(largestDifference(channelOf(heard[0], 0), channelOf(heard[1], 0)), 0);
        ck_assert_int_eq(messages->count, 0);
    }
}
