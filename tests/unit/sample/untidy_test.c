/* Every format, spoilt in the ways that real files are, against its own tidy self. UNTIDY_ROUNDS
 * asks for a longer run. */
#include "core/base/hash.h"
#include "core/sample/formats/bytes.h"
#include "tests/unit/sample/files.h"

enum { FRAMES = 2 * TEST_RATE, MP3 = COUNT_OF(testFormats) - 1, OPUS = MP3 - 1, VORBIS = MP3 - 2 };

static const DecodeOptions inMemory = {.offline = true};

typedef struct {
    uint8_t *at;
    size_t count;
} Bytes;

typedef struct {
    Bytes bytes;
    Sample *sample;
} Tidy;

static Bytes blank(size_t count) {
    return (Bytes){freedAtExit(allocate(count)), count};
}

static Bytes junk(size_t count, uint64_t seed) {
    Bytes bytes = blank(count);
    for (size_t i = 0; i < count; i++) {
        bytes.at[i] = (uint8_t)hashMix((seed << 32) + i);
    }
    return bytes;
}

static Bytes copyOf(Bytes bytes) {
    Bytes copy = blank(bytes.count);
    memcpy(copy.at, bytes.at, bytes.count);
    return copy;
}

static Bytes joined(Bytes first, Bytes second) {
    Bytes both = blank(first.count + second.count);
    memcpy(both.at, first.at, first.count);
    memcpy(both.at + first.count, second.at, second.count);
    return both;
}

static void put(uint8_t *at, int count, ByteOrder order, uint64_t value) {
    for (int i = 0; i < count; i++) {
        at[order == HIGH_BYTE_FIRST ? count - 1 - i : i] = (uint8_t)(value >> (8 * i));
    }
}

static Bytes marked(Bytes bytes, size_t at, const char *mark) {
    for (size_t i = 0; mark[i]; i++) {
        bytes.at[at + i] = (uint8_t)mark[i];
    }
    return bytes;
}

static Bytes id3Tag(size_t size) {
    Bytes tag = marked(joined(blank(10), junk(size, size)), 0, "ID3\3");
    for (int i = 0; i < 4; i++) {
        tag.at[9 - i] = size >> (7 * i) & 0x7f;
    }
    return tag;
}

static Bytes apeTag(size_t size) {
    Bytes tag = marked(joined(junk(size, size), blank(32)), size, "APETAGEX");
    put(tag.at + size + 12, 4, LOW_BYTE_FIRST, size + 32);
    return tag;
}

static Bytes bytesOf(const char *path) {
    Bytes bytes = blank((size_t)sizeOf(path));
    int descriptor = open(path, O_RDONLY);
    ck_assert_int_eq(read(descriptor, bytes.at, bytes.count), (ssize_t)bytes.count);
    close(descriptor);
    return bytes;
}

static Tidy tidyOf(int format) {
    const char *path = writeSweep("tidy", testFormats[format].format, 2, FRAMES);
    return (Tidy){bytesOf(path), mustDecode(path, inMemory)};
}

static const char *writeUntidy(Bytes bytes) {
    unlink(scratchPath("untidy"));
    writeBytesAt(scratchPath("untidy"), 0, bytes.at, bytes.count);
    return scratchPath("untidy");
}

static Sample *decodeBytes(Bytes bytes) {
    Error error;
    return decodeFile(writeUntidy(bytes), inMemory, &error);
}

static bool beginsAlike(const Sample *a, const Sample *b, int64_t frames) {
    return memcmp(a->planes[1], b->planes[1], (size_t)frames * sizeof(float)) == 0;
}

static void letGo(Sample *sample) {
    release(sample);
    collectGarbage();
}

/* `warning` is a part of the one that is due, or NULL if none is. */
static void assertWhole(Bytes bytes, const Tidy *tidy, const char *warning, const char *what) {
    const Messages *messages = watchMessages();
    Sample *sample = decodeBytes(bytes);
    ck_assert_msg(sample, "%s: refused", what);
    ck_assert_msg(sample->frames == FRAMES, "%s: %d frames", what, (int)sample->frames);
    ck_assert_msg(beginsAlike(sample, tidy->sample, FRAMES), "%s: other samples", what);
    ck_assert_msg(messages->count == (warning != NULL), "%s: '%s'", what, messages->last);
    ASSERT_CONTAINS(messages->last, warning ? warning : "");
    letGo(sample);
}

