#include "tests/unit/sample/files.h"

static const DecodeOptions inMemory = {.offline = true};
static const DecodeOptions streamed = {.offline = true, .samplesInMemory = 1000};

static const char *refusal(const char *path) {
    static Error error;
    ck_assert_ptr_null(decodeFile(path, inMemory, &error));
    ASSERT_CONTAINS(error.text, path);
    return error.text;
}

/* A lossy codec needs a moment at each end. */
static double distanceFromSweep(const Sample *sample) {
    enum { MARGIN = 2000 };
    double worst = 0;
    for (int c = 0; c < sample->channels; c++) {
        for (int64_t i = MARGIN; i < sample->frames - MARGIN; i++) {
            worst = fmax(worst, fabsf(sample->planes[c][i] - sweepAt(i, c)));
        }
    }
    return worst;
}

TEST(everyFormatDecodesWhateverItsExtension) {
    const Messages *messages = watchMessages();
    for (int i = 0; i < COUNT_OF(testFormats); i++) {
        const char *path = writeSweep("it's \"é\".XYZ", testFormats[i].format, 2, 12000);
        Sample *sample = mustDecode(path, inMemory);
        ck_assert_int_eq(sample->frames, 12000);
        ck_assert_int_eq(sample->channels, 2);
        ck_assert_double_eq(sample->sampleRate, TEST_RATE);
        ck_assert_double_le(distanceFromSweep(sample), testFormats[i].tolerance);
        ck_assert(isnan(sample->bpm) && isnan(sample->loopTo));
    }
    ck_assert_int_eq(messages->count, 0);
}

TEST(planesAreAlignedAndGuardedByZeros) {
    const char *path = writeSweep("wide.wav", SF_FORMAT_WAV | SF_FORMAT_FLOAT, MAX_CHANNELS, 5001);
    Sample *sample = mustDecode(path, inMemory);
    ck_assert_int_eq(sample->channels, MAX_CHANNELS);
    ck_assert_double_eq(distanceFromSweep(sample), 0);
    for (int c = 0; c < MAX_CHANNELS; c++) {
        const float *plane = sample->planes[c];
        ck_assert_int_eq((uintptr_t)plane % CACHE_LINE, 0);
        ck_assert_double_eq(peakOf((Signal){plane - SAMPLE_GUARD_FRAMES, SAMPLE_GUARD_FRAMES}), 0);
        ck_assert_double_eq(peakOf((Signal){plane + sample->frames, SAMPLE_GUARD_FRAMES}), 0);
    }
}

TEST(readsBeyondTheEndsAreZeros) {
    Sample *sample = mustDecode(writeWav("three.wav", 3), inMemory);
    float out[] = {9, 9, 9, 9, 9, 9};
    ck_assert(sampleRead(sample, -2, COUNT_OF(out), (float *[]){out}));
    float expected[] = {0, 0, 0, sweepAt(1, 0), sweepAt(2, 0), 0};
    ck_assert_mem_eq(out, expected, sizeof out);
}

TEST(aTruncatedFilePlaysWhatItHasWithOneWarningAndNoNoise) {
    enum { FRAMES = 4 * TEST_RATE };
    const char *noise = scratchPath("stderr.txt");
    ck_assert(freopen(noise, "w", stderr));
    for (int i = 0; i < COUNT_OF(testFormats); i++) {
        const char *path = writeSweep("cut", testFormats[i].format, 1, FRAMES);
        ck_assert_int_eq(truncate(path, sizeOf(path) * 3 / 4), 0);
        const Messages *messages = watchMessages();
        Sample *sample = mustDecode(path, inMemory);
        ck_assert_msg(messages->count == 1, "%s", testFormats[i].extension);
        ASSERT_CONTAINS(messages->last, "truncated");
        ck_assert(sample->frames > FRAMES / 5 && sample->frames < FRAMES);
        ck_assert_double_le(distanceFromSweep(sample), testFormats[i].tolerance);
        ck_assert_int_eq(mustDecode(path, streamed)->frames, sample->frames);
        ck_assert_int_eq(messages->count, 2);
    }
    fflush(stderr);
    ck_assert_int_eq(sizeOf(noise), 0);
}

/* The frame count of a FLAC is 36 bits, after the last 4 bits of its sample size. */
static const char *writeFlacClaiming(uint64_t frames) {
    const char *path = writeSweep("liar.flac", SF_FORMAT_FLAC | SF_FORMAT_PCM_16, 1, 9000);
    uint8_t field[] = {0xf0 | frames >> 32, frames >> 24, frames >> 16, frames >> 8, frames};
    writeBytesAt(path, 21, field, sizeof field);
    return path;
}

TEST(aHeaderThatLiesIsNotBelieved) {
    const Messages *messages = watchMessages();
    ck_assert_int_eq(mustDecode(writeFlacClaiming(0), inMemory)->frames, 9000);
    ck_assert_int_eq(messages->count, 0); /* 0 means unknown */
    ck_assert_int_eq(mustDecode(writeFlacClaiming(1ULL << 34), inMemory)->frames, 9000);
    ck_assert_int_eq(mustDecode(writeFlacClaiming(1ULL << 34), streamed)->frames, 9000);
    ck_assert_int_eq(messages->count, 2);
    ASSERT_CONTAINS(refusal(writeFlacClaiming((1ULL << 36) - 1)), "header claims 68719476735");
}

