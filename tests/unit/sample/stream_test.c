#include <pthread.h>

#include "core/base/clock.h"
#include "core/base/hash.h"
#include "core/sample/library.h"
#include "core/sample/pages.h"
#include "core/sample/stream.h"
#include "tests/support/render.h"
#include "tests/unit/sample/files.h"

enum { SPAN = 300, PATIENCE = 20000 };

static const DecodeOptions live = {.samplesInMemory = 1000};
static const DecodeOptions offline = {.offline = true, .samplesInMemory = 1000};

typedef struct {
    float samples[MAX_CHANNELS][SPAN];
} Excerpt;

static bool readExcerpt(const Sample *sample, int64_t first, Excerpt *excerpt) {
    float *planes[MAX_CHANNELS];
    for (int c = 0; c < MAX_CHANNELS; c++) {
        planes[c] = excerpt->samples[c];
    }
    return sampleRead(sample, first, SPAN, planes);
}

static void awaitFrames(const Sample *sample, int64_t first) {
    for (int tries = 0; !sampleExpect(sample, first, SPAN); tries++) {
        if (tries == PATIENCE) {
            ck_abort_msg("frame %lld never came", (long long)first);
        }
        sleepSeconds(0.001);
    }
}

static void assertSameAsWhole(const char *path, int64_t step) {
    Sample *whole = mustDecode(path, (DecodeOptions){0});
    Sample *stream = mustDecode(path, offline);
    ck_assert(stream->stream && !whole->stream && stream->frames == whole->frames);
    for (int64_t at = step > 0 ? -SPAN / 2 : whole->frames - SPAN / 2;
         at > -SPAN && at < whole->frames; at += step) {
        Excerpt expected;
        Excerpt got;
        readExcerpt(whole, at, &expected);
        ck_assert(readExcerpt(stream, at, &got));
        for (int c = 0; c < whole->channels; c++) {
            double difference = largestDifference((Signal){expected.samples[c], SPAN},
                                                  (Signal){got.samples[c], SPAN});
            ck_assert_msg(difference < 1e-4, "%s is off by %g at %d", path, difference, (int)at);
        }
    }
}

TEST(everyFormatStreamsInBothDirections) {
    for (int i = 0; i < COUNT_OF(testFormats); i++) {
        const char *path = writeSweep(testFormats[i].extension, testFormats[i].format, 2, 60001);
        assertSameAsWhole(path, PAGE_FRAMES - 7);
        assertSameAsWhole(path, 7 - PAGE_FRAMES);
    }
}

TEST(aLongVorbisFileSeeksExactlyUpToItsLastPage) {
    const char *path = writeSweep("long.ogg", SF_FORMAT_OGG | SF_FORMAT_VORBIS, 1, 400001);
    assertSameAsWhole(path, -3 * PAGE_FRAMES);
}

static void putLittleEndian(const char *path, off_t offset, uint64_t value) {
    uint8_t bytes[sizeof value];
    for (size_t i = 0; i < sizeof bytes; i++) {
        bytes[i] = (uint8_t)(value >> (8 * i));
    }
    writeBytesAt(path, offset, bytes, sizeof bytes);
}

typedef struct {
    const char *path;
    int channels;
    off_t dataAt;
} SparseFile;

/* A silent 16-bit RF64 that takes no room on the disk. */
static SparseFile writeSparse(const char *name, int channels, int64_t frames) {
    enum { RIFF_SIZE_AT = 20, DATA_SIZE_AT = 28, FRAMES_AT = 36 };
    const char *path = writeSweep(name, SF_FORMAT_RF64 | SF_FORMAT_PCM_16, channels, 0);
    off_t dataAt = sizeOf(path);
    int64_t bytes = frames * channels * (int64_t)sizeof(short);
    putLittleEndian(path, RIFF_SIZE_AT, (uint64_t)(dataAt + bytes - 8));
    putLittleEndian(path, DATA_SIZE_AT, (uint64_t)bytes);
    putLittleEndian(path, FRAMES_AT, (uint64_t)frames);
    ck_assert_int_eq(truncate(path, dataAt + bytes), 0);
    return (SparseFile){path, channels, dataAt};
}

