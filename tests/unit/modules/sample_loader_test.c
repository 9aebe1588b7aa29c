#include "core/base/memory.h"
#include "tests/support/render.h"
#include "tests/support/test.h"

static const char *const MAYHEM =
    "local files = { 'level.wav', 'tones:1', 'stereo.wav', 'f1.wav', 'f2.wav', 'f5.wav' }\n"
    "local loader = SampleLoader{ file = files[1] }\n"
    "local shift, reader = HeadOffset{}, SampleReader{ file = 'f70.wav' }\n"
    "connect(loader, out)\n"
    "connect(loader:port('head'), shift, reader, out)\n"
    "local function any(list) return list[math.random(#list)] end\n"
    "local function time() return any{ 0, 1e-5, 1e-3, 0.1, 1.5 } * math.random() end\n"
    "local edits = {\n"
    "  function() loader.file = any(files) end,\n"
    "  function() reader.file = any(files) end,\n"
    "  function() loader.speed = any{ 0, 1, -1, 16, -16, math.random() * 8 - 4 } end,\n"
    "  function() loader.pitch = any{ 0, 24, -24 } end,\n"
    "  function() loader[any{ 'from', 'to', 'cue', 'fade' }] = time() end,\n"
    "  function() loader[any{ 'loop', 'sync' }] = any{ true, false } end,\n"
    "  function() loader.scrub = math.random() < 0.2 and time() or nil end,\n"
    "  function() loader.beats = math.random() < 0.2 and 0.001 + time() or nil end,\n"
    "  function() loader.sync_mode = any{ 'relative', 'relative', 'absolute' } end,\n"
    "  function() loader.interpolation = any{ 'sinc', 'cubic', 'linear', 'none' } end,\n"
    "  function() loader:seek(time()) end,\n"
    "  function() loader:trigger() end,\n"
    "  function() shift.offset = time() - time() end,\n"
    "  function() transport:seek(time() * 100) end,\n"
    "  function() transport[any{ 'play', 'play', 'play', 'pause', 'stop' }](transport) end,\n"
    "}\n"
    "clock.run(function() while true do any(edits)() clock.sleep(1e-4 + time() / 100) end end)\n";

TEST(noSequenceOfEditsOnTinyFilesGivesWildOutput) {
    const int lengths[] = {1, 2, 5, 70};
    for (int i = 0; i < COUNT_OF(lengths); i++) {
        Audio audio = audioCreate(1, lengths[i]);
        for (int frame = 0; frame < audio.frames; frame++) {
            audio.samples[frame] = frame % 3 ? 0.5F : -0.5F;
        }
        const char *name = freedAtExit(formatText("f%d.wav", lengths[i]));
        audioWrite(scratchPath(name), audio, i % 2 ? 192000 : 44100);
    }
    Signal out = renderLeft(MAYHEM, 4.0);
    ck_assert_double_lt(peakOf(out), 3.0);
    ck_assert_double_gt(rmsOf(out), 0.1);
}