static int rounds(int usual) {
    const char *asked = getenv("UNTIDY_ROUNDS");
    return asked ? (int)strtol(asked, NULL, 10) : usual;
}

TEST(tagsAndJunkAroundAnyFormatChangeNothing) {
    for (int format = 0; format < COUNT_OF(testFormats); format++) {
        Tidy tidy = tidyOf(format);
        const char *name = testFormats[format].extension;
        Bytes tags = joined(id3Tag(200000), id3Tag(300001));
        Bytes endTags = joined(apeTag(30000), marked(blank(128), 0, "TAGa title"));
        assertWhole(joined(id3Tag(2000), tidy.bytes), &tidy, NULL, name);
        assertWhole(joined(joined(tags, tidy.bytes), endTags), &tidy, NULL, name);
        assertWhole(joined(joined(id3Tag(50), blank(777)), tidy.bytes), &tidy, NULL, name);
        assertWhole(joined(tidy.bytes, id3Tag(9000)), &tidy, NULL, name);
        assertWhole(joined(tidy.bytes, blank(9000)), &tidy, NULL, name);
        for (int round = 0; round < rounds(2); round++) {
            Bytes before = junk(1 + hashMix(round) % 100000, round);
            Bytes after = junk(hashMix(round + 1) % 4000, round + 1);
            assertWhole(joined(joined(before, tidy.bytes), after), &tidy, NULL, name);
        }
    }
}

TEST(aFileCutAnywhereGivesItsStartWithAWarningOrIsRefused) {
    for (int format = 0; format < COUNT_OF(testFormats); format++) {
        Tidy tidy = tidyOf(format);
        const char *name = testFormats[format].extension;
        for (int round = 0; round < rounds(12); round++) {
            size_t cut = 1 + hashMix(round) % (round % 3 ? tidy.bytes.count - 1 : 200);
            size_t kept = round % 2 ? cut : tidy.bytes.count - cut;
            const Messages *messages = watchMessages();
            Sample *sample = decodeBytes((Bytes){tidy.bytes.at, kept});
            /* An Ogg page holds up to a second, and is of use only when it is whole. */
            bool isOgg = (testFormats[format].format & SF_FORMAT_TYPEMASK) == SF_FORMAT_OGG;
            double due = (double)kept / (double)tidy.bytes.count - (isOgg ? 0.95 : 0.15);
            int64_t frames = sample ? sample->frames : 0;
            ck_assert_msg(frames >= due * FRAMES, "%s at %zu: %d", name, kept, (int)frames);
            if (sample) {
                ck_assert_msg(beginsAlike(sample, tidy.sample, frames), "%s at %zu", name, kept);
                ck_assert_msg(frames == FRAMES || strstr(messages->last, "truncated"),
                              "%s at %zu: '%s'", name, kept, messages->last);
            }
            letGo(sample);
        }
    }
}

typedef struct {
    int format;
    const char *mark; /* before the size of the sound */
    int gap, bytes;
    ByteOrder order;
} SizeField;

TEST(wrongSizesLoseNoSound) {
    static const SizeField fields[] = {
        {0, "data", 4, 4, LOW_BYTE_FIRST},  {1, "ds64", 16, 8, LOW_BYTE_FIRST},
        {2, "data", 16, 8, LOW_BYTE_FIRST}, {3, "SSND", 4, 4, HIGH_BYTE_FIRST},
        {4, "data", 4, 8, HIGH_BYTE_FIRST}, {5, ".snd", 8, 4, HIGH_BYTE_FIRST},
    };
    for (const SizeField *field = fields; field < fields + COUNT_OF(fields); field++) {
        Tidy tidy = tidyOf(field->format);
        const char *name = testFormats[field->format].extension;
        Bytes bytes = copyOf(tidy.bytes);
        uint8_t *size = (uint8_t *)memmem(bytes.at, bytes.count, field->mark, 4) + field->gap;
        uint64_t right = numberIn(size, field->bytes, field->order);
        const struct {
            uint64_t value;
            const char *warning;
        } cases[] = {{0, "unfinished"},
                     {right / 2, "unfinished"},
                     {right + 1000, "truncated"},
                     {UINT64_MAX, NULL},
                     {field->bytes == 4 ? INT32_MAX : INT64_MAX, NULL}};
        for (int i = 0; i < COUNT_OF(cases); i++) {
            put(size, field->bytes, field->order, cases[i].value);
            assertWhole(bytes, &tidy, cases[i].warning, name);
        }
        assertWhole(joined(tidy.bytes, junk(50000, 1)), &tidy, "leaving them out", name);
    }
}