static void mark(SparseFile file, int64_t frame, int value) {
    uint8_t bytes[] = {(uint8_t)value, (uint8_t)(value >> 8)};
    writeBytesAt(file.path, file.dataAt + frame * file.channels * 2, bytes, sizeof bytes);
}

static int markIn(const Excerpt *excerpt, int frame) {
    return (int)(excerpt->samples[0][frame] * 32768.0F);
}

TEST(framesPastTwoToThe32AreFound) {
    const int64_t frames = 4500000000;
    const int64_t places[] = {0, 2139095040, ((int64_t)1 << 32) + 1, frames - 1};
    SparseFile file = writeSparse("day.wav", 2, frames);
    for (int i = 0; i < COUNT_OF(places); i++) {
        mark(file, places[i], i + 1);
    }
    Sample *sample = mustDecode(file.path, (DecodeOptions){0});
    ck_assert_int_eq(sample->frames, frames);
    for (int i = 0; i < COUNT_OF(places); i++) {
        Excerpt excerpt;
        awaitFrames(sample, places[i] - 10);
        ck_assert(readExcerpt(sample, places[i] - 10, &excerpt));
        ck_assert(!markIn(&excerpt, 9) && markIn(&excerpt, 10) == i + 1 && !markIn(&excerpt, 11));
    }
}

TEST(aLateDiskGivesZerosAndIsCountedUntilItIsBack) {
    Sample *sample = mustDecode(writeWav("late.wav", 200000), live);
    streamStall(sample->stream, true);
    sampleWarm(sample, 150000);
    Excerpt excerpt;
    ck_assert(readExcerpt(sample, 0, &excerpt) && readExcerpt(sample, 140000, &excerpt));
    ck_assert_int_eq(sampleLateReads(), 0);

    ck_assert(!sampleExpect(sample, 80000, SPAN) && !readExcerpt(sample, 80000, &excerpt));
    ck_assert_double_eq(peakOf((Signal){excerpt.samples[0], SPAN}), 0);
    ck_assert_int_eq(sampleLateReads(), 1);

    streamStall(sample->stream, false);
    awaitFrames(sample, 80000);
    ck_assert(readExcerpt(sample, 80000, &excerpt));
    ck_assert_float_eq(excerpt.samples[0][5], sweepAt(80005, 0));
}

static void playLive(Session *session, Audio audio, int from, int to) {
    Error error;
    for (int at = from; at < to; at += BLOCK_FRAMES) {
        sessionRenderBlock(session, &error);
        memcpy(audio.samples + at, session->engine->output, BLOCK_FRAMES * sizeof(float));
    }
}

TEST(aPlayerFadesAndKeepsItsPlaceWhileTheDiskIsLate) {
    enum { STALL_FRAMES = 6 * PAGE_FRAMES, FRAMES = STALL_FRAMES + PAGE_FRAMES / 2 };
    SparseFile file = writeSparse("stall.wav", 1, (int64_t)1 << 26);
    short *sweep = freedAtExit(allocate(2 * sizeof *sweep * FRAMES));
    for (int i = 0; i < 2 * FRAMES; i++) {
        sweep[i] = (short)(32768 * sweepAt(i, 0));
    }
    writeBytesAt(file.path, file.dataAt, sweep, 2 * sizeof *sweep * FRAMES);
    Error error;
    Session *session = openPatch("connect(SampleLoader{ file = 'stall.wav' }, out)",
                                 (SessionOptions){.sampleRate = TEST_RATE, .channels = 1}, &error);
    ck_assert_msg(session, "%s", error.text);
    Sample *sample = libraryOpen(session->host.sounds, "stall.wav", &error);
    Audio audio = audioCreate(1, FRAMES);

    streamStall(sample->stream, true);
    playLive(session, audio, 0, STALL_FRAMES);
    streamStall(sample->stream, false);
    for (int page = 0; page < 2 * FRAMES / PAGE_FRAMES; page++) {
        awaitFrames(sample, (int64_t)page * PAGE_FRAMES);
    }
    playLive(session, audio, STALL_FRAMES, FRAMES);

    ck_assert_double_eq(peakOf((Signal){audio.samples + STALL_FRAMES - SPAN, SPAN}), 0);
    ck_assert_double_lt(largestStep(channelOf(audio, 0)), 0.025); /* the sweep's own is 0.019 */
    ck_assert_double_eq_tol(audio.samples[FRAMES - 1], sweepAt(FRAMES - 1, 0), 1e-4);
    ck_assert_int_gt(sampleLateReads(), 0);
    release(sample);
    sessionDestroy(session);
}

