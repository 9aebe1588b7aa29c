/* Random edits against an audio thread that runs freely. Most
 * of the proof is in the sanitizers' silence. EDIT_SEED picks another run of edits. */
#include "core/base/clock.h"
#include "core/base/worker.h"
#include "core/io/device/pump.h"
#include "core/session/load.h"
#include "tests/support/random_edits.h"
#include "tests/support/render.h"
#include "tests/support/test.h"

enum { EDITS = 2500, STEREO = 2, LOOKAHEAD = 512, LONGEST_BUFFER = 300 };

static const double REST_SECONDS = 0.001;

typedef struct {
    Pump pump;
    _Atomic int64_t mayReach;
    _Atomic float loudest;
    atomic_bool wentWrong;
    uint64_t random;
} Player;

/* [audio] */
static void playABuffer(void *context) {
    Player *player = context;
    float samples[STEREO * LONGEST_BUFFER];
    /* Relaxed, so that the test itself hides no race. */
    while (player->pump.engine->frame <
           atomic_load_explicit(&player->mayReach, memory_order_relaxed)) {
        int frames = 1 + below(&player->random, LONGEST_BUFFER);
        pumpRun(&player->pump, NULL, samples, frames);
        for (int i = 0; i < STEREO * frames; i++) {
            player->wentWrong = player->wentWrong || !(fabsf(samples[i]) <= 1.0F);
        }
        player->loudest = fmaxf(player->loudest, fabsf(samples[0]));
    }
}

/* A negative lead lets the audio thread overtake Lua, so that commands come late. */
static void letTimePass(Session *session, Player *player, int frames, int lead) {
    Error error;
    sessionAdvance(session, session->rack->now + frames, &error);
    atomic_store_explicit(&player->mayReach, session->rack->now - lead, memory_order_relaxed);
    while (atomic_load_explicit(&session->engine->frame, memory_order_relaxed) <
           session->rack->now - 4 * LOOKAHEAD) {
        sleepSeconds(REST_SECONDS);
    }
}

static void removeEverything(Session *session, Player *player) {
    Error error;
    ck_assert(sessionLoad(session, writeScratchFile("patch.lua", ""), &error));
    for (int round = 0; round < 10; round++) {
        letTimePass(session, player, TEST_RATE / 10, 0);
        transactionBegin(&session->transaction, ORIGIN_PROMPT, EDIT_BY_HAND);
        Node *node;
        Node *next;
        HASH_ITER (hh, session->patch->nodes, node, next) {
            if (node != session->patch->master) {
                patchSetAlive(session->patch, node, false);
            }
        }
        ck_assert_msg(transactionCommit(&session->transaction, NULL, &error), "%s", error.text);
    }
}

TEST(randomEditsLeaveNothingBehind) {
    const char *seedText = getenv("EDIT_SEED");
    uint64_t seed = seedText ? strtoull(seedText, NULL, 10) : 1;
    Error error;
    Session *session = openPatch("", (SessionOptions){.channels = STEREO, .seed = seed}, &error);
    Editor editor = {session, seed};
    Player player = {.pump = {session->engine}, .random = seed};
    Worker *audioThread = workerStart(playABuffer, &player, REST_SECONDS);

    int done = 0;
    for (int i = 0; i < EDITS; i++) {
        done += editOnce(&editor, i == 0 || draw(&editor, 50) == 0);
        int frames = draw(&editor, 2) ? draw(&editor, LOOKAHEAD) : 0;
        letTimePass(session, &player, frames, draw(&editor, 20) ? LOOKAHEAD : -LOOKAHEAD);
    }
    ck_assert(sessionEvaluate(session, "hush()", "edit", NULL, &error));
    removeEverything(session, &player);
    workerStop(audioThread);

    ck_assert_int_gt(done, EDITS / 3);
    ck_assert_uint_gt(session->engine->lateCommands, 0);
    ck_assert(!player.wentWrong);
    ck_assert_float_gt(player.loudest, 0.1F);
    ck_assert_int_eq(session->rack->units.count, 1);
    ck_assert_int_eq(session->rack->links.count, 0);
    ck_assert_double_eq(peakOf((Signal){session->engine->output, STEREO * BLOCK_FRAMES}), 0);
    sessionDestroy(session);
}
