#include "tests/support/render.h"

#include <stdio.h>
#include <sys/stat.h>

#include "core/session/load.h"
#include "tests/support/test.h"

/* Holds across CPUs, where fused and unfused multiply-adds round differently. */
static const double GOLDEN_TOLERANCE = 2e-4;

static void writeTones(const char *name, double seconds, const double *hz, int channels) {
    Audio audio = audioCreate(channels, (int)(seconds * TEST_RATE));
    for (int c = 0; c < channels; c++) {
        for (int i = 0; i < audio.frames; i++) {
            audio.samples[c * audio.frames + i] =
                (float)(0.5 * sin(TWO_PI * hz[c] * i / TEST_RATE));
        }
    }
    audioWrite(scratchPath(name), audio, TEST_RATE);
}

static void writeLine(const char *name, double start, double rise) {
    Audio audio = audioCreate(1, TEST_RATE);
    for (int i = 0; i < audio.frames; i++) {
        audio.samples[i] = (float)(start + rise * i / TEST_RATE);
    }
    audioWrite(scratchPath(name), audio, TEST_RATE);
}

static void ensureFixtures(void) {
    if (mkdir(scratchPath("tones"), S_IRWXU) != 0) {
        return;
    }
    writeTones("tone.wav", 1, (double[]){1000}, 1);
    writeTones("stereo.wav", 1, (double[]){1000, 1500}, 2);
    writeTones("tones/0.wav", 0.1, (double[]){500}, 1);
    writeTones("tones/1.wav", 0.1, (double[]){1000}, 1);
    writeTones("tones/2.wav", 0.1, (double[]){2000}, 1);
    writeLine("ramp.wav", 0, 1);
    writeLine("level.wav", 0.5, 0);
}

const char *writeScratchFile(const char *name, const char *text) {
    const char *path = scratchPath(name);
    FILE *file = fopen(path, "w");
    ck_assert_ptr_nonnull(file);
    fputs(text, file);
    fclose(file);
    return path;
}

const char *readTextFile(const char *path) {
    char *text = NULL;
    size_t capacity = 0;
    FILE *file = fopen(path, "r");
    ck_assert_msg(file && getdelim(&text, &capacity, '\0', file) > 0, "cannot read %s", path);
    fclose(file);
    return freedAtExit(text);
}

Session *openPatch(const char *lua, SessionOptions options, Error *error) {
    ensureFixtures();
    const char *folder = scratchPath(".");
    options.sampleRate = TEST_RATE;
    options.sampleFolders = &folder;
    options.sampleFolderCount = 1;
    Session *session = sessionCreate(options, error);
    ck_assert_msg(session, "%s", error->text);
    if (!sessionLoad(session, writeScratchFile("patch.lua", lua), error)) {
        sessionDestroy(session);
        return NULL;
    }
    return session;
}

static bool render(const char *lua, Audio audio, Error *error) {
    SessionOptions options = {.channels = audio.channels, .offline = true, .noLimiter = true};
    Session *session = openPatch(lua, options, error);
    if (!session) {
        return false;
    }
    bool rendered = true;
    for (int frame = 0; rendered && frame < audio.frames; frame += BLOCK_FRAMES) {
        rendered = sessionRenderBlock(session, error);
        for (int c = 0; c < audio.channels; c++) {
            memcpy(audio.samples + c * audio.frames + frame,
                   session->engine->output + c * BLOCK_FRAMES,
                   (size_t)minInt(BLOCK_FRAMES, audio.frames - frame) * sizeof(float));
        }
    }
    sessionDestroy(session);
    return rendered;
}

Audio renderPatch(const char *lua, int channels, double seconds) {
    Audio audio = audioCreate(channels, (int)lround(seconds * TEST_RATE));
    Error error;
    bool rendered = render(lua, audio, &error);
    ck_assert_msg(rendered, "%s", error.text);
    return audio;
}

Signal renderLeft(const char *lua, double seconds) {
    return channelOf(renderPatch(lua, 2, seconds), 0);
}

const char *renderError(const char *lua) {
    Error error;
    ck_assert_msg(!render(lua, audioCreate(2, TEST_RATE), &error), "no error from: %s", lua);
    return freedAtExit(copyText(error.text));
}

Audio renderGolden(const char *name, int channels, double seconds) {
    const char *stem = testsPath(freedAtExit(formatText("golden/%s", name)));
    const char *wav = freedAtExit(formatText("%s.wav", stem));
    Audio audio =
        renderPatch(readTextFile(freedAtExit(formatText("%s.lua", stem))), channels, seconds);
    if (getenv("UPDATE_GOLDENS")) {
        audioWrite(wav, audio, TEST_RATE);
    }
    Audio golden = audioRead(wav);
    ck_assert_int_eq(golden.channels, channels);
    for (int c = 0; c < channels; c++) {
        double allowed = GOLDEN_TOLERANCE * fmax(1.0, peakOf(channelOf(golden, c)));
        double difference = largestDifference(channelOf(audio, c), channelOf(golden, c));
        ck_assert_msg(difference <= allowed, "%s differs from its golden by %g", name, difference);
    }
    return audio;
}