TEST(aStreamThatLosesItsEndIsSilentThereWithOneWarning) {
    const char *path = writeWav("shrinks.wav", 100000);
    Sample *sample = mustDecode(path, offline);
    ck_assert_int_eq(truncate(path, sizeOf(path) / 2), 0);
    const Messages *messages = watchMessages();
    Excerpt excerpt;
    ck_assert(readExcerpt(sample, 70000, &excerpt) && readExcerpt(sample, 90000, &excerpt));
    ck_assert_double_eq(peakOf((Signal){excerpt.samples[0], SPAN}), 0);
    ck_assert(readExcerpt(sample, 20000, &excerpt));
    ck_assert_float_eq(excerpt.samples[0][0], sweepAt(20000, 0));
    ck_assert_int_eq(messages->count, 1);
}

/* Uses a page `ticks` times, fetching it first if need be. */
static void usePage(PageCache *cache, int page, int ticks) {
    if (!pagesTouch(cache, page)) {
        pagesPublish(cache, pagesVacate(cache), page);
    }
    for (int i = 0; i < ticks; i++) {
        pagesTick(cache);
    }
}

TEST(pagesStayFewForOnePlayerAndAreBoundedForMany) {
    enum { PAGES = 2000, PAGE_BYTES = 2 * PAGE_FRAMES * sizeof(float) };
    PageCache cache = {0};
    pagesInit(&cache, 2, PAGES);
    usePage(&cache, 0, 1);
    pagesKeep(&cache, 0);
    for (int page = 1; page < PAGES; page++) {
        usePage(&cache, page, PAGE_FRAMES / BLOCK_FRAMES);
    }
    ck_assert_int_eq(cache.slotCount * PAGE_BYTES, PAGES_USUAL_BYTES);

    for (int page = 1; page < PAGES; page++) {
        usePage(&cache, page, 1);
        ck_assert(page != 512 || pagesTouch(&cache, 1));
    }
    ck_assert_int_eq(cache.slotCount * PAGE_BYTES, 96 << 20);
    ck_assert(pagesTouch(&cache, 0));
    pagesFree(&cache);
}

enum { RACE_PAGES = 300, RACE_FETCHES = 400, RACERS = 3 };

typedef struct {
    const Sample *sample;
    uint64_t seed;
    int right, wrong;
} Racer;

/* Reads across the edges of pages all over the file, some of which are just being replaced. */
static void *race(void *context) {
    Racer *racer = context;
    for (int late = 0; late < RACE_FETCHES;) {
        int page = 1 + (int)(hashMix(racer->seed++) % (RACE_PAGES - 1));
        Excerpt excerpt;
        if (!readExcerpt(racer->sample, (int64_t)page * PAGE_FRAMES - 1, &excerpt)) {
            late++;
            sleepSeconds(0.001);
        } else if (markIn(&excerpt, 0) == -page && markIn(&excerpt, 1) == page) {
            racer->right++;
        } else {
            racer->wrong++;
        }
    }
    return NULL;
}

TEST(readersNeverSeeAPageBeingReplaced) {
    SparseFile file = writeSparse("race.wav", MAX_CHANNELS, (int64_t)RACE_PAGES * PAGE_FRAMES);
    for (int page = 1; page < RACE_PAGES; page++) {
        mark(file, (int64_t)page * PAGE_FRAMES - 1, -page);
        mark(file, (int64_t)page * PAGE_FRAMES, page);
    }
    Sample *sample = mustDecode(file.path, live);
    Racer racers[RACERS];
    pthread_t threads[RACERS];
    for (int i = 0; i < RACERS; i++) {
        racers[i] = (Racer){sample, (uint64_t)i << 32};
        pthread_create(&threads[i], NULL, race, &racers[i]);
    }
    for (int i = 0; i < RACERS; i++) {
        pthread_join(threads[i], NULL);
        ck_assert_int_gt(racers[i].right, 0);
        ck_assert_int_eq(racers[i].wrong, 0);
    }
    release(sample);
    collectGarbage();
}
