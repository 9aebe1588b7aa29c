#include <dirent.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include "core/sample/output_format.h"
#include "tests/unit/sample/files.h"

enum { FRAMES = 20000 };

static const char *const extensions[] = {"WAV",  "flac", "aiff", "w64", "caf",
                                         "rf64", "ogg",  "opus", "mp3"};
enum { LOSSLESS_COUNT = 6 };

static Error error;

static WriterOptions stereo(const char *path, WriteMode mode) {
    return (WriterOptions){.path = path, .channels = 2, .sampleRate = TEST_RATE, .mode = mode};
}

static const char *named(const char *stem, const char *extension) {
    return scratchPath(freedAtExit(formatText("%s.%s", stem, extension)));
}

static bool writeFrames(SoundWriter *writer, int frames) {
    enum { CHUNK = 100 };
    bool written = true;
    for (int done = 0; done < frames && written; done += CHUNK) {
        float chunk[2 * CHUNK];
        for (int i = 0; i < 2 * CHUNK; i++) {
            chunk[i] = sweepAt(done + i / 2, i % 2);
        }
        written = writerWrite(writer, chunk, CHUNK, &error);
    }
    return written;
}

static bool writeWhole(WriterOptions options, int frames) {
    SoundWriter *writer = writerOpen(options, &error);
    if (writer && writeFrames(writer, frames)) {
        return writerClose(writer, &error);
    }
    writerAbandon(writer);
    return false;
}

static int entriesIn(const char *folder) {
    DIR *directory = opendir(folder);
    int count = -2;
    while (readdir(directory)) {
        count++;
    }
    closedir(directory);
    return count;
}

TEST(theExtensionPicksTheFormat) {
    const int containers[] = {SF_FORMAT_WAV, SF_FORMAT_FLAC, SF_FORMAT_AIFF,
                              SF_FORMAT_W64, SF_FORMAT_CAF,  SF_FORMAT_RF64,
                              SF_FORMAT_OGG, SF_FORMAT_OGG,  SF_FORMAT_MPEG};
    for (int i = 0; i < COUNT_OF(extensions); i++) {
        WriterOptions options = stereo(named("kind", extensions[i]), WRITE_WHOLE);
        options.expectedFrames = FRAMES;
        ck_assert_msg(writeWhole(options, FRAMES), "%s", error.text);
        SF_INFO info = {0};
        sf_close(sf_open(options.path, SFM_READ, &info));
        ck_assert_int_eq(info.format & SF_FORMAT_TYPEMASK, containers[i]);
        Audio audio = audioRead(options.path);
        ck_assert_int_eq(audio.frames, FRAMES);
        ck_assert_double_eq_tol(channelOf(audio, 1).at[9000], sweepAt(9000, 1),
                                i < LOSSLESS_COUNT ? 1e-7 : 0.05);
    }
}

TEST(integersAreRoundedAndClippedAndNothingIsNaN) {
    const float step = 1.0F / 32768;
    float samples[] = {1.1F, -7.0F, NAN, INFINITY, 0.6F * step, -0.4F * step};
    float expected[] = {1 - step, -1, 0, 0, step, 0};
    for (int i = 0; i < 2; i++) {
        WriterOptions options = {named("clip", extensions[i]), 1, TEST_RATE, ENCODING_S16};
        SoundWriter *writer = writerOpen(options, &error);
        ck_assert(writerWrite(writer, samples, COUNT_OF(samples), &error));
        ck_assert(writerClose(writer, &error));
        Signal written = channelOf(audioRead(options.path), 0);
        ck_assert_double_eq(largestDifference(written, (Signal){expected, COUNT_OF(expected)}), 0);
    }
}

TEST(noFileHoldsTheTimeOfDay) {
    for (int i = 0; i < LOSSLESS_COUNT; i++) {
        for (int expected = 0; expected <= 100; expected += 100) {
            WriterOptions options = stereo(named("peak", extensions[i]), WRITE_WHOLE);
            options.expectedFrames = expected;
            ck_assert(writeWhole(options, 100));
            char bytes[8192];
            ssize_t count = read(open(options.path, O_RDONLY), bytes, sizeof bytes);
            ck_assert_int_gt(count, 0);
            ck_assert_msg(!memmem(bytes, (size_t)count, "PEAK", 4), "%s", extensions[i]);
        }
    }
}

TEST(whatMayPassFourGiBIsRf64OrIsRefused) {
    OutputFormat format;
    WriterOptions options = stereo("long.wav", WRITE_WHOLE);
    const int64_t lengths[] = {0, 1 << 29, (1 << 29) - 1000};
    const int containers[] = {SF_FORMAT_RF64, SF_FORMAT_RF64, SF_FORMAT_WAV};
    for (int i = 0; i < COUNT_OF(lengths); i++) {
        options.expectedFrames = lengths[i];
        ck_assert(outputFormatChoose(&options, &format, &error));
        ck_assert_int_eq(format.code & SF_FORMAT_TYPEMASK, containers[i]);
    }
    options.path = "long.aiff";
    options.expectedFrames = 1 << 29;
    ck_assert(!outputFormatChoose(&options, &format, &error));
    ASSERT_CONTAINS(error.text, "4 GiB");
}

