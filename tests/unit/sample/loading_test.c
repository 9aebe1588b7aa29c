/* What a session that is playing does with files that it has not met. */
#include "core/base/clock.h"
#include "core/base/errand.h"
#include "core/sample/hurry.h"
#include "core/sample/library.h"
#include "core/sample/stream.h"
#include "core/session/load.h"
#include "tests/support/render.h"
#include "tests/unit/sample/files.h"

enum { LONG_FRAMES = 150000, PATIENCE = 60000 };

#define AWAIT(condition)                                                                           \
    for (int tries = 0; !(condition); tries++) {                                                   \
        ck_assert_msg(tries < PATIENCE, "gave up waiting for " #condition);                        \
        sleepSeconds(0.001);                                                                       \
    }

static atomic_bool queueIsHeld, queueHasStopped;

static bool blockQueue(void *unused) {
    (void)unused;
    queueHasStopped = true;
    while (queueIsHeld) {
        sleepSeconds(0.001);
    }
    queueHasStopped = false;
    return false;
}

/* As if loading took for ever. */
static void holdQueue(void) {
    queueIsHeld = true;
    errandQueue(blockQueue, NULL);
    AWAIT(queueHasStopped);
}

static bool raiseFlag(void *flag) {
    *(atomic_bool *)flag = true;
    return false;
}

static bool isLoaded(const Sample *sample) {
    return !sample->stream;
}

static int openFiles(void) {
    int count = 0;
    for (int descriptor = 0; descriptor < 1024; descriptor++) {
        count += fcntl(descriptor, F_GETFD) >= 0;
    }
    return count;
}

TEST(everyFormatIsStreamedAtFirstAndThenIsWhatARenderHas) {
    for (int i = 0; i < COUNT_OF(testFormats); i++) {
        const char *path = writeSweep(testFormats[i].extension, testFormats[i].format, 2, 70001);
        Sample *whole = mustDecode(path, (DecodeOptions){.offline = true});
        int files = openFiles();
        holdQueue();
        Sample *live = mustDecode(path, (DecodeOptions){.haste = HASTE_SOME});
        unlink(path);
        ck_assert(!isLoaded(live) && live->frames == whole->frames);
        ck_assert_msg(sampleExpect(live, 0, 8000), "the attack must not have to wait");
        AWAIT(sampleExpect(live, 50000, 100));

        queueIsHeld = false;
        float last[2];
        sampleFetch(live, 70000, 1, (float *[]){last, last + 1});
        ck_assert(isLoaded(live) && last[1] == whole->planes[1][70000]);
        size_t bytes = (70001 + SAMPLE_GUARD_FRAMES) * sizeof(float);
        ck_assert(memcmp(live->planes[1], whole->planes[1], bytes) == 0);
        AWAIT(openFiles() == files);
    }
}

TEST(aDrumHitIsDecodedOnTheSpot) {
    holdQueue();
    ck_assert(
        isLoaded(mustDecode(writeWav("hit.wav", 48000), (DecodeOptions){.haste = HASTE_SOME})));
    queueIsHeld = false;
}

static bool goOnUntil(void *flag) {
    return !*(atomic_bool *)flag;
}

TEST(aLongErrandHoldsUpNoLoading) {
    static atomic_bool over;
    errandQueue(goOnUntil, &over);
    Sample *sample =
        mustDecode(writeWav("a.wav", LONG_FRAMES), (DecodeOptions){.haste = HASTE_SOME});
    AWAIT(isLoaded(sample));
    errandQueue(raiseFlag, &over);
}

TEST(aSampleThatNobodyHoldsIsGivenUp) {
    const char *path = writeWav("unwanted.wav", LONG_FRAMES);
    int files = openFiles();
    holdQueue();
    Error error;
    release(decodeFile(path, (DecodeOptions){.haste = HASTE_SOME}, &error));
    ck_assert_int_gt(openFiles(), files);
    queueIsHeld = false;
    AWAIT(openFiles() == files);
    collectGarbage();
}

TEST(manyFilesThatWaitDoNotUseUpTheDescriptors) {
    enum { FILES = 600 };
    const char *path = writeWav("many.wav", 100);
    Sample *samples[FILES];
    holdQueue();
    for (int i = 0; i < FILES; i++) {
        Error error;
        samples[i] = decodeFile(path, (DecodeOptions){.haste = HASTE_UTMOST}, &error);
        ck_assert_msg(samples[i], "%s", error.text);
    }
    ck_assert_int_lt(openFiles(), 300);
    queueIsHeld = false;
    for (int i = 0; i < FILES; i++) {
        AWAIT(isLoaded(samples[i]));
        ck_assert_float_eq(samples[i]->planes[0][99], sweepAt(99, 0));
        release(samples[i]);
    }
    collectGarbage();
}

static SoundLibrary *hurriedLibraryIn(const char *folder) {
    SoundLibrary *library = libraryCreate(false);
    librarySetBase(library, makeFolder(folder));
    libraryHurry(library);
    return library;
}

TEST(inAHurryABankIsFoundBeforeItsErrandHasRun) {
    Error error;
    SoundLibrary *library = hurriedLibraryIn("hurried");
    makeFolder("hurried/bd");
    makeFolder("hurried/empty");
    const char *path = writeWav("hurried/bd/a.wav", 5);
    holdQueue();
    ck_assert(libraryAddFolder(library, ".", &error));
    ck_assert(libraryFindBank(library, NULL, "bd") && !libraryFindBank(library, NULL, "empty"));
    libraryRescan(library, NULL);
    ck_assert(libraryUses(library, path));
    ck_assert_int_eq(bankSetCount(libraryBanks(library)), 1);
    queueIsHeld = false;
    libraryDestroy(library);
    ck_assert(!inHurry());
}

static atomic_int warnings;

static void countWarning(void *context, LogStream stream, const char *line) {
    (void)stream;
    ASSERT_CONTAINS(line, (const char *)context);
    warnings++;
}

static bool hasWarned(SoundLibrary *library) {
    libraryTrim(library);
    return warnings > 0;
}

TEST(inAHurryPreloadingIsAnErrand) {
    Error error;
    SoundLibrary *library = hurriedLibraryIn("ahead");
    writeText("ahead/0.wav", "not audio");
    const char *good = writeWav("ahead/1.wav", 7);
    Bank *bank = libraryListFolder(library, ".", &error);
    logSetSink(countWarning, "0.wav");
    holdQueue();
    ck_assert_int_eq(libraryPreload(library, bank), 2);
    ck_assert_int_eq(warnings, 0);

    queueIsHeld = false;
    AWAIT(hasWarned(library)); /* the first file is the last to be opened */
    unlink(good);
    Sample *sample = libraryOpenInBank(library, bank, 1);
    ck_assert(sample && isLoaded(sample) && sample->frames == 7);
    ck_assert_int_eq(libraryPreload(library, bank), 1);
    ck_assert_int_eq(warnings, 1);
    release(sample);
    bankDestroy(bank);
    libraryDestroy(library);
}

static void play(Session *session, Audio audio, int from, int to) {
    Error error;
    for (int at = from; at < to; at += BLOCK_FRAMES) {
        sessionRenderBlock(session, &error);
        memcpy(audio.samples + at, session->engine->output, BLOCK_FRAMES * sizeof(float));
    }
}

static double differenceBetween(Signal a, Signal b, int from, int to) {
    return largestDifference((Signal){a.at + from, to - from}, (Signal){b.at + from, to - from});
}

/* The file stops coming after its first pages, and is loaded all at once later. */
static void assertComesBackAsInARender(const char *patch) {
    enum { LOADED_AT = 40960, SETTLED_AT = LOADED_AT + 2048, FRAMES = 51200 };
    Error error;
    char *result = NULL;
    Audio heard[2];
    for (int offline = 0; offline < 2; offline++) {
        SessionOptions options = {.sampleRate = TEST_RATE, .channels = 1, .offline = offline};
        Session *session = openPatch("", options, &error);
        libraryHurry(session->host.sounds);
        AWAIT(hurryHasTime());
        holdQueue();
        Sample *sample = libraryOpen(session->host.sounds, "song.wav", &error);
        ck_assert(isLoaded(sample) == offline);
        if (!offline) {
            streamStall(sample->stream, true);
        }
        ck_assert_msg(sessionEvaluate(session, patch, "test", &result, &error), "%s", error.text);
        free(result);
        heard[offline] = audioCreate(1, FRAMES);
        play(session, heard[offline], 0, LOADED_AT);
        queueIsHeld = false;
        AWAIT(isLoaded(sample) && !queueHasStopped);
        play(session, heard[offline], LOADED_AT, FRAMES);
        release(sample);
        sessionDestroy(session);
    }
    Signal live = channelOf(heard[0], 0);
    Signal render = channelOf(heard[1], 0);
    ck_assert_double_gt(peakOf((Signal){render.at + SETTLED_AT, 1000}), 0.1);
    ck_assert_double_eq(peakOf((Signal){live.at + LOADED_AT - 1000, 1000}), 0);
    ck_assert_double_le(largestStep(live), largestStep(render) + 0.004);
    ck_assert_msg(differenceBetween(live, render, 0, 2000) == 0, "%s: its start", patch);
    ck_assert_msg(differenceBetween(live, render, SETTLED_AT, FRAMES) == 0, "%s: loaded", patch);
}

TEST(aLateSoundIsNamedOnceAndComesInOnTimeWithoutAClick) {
    static const char *const patches[] = {
        "connect(SampleLoader{ file = 'song.wav', speed = 1.1 }, out)",
        "connect(SampleLoader{ file = 'song.wav', speed = -1 }, out)",
        "p = Pads{} connect(p, out) p:load(0, 'song.wav') p:play_sample(0, 1)",
        "s = SampleSfx{ folder = 'song.wav' } connect(s, out) s:trigger()",
        "samples('.') s = Sampler{} connect(s, out) s:play{ s = 'song' }",
    };
    writeWav("song.wav", 18 * 8192);
    logSetSink(countWarning, "song.wav' came late");
    for (int i = 0; i < COUNT_OF(patches); i++) {
        unsigned lateBefore = sampleLateReads();
        assertComesBackAsInARender(patches[i]);
        ck_assert_int_gt(sampleLateReads(), lateBefore);
        AWAIT(warnings > i);
        ck_assert_int_eq(warnings, i + 1);
    }
}
