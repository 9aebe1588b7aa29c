/* What a session that is playing does with files that it has not met. */
#include "core/sample/hurry.h"
#include "core/sample/library.h"
#include "core/sample/recording.h"
#include "core/sample/stream.h"
#include "core/session/load.h"
#include "modules/players/sample_sfx/sound_set.h"
#include "tests/support/render.h"
#include "tests/unit/sample/files.h"
#include "tests/unit/sample/held_queue.h"

enum { LONG_FRAMES = 150000 };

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

static Session *openHurried(void) {
    Error error;
    Session *session =
        openPatch("", (SessionOptions){.sampleRate = TEST_RATE, .channels = 1}, &error);
    libraryHurry(session->host.sounds);
    return session;
}

static double evaluate(Session *session, const char *lua) {
    Error error;
    char *result = NULL;
    ck_assert_msg(sessionEvaluate(session, lua, "test", &result, &error), "%s", error.text);
    double number = result ? strtod(result, NULL) : NAN;
    free(result);
    return number;
}

static double peakOfNext(Session *session, int frames) {
    Error error;
    double peak = 0.0;
    for (int at = 0; at < frames; at += BLOCK_FRAMES) {
        sessionRenderBlock(session, &error);
        peak = fmax(peak, peakOf((Signal){session->engine->output, BLOCK_FRAMES}));
    }
    return peak;
}

TEST(aLargeFolderIsOpenedBitByBitAndItsSoundComesLate) {
    enum { FILES = 300 };
    makeFolder("large");
    for (int i = 0; i < FILES; i++) {
        char name[32];
        snprintf(name, sizeof name, "large/%03d.wav", i);
        writeWav(name, i == FILES - 1 ? 2000 : 1);
    }
    static const char *const patch = "s = SampleSfx{ folder = 'large', selection = 'off', index = "
                                     "299 } connect(s, out) s:trigger()";
    Session *session = openHurried();
    hurrySpend(1.0);
    evaluate(session, patch);
    ck_assert_double_eq(evaluate(session, "s.count"), FILES);
    AWAIT(peakOfNext(session, BLOCK_FRAMES) > 0.1);
    ck_assert_double_eq(evaluate(session, "s.selected"), FILES - 1);
    sessionDestroy(session);
}

TEST(aSetOfSoundsIsTheSameHoweverMuchOfItIsOpen) {
    enum { FILES = 40 };
    Host host = {.sounds = hurriedLibraryIn("set")};
    for (int i = 0; i < FILES; i++) {
        char name[32];
        snprintf(name, sizeof name, "set/%02d.wav", i);
        writeWav(name, 1 + i);
    }
    writeText("set/30.wav", "not audio, nor the header of any");
    logSetSink(countWarning, "30.wav");
    ValueData folder = {.count = 1, .texts = (char *[]){"."}};
    Error error;
    SoundSet *first = NULL;
    for (int tries = 0; !first || first->ready == first->count; tries++) {
        ck_assert_msg(tries < 20, "it is always opened whole"); /* a stall may pay the debt */
        release(first);
        hurrySpend(1.0);
        first = loadSoundSet(&host, &folder, &error);
    }
    AWAIT((soundSetOpenMore(first, host.sounds), first->ready == first->count));
    ck_assert(first->count == FILES - 1 && first->samples[FILES - 2]->frames == FILES);
    SoundSet *again = loadSoundSet(&host, &folder, &error);
    writeWav("set/39.wav", 99);
    SoundSet *changed = loadSoundSet(&host, &folder, &error);
    ck_assert(soundSetFingerprint(first) == soundSetFingerprint(again));
    ck_assert(soundSetFingerprint(first) != soundSetFingerprint(changed));
    ck_assert_int_eq(warnings, 1);
    release(first);
    release(again);
    release(changed);
    libraryDestroy(host.sounds);
}

TEST(aLoopersLateFileIsNamedAndIsNotWaitedForOnceItHasGone) {
    writeWav("loop.wav", LONG_FRAMES);
    Session *session = openHurried();
    logSetSink(countWarning, "loop.wav' is still being read");
    holdQueue();
    evaluate(session, "l = Looper{ quantize = 0 } connect(l, out) l:load('loop.wav')");
    AWAIT(peakOfNext(session, BLOCK_FRAMES) == 0.0 && warnings > 0);
    sessionDestroy(session);
    collectGarbage();
    queueIsHeld = false;
    ck_assert_int_eq(warnings, 1);
}

static Recording *recordABlock(const char *name, float level) {
    Error error;
    RecordingOptions options = {scratchPath(name), 1, TEST_RATE, .replace = true};
    Recording *recording = recordingCreate(options, &error);
    ck_assert_msg(recording, "%s", error.text);
    recordingPush(recording, (float[BLOCK_FRAMES]){level}, 1, BLOCK_FRAMES);
    ck_assert(recordingWrite(recording, &error));
    return recording;
}

static float firstSampleOf(const char *name) {
    Sample *sample = mustDecode(scratchPath(name), (DecodeOptions){.offline = true});
    ck_assert_int_eq(sample->frames, BLOCK_FRAMES);
    return sample->planes[0][0];
}

TEST(aTakeIsClosedByAnErrandUnlessItsFileIsWantedOrTheShowEnds) {
    hurryBegin();
    int files = openFiles();
    holdQueue();
    release(recordABlock("take.flac", 0.25F));
    collectGarbage();
    ck_assert_int_eq(openFiles(), files + 1);
    release(recordABlock("take.flac", 0.5F));
    collectGarbage();
    ck_assert(recordingsClose(NULL));
    ck_assert_float_eq_tol(firstSampleOf("take.flac"), 0.5F, 1e-6F);

    release(recordABlock("other.flac", 0.75F));
    collectGarbage();
    queueIsHeld = false;
    AWAIT(openFiles() == files);
    ck_assert_float_eq_tol(firstSampleOf("other.flac"), 0.75F, 1e-6F);
}