TEST(whatAFormatCannotHoldIsRefusedBeforeAnythingIsMade) {
    ck_assert_int_eq(chdir(makeFolder("refused")), 0);
    const struct {
        WriterOptions options;
        const char *cause;
    } cases[] = {
        {{"a.txt", 2, 48000}, "unknown extension '.txt'"},
        {{"a.mp3", 4, 48000}, "1 to 2 channels"},
        {{"a.opus", 2, 44100}, "44100 Hz"},
        {{"a.flac", 2, 48000, ENCODING_F32}, "not f32"},
        {{"a.ogg", 2, 48000, ENCODING_S16}, "lossy"},
        {{"absent/a.wav", 2, 48000}, "No such file"},
        {{"../refused", 2, 48000}, "Is a directory"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        ck_assert_ptr_null(writerOpen(cases[i].options, &error));
        ASSERT_CONTAINS(error.text, cases[i].cause);
    }
    ck_assert_int_eq(entriesIn("."), 0);
}

static void limitFileSize(rlim_t bytes) {
    struct rlimit limit;
    getrlimit(RLIMIT_FSIZE, &limit);
    limit.rlim_cur = bytes < limit.rlim_max ? bytes : limit.rlim_max;
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &limit);
}

/* Check logs to a file of its own, so nothing is asserted under the limit. */
static bool writeOnSmallDisk(WriterOptions options, rlim_t bytes) {
    limitFileSize(bytes);
    bool written = writeWhole(options, FRAMES);
    limitFileSize(RLIM_INFINITY);
    return written;
}

TEST(aFullDiskIsReportedAndLeavesTheEarlierFile) {
    const char *folder = makeFolder("full");
    for (int i = 0; i < COUNT_OF(extensions); i++) {
        const char *path = named("full/out", extensions[i]);
        writeBytesAt(path, 0, "old", 3);
        const char *whole = named("whole", extensions[i]);
        ck_assert(writeWhole(stereo(whole, WRITE_WHOLE), FRAMES));
        rlim_t almostEnough = (rlim_t)sizeOf(whole) - 10;
        ck_assert_msg(!writeOnSmallDisk(stereo(path, WRITE_WHOLE), almostEnough), "%s", path);
        ASSERT_CONTAINS(error.text, "File too large");
        ck_assert_int_eq(sizeOf(path), 3);
        ck_assert_int_eq(entriesIn(folder), i + 1);
    }
}

TEST(aTakeOnAFullDiskKeepsWhatFitted) {
    const char *path = scratchPath("short take.wav");
    ck_assert(!writeOnSmallDisk(stereo(path, WRITE_NEW_TAKE), 81003));
    ck_assert_int_gt(audioRead(path).frames, 10000);
}

TEST(aLinkAndPermissionsSurviveReplacing) {
    umask(022);
    const char *target = scratchPath("target.wav");
    const char *link = scratchPath("link to target.wav");
    ck_assert_int_eq(symlink("target.wav", link), 0);
    struct stat status;
    ck_assert(writeWhole(stereo(link, WRITE_WHOLE), 100));
    ck_assert(stat(target, &status) == 0 && (status.st_mode & 0777) == 0644);

    chmod(target, 0600);
    ck_assert(writeWhole(stereo(link, WRITE_WHOLE), 200));
    ck_assert(stat(target, &status) == 0 && (status.st_mode & 0777) == 0600);
    ck_assert(lstat(link, &status) == 0 && S_ISLNK(status.st_mode));
    ck_assert_int_eq(audioRead(target).frames, 200);
}

TEST(aPipeGetsAWholeFileAndIsNotReplaced) {
    const char *path = scratchPath("pipe.wav");
    ck_assert_int_eq(mkfifo(path, 0644), 0);
    int end = open(path, O_RDONLY | O_NONBLOCK);
    ck_assert(writeWhole(stereo(path, WRITE_WHOLE), 300));
    char bytes[4096];
    ssize_t count = read(end, bytes, sizeof bytes);
    ck_assert_int_gt(count, 0);
    writeBytesAt(scratchPath("piped.wav"), 0, bytes, (size_t)count);
    ck_assert_int_eq(audioRead(scratchPath("piped.wav")).frames, 300);
}

TEST(aNewTakeNeverOverwrites) {
    const char *path = writeText("precious.wav", "old");
    ck_assert(!writeWhole(stereo(path, WRITE_NEW_TAKE), 100));
    ASSERT_CONTAINS(error.text, "already exists");
    ck_assert_int_eq(sizeOf(path), 3);
    ck_assert(writeWhole(stereo(path, WRITE_OVER_TAKE), 100));
    ck_assert_int_eq(audioRead(path).frames, 100);
}

TEST(aTakeIsAsLargeAsARender) {
    for (int i = 0; i < COUNT_OF(extensions); i++) {
        const char *take = named("take", extensions[i]);
        const char *render = named("render", extensions[i]);
        ck_assert(writeWhole(stereo(take, WRITE_NEW_TAKE), 1000));
        ck_assert(writeWhole(stereo(render, WRITE_WHOLE), 1000));
        ck_assert_int_eq(sizeOf(take), sizeOf(render));
        ck_assert_int_eq(audioRead(take).frames, 1000);
    }
}

static void writeAndBeKilled(WriterOptions options, int frames) {
    pid_t child = fork();
    if (child == 0) {
        writeFrames(writerOpen(options, &error), frames);
        raise(SIGKILL);
    }
    waitpid(child, NULL, 0);
}

/* A codec holds back the page or block that it is working on. */
TEST(aKilledTakeIsReadable) {
    watchMessages();
    for (int i = 0; i < COUNT_OF(extensions); i++) {
        const char *path = named("killed", extensions[i]);
        bool isCompressed = i >= LOSSLESS_COUNT || strcmp(extensions[i], "flac") == 0;
        int frames = isCompressed ? 7 * TEST_RATE : FRAMES;
        writeAndBeKilled(stereo(path, WRITE_NEW_TAKE), frames);
        int64_t kept = mustDecode(path, (DecodeOptions){0})->frames;
        ck_assert_msg(kept >= (isCompressed ? TEST_RATE : frames), "%s has %d", path, (int)kept);
    }
}
