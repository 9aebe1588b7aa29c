/* Renders Lua patches inside the test's process, at TEST_RATE and without the limiter.
 *
 * Patches run in the scratch folder, which holds these files, all at TEST_RATE:
 *   tone.wav    1 s, mono: a sine of 1000 Hz, amplitude 0.5
 *   stereo.wav  1 s: the same on the left, and 1500 Hz on the right
 *   ramp.wav    1 s, mono: frame n is n / TEST_RATE, so the output shows the position
 *   level.wav   1 s, mono: 0.5 throughout
 *   tones/      0.wav, 1.wav, 2.wav: 0.1 s of 500, 1000 and 2000 Hz, amplitude 0.5
 * The folder is also a source of banks, so "tone" and "tones:2" are sounds. */
#pragma once

#include "core/session/session.h"
#include "tests/support/audio.h"

/* Fails the test if the patch fails. */
Audio renderPatch(const char *lua, int channels, double seconds);

/* The left channel of a stereo render. */
Signal renderLeft(const char *lua, double seconds);

/* The message of a patch that must fail, at once or within a second. */
const char *renderError(const char *lua);

/* Renders tests/golden/NAME.lua and holds it to NAME.wav, or rewrites that under
 * `scripts/test --update-goldens`. Gives the render, for the test to check its maths. */
Audio renderGolden(const char *name, int channels, double seconds);

/* For a test that drives the session itself: the patch loaded as above, or NULL. */
Session *openPatch(const char *lua, SessionOptions options, Error *error);

/* Gives the file's path. */
const char *writeScratchFile(const char *name, const char *text);
const char *readTextFile(const char *path);
