#include "core/voice/head.h"

#include <stdio.h>
#include <unistd.h>

#include "core/sample/library.h"
#include "tests/support/audio.h"
#include "tests/support/test.h"

enum { FILE_FRAMES = 1 << 29, FAR_FRAME = FILE_FRAMES / 2, SOUND_FRAMES = 1 << 17 };

/* A sparse AU file of bytes, which is silent but for a level of 0.5 from FAR_FRAME on. */
static const char *writeLongFile(void) {
    const char *path = scratchPath("long.au");
    const uint32_t header[] = {htobe32(0x2e736e64), htobe32(24),        htobe32(FILE_FRAMES),
                               htobe32(2),          htobe32(TEST_RATE), htobe32(1)};
    FILE *file = fopen(path, "w");
    ck_assert_ptr_nonnull(file);
    fwrite(header, sizeof header, 1, file);
    fseek(file, FAR_FRAME, SEEK_CUR);
    for (int i = 0; i < SOUND_FRAMES; i++) {
        fputc(64, file);
    }
    fclose(file);
    ck_assert_int_eq(truncate(path, sizeof header + FILE_FRAMES), 0);
    return path;
}

TEST(headStaysInTimeAndFadesBackInWhenTheDiskIsLate) {
    enum { BLOCKS = 16, START = FAR_FRAME + 1000 };
    interpolateInit();
    Error error;
    SoundLibrary *library = libraryCreate(false);
    Sample *sample = libraryOpen(library, writeLongFile(), &error);
    ck_assert_msg(sample && sample->stream, "%s", sample ? "not streamed" : error.text);
    Head head = {.at = {START}};
    tapeLoad(&head.tape, sample, (Region){.to = FILE_FRAMES});

    Audio audio = audioCreate(1, BLOCKS * BLOCK_FRAMES);
    for (int first = 0; first < audio.frames; first += BLOCK_FRAMES) {
        headPlay(&head, (Motion){1.0}, &(Mix){audio.samples + first, 1, BLOCK_FRAMES, {1.0F}});
        sampleWarm(sample, START);
    }
    Signal out = channelOf(audio, 0);
    ck_assert_double_lt(largestStep(out), 0.005);
    ck_assert_double_lt(out.at[0], 0.001);
    ck_assert_float_eq(out.at[out.frames - 1], 0.5F);
    ck_assert_int_eq(head.at.frame, START + out.frames);
    release(sample);
    libraryDestroy(library);
    collectGarbage();
}
