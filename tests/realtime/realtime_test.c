/* The audio thread never allocates, frees, locks or touches a file. Every patch in this folder and
 * in golden/ is played as it would be live, and between them they must hold every module. */
#include <glob.h>
#include <pthread.h>
#include <stdio.h>

#include "core/base/log.h"
#include "core/graph/contract/registry.h"
#include "core/graph/control/instance_create.h"
#include "core/io/device/pump.h"
#include "core/sample/library.h"
#include "core/sample/stream.h"
#include "core/session/load.h"
#include "tests/realtime/spy.h"
#include "tests/support/render.h"
#include "tests/support/test.h"
#include "tests/unit/sample/files.h"
#include "tests/unit/sample/held_queue.h"

static ARRAY(const ModuleType *) typesSeen;

static bool wasSeen(const ModuleType *type) {
    for (int i = 0; i < typesSeen.count; i++) {
        if (typesSeen.items[i] == type) {
            return true;
        }
    }
    return false;
}

static void failOnError(void *context, LogStream stream, const char *line) {
    (void)stream;
    ck_assert_msg(strncmp(line, "error", strlen("error")) != 0, "%s: %s", (char *)context, line);
}

static void playUntil(Session *session, int64_t end, Offences *offences) {
    Error error;
    while (session->engine->frame < end) {
        sessionAdvance(session, session->engine->frame + BLOCK_FRAMES, &error);
        spyOn(offences);
        engineProcess(session->engine);
        spyOn(NULL);
    }
}

static Offences playForASecond(Session *session) {
    Offences offences = {0};
    playUntil(session, TEST_RATE, &offences);
    for (int i = 0; i < session->rack->units.count; i++) {
        if (!wasSeen(session->rack->units.items[i]->type)) {
            ARRAY_PUSH(typesSeen, session->rack->units.items[i]->type);
        }
    }
    sessionDestroy(session);
    return offences;
}

static Session *openLive(const char *lua) {
    Error error;
    SessionOptions options = {.channels = 2, .inputChannels = 2, .overwrite = true};
    Session *session = openPatch(lua, options, &error);
    ck_assert_msg(session, "%s", error.text);
    return session;
}

TEST(noModuleOffends) {
    glob_t patches;
    ck_assert_int_eq(glob(testsPath("{golden,realtime}/*.lua"), GLOB_BRACE, NULL, &patches), 0);
    for (size_t i = 0; i < patches.gl_pathc; i++) {
        char *path = patches.gl_pathv[i];
        logSetSink(failOnError, path);
        Offences found = playForASecond(openLive(readTextFile(path)));
        ck_assert_msg(!found.last, "%s: %d allocations, %d locks and %d file calls, last %s", path,
                      found.allocations, found.locks, found.fileCalls, found.last);
    }
    for (const ModuleType *const *type = moduleRegistry; *type; type++) {
        ck_assert_msg(wasSeen(*type), "no patch in realtime/ or golden/ has a %s", (*type)->name);
    }
}

TEST(noPlayerOffendsWhileItsFileIsLateOrAsItArrives) {
    Error error;
    char *result = NULL;
    writeWav("cold.wav", 4 * TEST_RATE);
    Session *session = openLive("");
    libraryHurry(session->host.sounds);
    logSetSink(failOnError, "cold.lua");
    holdQueue();
    Sample *sample = libraryOpen(session->host.sounds, "cold.wav", &error);
    streamStall(sample->stream, true);
    const char *patch = readTextFile(testsPath("realtime/background/cold.lua"));
    ck_assert_msg(sessionEvaluate(session, patch, "cold", &result, &error), "%s", error.text);
    free(result);

    Offences found = {0};
    playUntil(session, TEST_RATE / 4, &found);
    ck_assert_int_gt(sampleLateReads(), 0);
    streamStall(sample->stream, false);
    AWAIT(sampleExpect(sample, 2 * (int64_t)TEST_RATE, TEST_RATE));
    playUntil(session, TEST_RATE / 2, &found);
    releaseQueue();
    AWAIT(!sampleIsLoading(sample));
    playUntil(session, TEST_RATE, &found);
    ck_assert_msg(!found.last, "%s", found.last);
    release(sample);
    sessionDestroy(session);
}

TEST(neitherThePumpNorTheBridgeOffends) {
    Session *session = openLive("connect(Input{}, out)");
    Pump pump = {session->engine, .lastRunner = RUNNER_STAND_IN};
    pump.bridge = bridgeCreate((BridgeOptions){2, TEST_RATE, TEST_RATE, 0.01});
    float input[BLOCK_FRAMES] = {0.5F};
    float output[2 * BLOCK_FRAMES];
    Offences found = {0};
    Error error;
    sessionAdvance(session, TEST_RATE, &error);
    spyOn(&found);
    while (session->engine->frame < TEST_RATE && pumpClaim(&pump, RUNNER_DRIVER)) {
        double now = (double)session->engine->frame / TEST_RATE;
        bridgeWrite(pump.bridge, input, 1, BLOCK_FRAMES, now, 0.0);
        pumpRun(&pump, NULL, output, BLOCK_FRAMES);
        pumpRelease(&pump);
    }
    spyOn(NULL);
    ck_assert_msg(!found.last, "%s", found.last);
    ck_assert_int_gt(session->engine->input.roundTripFrames, 0);
    free(pump.bridge);
    sessionDestroy(session);
}

static void offend(void *state, const Block *block) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    void *volatile *memory = state;
    if (block->frame == BLOCK_FRAMES) {
        *memory = malloc(1);
        free(*memory);
        pthread_mutex_lock(&lock);
        pthread_mutex_unlock(&lock);
        fflush(stdout);
    }
}

TEST(aPlantedOffenceIsFound) {
    static const ModuleType offender = {
        .name = "Offender",
        .stateSize = sizeof(void *),
        .processBlock = offend,
    };
    Session *session = openLive("");
    Setup setup = {&session->host, &offender, "offender", &(Value){0}};
    rackAddUnit(session->rack, instanceCreate(&setup, (Moment){0}), &setup);
    Offences found = playForASecond(session);
    ck_assert_int_eq(found.allocations, 2);
    ck_assert_int_eq(found.locks, 1);
    ck_assert_int_eq(found.fileCalls, 1);
}