TEST(aFlacThatClaimsTooLittleOrHasAHolePlaysToItsEnd) {
    Tidy tidy = tidyOf(6);
    Bytes bytes = copyOf(tidy.bytes);
    put(bytes.at + 22, 4, HIGH_BYTE_FIRST, FRAMES / 3);
    assertWhole(bytes, &tidy, "more sound than its header says", "flac");

    bytes = copyOf(tidy.bytes);
    memset(bytes.at + bytes.count / 2, 0x55, 3000);
    const Messages *messages = watchMessages();
    Sample *sample = decodeBytes(bytes);
    ck_assert_int_eq(sample->frames, FRAMES);
    ck_assert_float_eq(sample->planes[1][FRAMES - 5], tidy.sample->planes[1][FRAMES - 5]);
    ASSERT_CONTAINS(messages->last, "damaged near 1 s");
    letGo(sample);
}

/* Without the encoder's note, nothing says how much it added at the ends. */
static void assertAbout(Bytes bytes, int64_t frames) {
    enum { ADDED = 3000 };
    const Messages *messages = watchMessages();
    Sample *whole = mustDecode(writeUntidy(bytes), inMemory);
    Sample *stream = mustDecode(whole->path, (DecodeOptions){.samplesInMemory = 1000});
    ck_assert_msg(llabs(whole->frames - frames) < ADDED, "%d frames", (int)whole->frames);
    ck_assert_int_eq(stream->frames, whole->frames);
    ck_assert_double_gt(peakOf((Signal){whole->planes[0] + frames - 2 * (int64_t)ADDED, 500}), 0.4);
    ck_assert_msg(messages->count == 0, "%s", messages->last);
}

TEST(anMp3IsAsLongAsItsFramesWhateverItsHeaderSays) {
    Bytes mp3 = tidyOf(MP3).bytes;
    for (size_t ripped = 100; ripped < 700; ripped += 199) {
        assertAbout((Bytes){mp3.at + ripped, mp3.count - ripped}, FRAMES);
    }
    assertAbout(joined((Bytes){mp3.at + 100, mp3.count - 100}, junk(60000, 2)), FRAMES);
    assertAbout(joined(joined(mp3, id3Tag(5000)), mp3), 2 * (int64_t)FRAMES + 3456);
}

TEST(anMp3PlaysOnAfterJunkInItsMiddle) {
    Bytes mp3 = tidyOf(MP3).bytes;
    Bytes first = {mp3.at, mp3.count / 2};
    Bytes second = {mp3.at + first.count, mp3.count - first.count};
    for (int round = 0; round < rounds(3); round++) {
        const Messages *messages = watchMessages();
        Sample *sample = decodeBytes(joined(joined(first, junk(40000, round)), second));
        /* Junk that passes for a packet takes up to 2,881 bytes of sound with it. */
        int64_t mostLost = FRAMES * 2881 / (int64_t)mp3.count + 2304;
        ck_assert_msg(llabs(sample->frames - FRAMES) < mostLost, "%d frames", (int)sample->frames);
        ck_assert_double_gt(peakOf((Signal){sample->planes[0] + sample->frames - 3000, 500}), 0.4);
        ck_assert_int_eq(messages->count, 1);
        ASSERT_CONTAINS(messages->last, "is damaged");
        letGo(sample);
    }
}

static bool holdsAt(const Sample *chain, int64_t frame, const Sample *link) {
    Signal part = {chain->planes[1] + frame, FRAMES};
    return largestDifference(part, (Signal){link->planes[1], FRAMES}) == 0.0;
}