TEST(aFileThatCompressesVeryWellIsWhole) {
    enum { FRAMES = 200000 };
    SNDFILE *file = createSound(scratchPath("quiet.flac"), SF_FORMAT_FLAC | SF_FORMAT_PCM_16, 1);
    short *samples = freedAtExit(allocate(FRAMES * sizeof *samples));
    samples[0] = samples[FRAMES - 1] = 16384;
    sf_writef_short(file, samples, FRAMES);
    sf_close(file);
    Sample *sample = mustDecode(scratchPath("quiet.flac"), inMemory);
    ck_assert_int_eq(sample->frames, FRAMES);
    ck_assert(sample->planes[0][0] == 0.5F && sample->planes[0][FRAMES - 1] == 0.5F);
}

TEST(anMp3MayHavePaddingAfterItsTag) {
    const char *plain = writeSweep("a.mp3", SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III, 1, 9000);
    size_t size = (size_t)sizeOf(plain);
    char *bytes = freedAtExit(allocate(size));
    ck_assert_int_eq(read(open(plain, O_RDONLY), bytes, size), (ssize_t)size);
    const char *padded = scratchPath("padded.mp3");
    writeBytesAt(padded, 0, "ID3\3\0\0\0\0\1\0", 10);
    writeBytesAt(padded, 500, bytes, size);
    ck_assert_int_eq(mustDecode(padded, inMemory)->frames, 9000);
}

TEST(brokenSamplesAreZeroedAndLoudOnesKept) {
    float samples[] = {NAN, INFINITY, -1e30F, 1e-40F, 32768.0F, -0.25F};
    audioWrite(scratchPath("broken.wav"), (Audio){1, COUNT_OF(samples), samples}, TEST_RATE);
    const Messages *messages = watchMessages();
    Sample *sample = mustDecode(scratchPath("broken.wav"), inMemory);
    float expected[] = {0, 0, 0, 0, 32768.0F, -0.25F};
    ck_assert_mem_eq(sample->planes[0], expected, sizeof expected);
    ck_assert_int_eq(messages->count, 1);
    ASSERT_CONTAINS(messages->last, "zeroed 3");
}

TEST(whatIsNotAudioIsRefusedWithItsCause) {
    ck_assert_int_eq(mkfifo(scratchPath("fifo.wav"), 0644), 0);
    ASSERT_CONTAINS(refusal(scratchPath("fifo.wav")), "it is a pipe");
    ASSERT_CONTAINS(refusal("/dev/zero"), "it is a device");
    ASSERT_CONTAINS(refusal(makeFolder("folder.wav")), "it is a folder");
    ASSERT_CONTAINS(refusal(writeText("empty.wav", "")), "the file is empty");
    ASSERT_CONTAINS(refusal(writeText("text.au", "some notes on a song")), "not an audio file");
    ASSERT_CONTAINS(refusal(writeWav("header.wav", 0)), "holds no audio");
    ASSERT_CONTAINS(refusal(writeSweep("17.wav", SF_FORMAT_WAV | SF_FORMAT_PCM_16, 17, 10)),
                    "17 channels, and the limit is 16");
}

/* An ACID chunk, in a little-endian machine's own layout. */
typedef struct {
    uint32_t flags;
    uint16_t rootNote, unknown[3];
    uint32_t beats;
    uint16_t metre[2];
    float bpm;
} Acid;

static Sample *decodeTagged(uint32_t acidFlags, unsigned loopEnd) {
    const char *path = scratchPath("tagged.wav");
    SNDFILE *file = createSound(path, SF_FORMAT_WAV | SF_FORMAT_PCM_16, 1);
    SF_INSTRUMENT instrument = {.loop_count = 1, .loops = {{SF_LOOP_FORWARD, 480, loopEnd}}};
    sf_command(file, SFC_SET_INSTRUMENT, &instrument, sizeof instrument);
    Acid acid = {.flags = acidFlags, .beats = 8, .metre = {4, 4}, .bpm = 136.5F};
    sf_set_chunk(file, &(SF_CHUNK_INFO){"acid", 4, sizeof acid, &acid});
    sf_writef_short(file, (short[4800]){0}, 4800);
    sf_close(file);
    return mustDecode(path, inMemory);
}

TEST(tagsGiveTempoAndLoopPoints) {
    Sample *loop = decodeTagged(0, 2400);
    ck_assert(loop->bpm == 136.5 && loop->beats == 8);
    ck_assert(loop->loopFrom == 0.01 && loop->loopTo == 0.05);

    Sample *oneShot = decodeTagged(1, 999999);
    ck_assert(isnan(oneShot->bpm) && isnan(oneShot->beats));
    ck_assert_double_eq(oneShot->loopTo, 0.1);
}