TEST(aChainOfOggStreamsPlaysWholeInMemoryAndStreamed) {
    enum { SPAN = 1000 };
    Tidy vorbis = tidyOf(VORBIS);
    Tidy opus = tidyOf(OPUS);
    const Tidy *links[] = {&vorbis, &opus, &opus, &vorbis}; /* serial numbers repeat */
    Bytes bytes = links[0]->bytes;
    for (int i = 1; i < COUNT_OF(links); i++) {
        bytes = joined(joined(bytes, junk(i == 1 ? 3000 : 0, 1)), links[i]->bytes);
    }
    const Messages *messages = watchMessages();
    const char *path = writeUntidy(bytes);
    Sample *whole = mustDecode(path, inMemory);
    Sample *streamed = mustDecode(path, (DecodeOptions){.offline = true, .samplesInMemory = 1});
    ck_assert_int_eq(whole->frames, COUNT_OF(links) * (int64_t)FRAMES);
    for (int64_t i = COUNT_OF(links) - 1; i >= 0; i--) {
        ck_assert(holdsAt(whole, i * FRAMES, links[i]->sample));
        float sides[2][SPAN];
        int64_t first = i > 0 ? i * FRAMES - SPAN / 2 : 0;
        sampleRead(streamed, first, SPAN, (float *[]){sides[0], sides[1]});
        Signal expected = {whole->planes[1] + first, SPAN};
        ck_assert_double_lt(largestDifference((Signal){sides[1], SPAN}, expected), 1e-3);
    }
    ck_assert_msg(messages->count == 0, "%s", messages->last);
}

TEST(aLongChainOfOneOggStreamIsNoticed) {
    Tidy link = tidyOf(OPUS);
    Bytes bytes = link.bytes;
    int64_t links = 1;
    for (; bytes.count < 140000; links++) {
        bytes = joined(bytes, link.bytes);
    }
    ck_assert_int_eq(mustDecode(writeUntidy(bytes), inMemory)->frames, links * FRAMES);

    enum { LONG_FRAMES = 6 * FRAMES };
    bytes = bytesOf(writeSweep("long", testFormats[OPUS].format, 2, LONG_FRAMES));
    ck_assert_int_gt(bytes.count, 140000);
    Sample *twice = mustDecode(writeUntidy(joined(bytes, bytes)), inMemory);
    ck_assert_int_eq(twice->frames, 2 * (int64_t)LONG_FRAMES);
}

TEST(anOggStreamThatBreaksOffIsFollowedByTheNext) {
    Tidy broken = tidyOf(OPUS);
    Tidy next = tidyOf(VORBIS);
    broken.bytes.count = broken.bytes.count * 3 / 4;
    Sample *sample = mustDecode(writeUntidy(joined(broken.bytes, next.bytes)), inMemory);
    ck_assert(sample->frames > FRAMES && holdsAt(sample, sample->frames - FRAMES, next.sample));
}

TEST(anOggStreamWithOtherChannelsEndsAChainWithAWarning) {
    Tidy first = tidyOf(VORBIS);
    Bytes mono = bytesOf(writeSweep("mono", testFormats[VORBIS].format, 1, 1000));
    assertWhole(joined(first.bytes, mono), &first, "other channels", "ogg");
}

TEST(junkAloneIsNeverTakenForSound) {
    for (int round = 0; round < rounds(5); round++) {
        ck_assert_ptr_null(decodeBytes(junk(1 + hashMix(round) % 300000, round)));
    }
}

TEST(aFormatThatIsNotReadIsNamedWithAWayToConvertIt) {
    Error error;
    const char *path = writeUntidy(marked(junk(5000, 1), 4, "ftypM4A "));
    ck_assert_ptr_null(decodeFile(path, inMemory, &error));
    ASSERT_CONTAINS(error.text, "it is an M4A");
    ASSERT_CONTAINS(error.text, "ffmpeg -i");
}

TEST(formatsThatCannotSeekOrAreKnownByNamePlay) {
    const char *paths[] = {
        writeSweep("a.sd2", SF_FORMAT_SD2 | SF_FORMAT_PCM_16, 1, 19200),
        writeSweep("gsm.wav", SF_FORMAT_WAV | SF_FORMAT_GSM610, 1, 19200),
        writeSweep("dwvw.aiff", SF_FORMAT_AIFF | SF_FORMAT_DWVW_16, 1, 19200),
    };
    for (int i = 0; i < COUNT_OF(paths); i++) {
        Sample *whole = mustDecode(paths[i], inMemory);
        Sample *stream = mustDecode(paths[i], (DecodeOptions){true, .samplesInMemory = 1000});
        ck_assert(whole->frames == 19200 && stream->frames == 19200);
        for (int64_t at = 19000; at > 0; at -= 9000) {
            float got = 0;
            sampleFetch(stream, at, 1, (float *[]){&got});
            ck_assert(got == whole->planes[0][at] && got != 0);
        }
    }
}
