"""Playing on a timer: takes, the way out, and reloads when a file is saved."""

import os
import resource
import shutil
import signal
import time

import numpy as np
import pytest
import soundfile

from conftest import RATE
from stage import ROOMY_BUFFER, Instance, environment

TONE = 'tone = Oscillator{ freq = 100, gain = 0.5 } connect(tone, out) print("loaded")\n'
TONE_STEP = 0.5 * 2 * np.pi * 100 / RATE
BUSY = """
tone = Filter{}
connect(Noise{ gain = 0.3 }, tone, Delay{ time = 0.05 }, out)
clock.run(function()
   while true do
      tone.cutoff = math.random(300, 5000)
      clock.sleep(0.0173)
   end
end)
"""

# One call that no hook can stop, and that would take years.
STUCK = 'string.find(("a"):rep(200), ("a*"):rep(20) .. "b")'


def play(studio, *arguments, status=0, **options):
    return studio.run("play", "patch.lua", "--no-audio", *arguments, status=status,
                      env=environment(studio.folder), **options)


def playing(studio, lua, *arguments, **options):
    studio.write("patch.lua", lua)
    return Instance(studio, "play", "patch.lua", "--no-audio", *arguments, **options)


def assert_unbroken_tone(samples):
    expected = 0.5 * np.sin(2 * np.pi * 100 * np.arange(len(samples)) / RATE)
    assert len(samples) > RATE / 20
    np.testing.assert_allclose(samples[:, 0], expected, atol=1e-3)


@pytest.mark.parametrize("buffer", [ROOMY_BUFFER, ROOMY_BUFFER - 95])
def test_a_take_is_the_render(studio, buffer):
    render = studio.render(BUSY, seconds=0.501)
    play(studio, "--seconds", 0.501, "--record", "take.wav", "--buffer", buffer)
    assert len(render) == 24048 and render.std() > 0.01
    np.testing.assert_array_equal(studio.read_sound("take.wav"), render)


def test_nothing_runs_after_the_end(studio):
    studio.write("patch.lua", "for i = 1, 3 do at(i / 10, function() print(i) end) end")
    assert play(studio, "--seconds", 0.29).stdout == "1\n2\n"


def test_a_patch_that_fails_at_first_leaves_no_take(studio):
    studio.write("patch.lua", "\nFiltre{}")
    assert "error: patch.lua:2:" in play(studio, "--record", "take.wav", status=1).stderr
    assert not studio.path("take.wav").exists()


def test_a_take_replaces_a_file_only_when_asked(studio):
    studio.write("patch.lua", TONE)
    studio.write("take.wav", "precious")
    arguments = ("--seconds", 0.1, "--record", "take.wav")
    assert "--overwrite" in play(studio, *arguments, status=1).stderr
    assert studio.path("take.wav").read_text() == "precious"
    play(studio, *arguments, "--overwrite")
    assert_unbroken_tone(studio.read_sound("take.wav"))

    studio.write("patch.lua", 'connect(SampleLoader{ file = "take.wav" }, out)')
    assert "patch's samples" in play(studio, *arguments, "--overwrite", status=1).stderr
    assert_unbroken_tone(studio.read_sound("take.wav"))


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_fades_out(studio, how):
    with playing(studio, TONE, "--record", "take.wav",
                 preexec_fn=lambda: signal.signal(how, signal.SIG_DFL)) as live:
        live.expect("loaded")
        live.play_on(0.1)
        live.process.send_signal(how)
        live.finish()
    take = studio.read_sound("take.wav")[:, 0]
    assert take.max() > 0.49 and take[-1] == 0
    assert np.abs(np.diff(take)).max() < 1.1 * TONE_STEP


def test_takes_are_readable_after_sigkill(studio):
    lua = TONE + 'connect(out, Recorder{ file = "own.wav" })'
    with playing(studio, lua, "--record", "take.wav") as live:
        live.expect("loaded")
        live.play_on(0.5)
    for name in ("take.wav", "own.wav"):
        assert soundfile.info(studio.path(name)).duration > 0.25
        assert_unbroken_tone(studio.read_sound(name))


def test_a_full_disk_is_reported_and_the_sound_goes_on(studio):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    studio.write("patch.lua", TONE + 'at(0.45, function() print("still playing") end)')
    result = play(studio, "--seconds", 0.5, "--record", "take.wav", status=1,
                  preexec_fn=limit_files)
    assert result.stderr.count("error: cannot write 'take.wav': File too large") == 1
    assert "still playing" in result.stdout
    assert_unbroken_tone(studio.read_sound("take.wav"))


def test_neither_sound_nor_quitting_waits_for_stuck_lua(studio):
    with playing(studio, TONE, "--record", "take.wav") as live:
        live.expect("loaded")
        assert "cannot be stopped" in live.send(STUCK, status=1).stderr
        live.expect("Lua is stuck")
        assert "cannot be stopped" in live.send("1 + 1", status=1).stderr
        live.stop(status=1)
    take = studio.read_sound("take.wav")
    assert_unbroken_tone(take[:4 * RATE])
    assert len(take) > 4 * RATE and take[-1, 0] == 0


def test_an_error_in_a_callback_ends_that_callback_alone(studio):
    studio.write("patch.lua", TONE + """at(0.02, function() error("wrong note") end)
                                        at(0.05, function() print("next") end)""")
    result = play(studio, "--seconds", 0.1, "--record", "take.wav")
    assert "error: patch.lua:2: wrong note" in result.stderr and "next" in result.stdout
    assert_unbroken_tone(studio.read_sound("take.wav"))


def save_in_place(path, text):
    path.write_text(text)


def save_by_rename(path, text):
    draft = path.with_name("draft")
    draft.write_text(text)
    draft.replace(path)


def save_after_moving_away(path, text):
    path.replace(path.with_name("backup"))
    time.sleep(0.1)
    path.write_text(text)


def save_after_emptying(path, text):
    path.write_text("")
    time.sleep(0.1)
    path.write_text(text)


def save_slowly(path, text):
    with path.open("w") as file:
        file.write("-- so far, a patch without modules\n")
        file.flush()
        time.sleep(0.4)
        file.write(text)


@pytest.mark.parametrize("save", [save_in_place, save_by_rename, save_after_moving_away,
                                  save_after_emptying, save_slowly])
def test_each_save_is_one_reload(studio, save):
    with playing(studio, TONE) as live:
        live.expect("loaded")
        for count, freq in enumerate(("200", "300"), 1):
            save(studio.path("patch.lua"), TONE.replace("100", freq))
            live.expect("reloaded patch.lua", count)
            assert float(live.value("tone.freq")) == float(freq)
        live.stop()
        assert live.log.count("reloaded") == 2 and "error" not in live.log


def test_unchanged_and_broken_saves_leave_the_sound_alone(studio):
    with playing(studio, BUSY + 'print("loaded")', "--record", "take.wav", "--buffer",
                 ROOMY_BUFFER) as live:
        live.expect("loaded")
        studio.path("patch.lua").touch()
        live.expect("no change")
        studio.write("patch.lua", BUSY + "tone.q = 9 disconnect(tone, out) oops()")
        live.expect("error: patch.lua:10:")
        studio.path("patch.lua").unlink()
        live.expect("error: cannot read 'patch.lua'")
        live.stop()
    take = studio.read_sound("take.wav")[:-RATE // 2]
    np.testing.assert_array_equal(take, studio.render(BUSY, seconds=len(take) / RATE))


def test_required_files_are_watched_also_before_they_exist(studio):
    with playing(studio, TONE) as live:
        live.expect("loaded")
        studio.write("patch.lua", TONE + 'print("pitch", (require("parts.pitch")))')
        live.expect("error: patch.lua:2:")
        studio.write("parts/pitch.lua", "return 200")
        live.expect("pitch\t200")
        save_by_rename(studio.path("parts/pitch.lua"), "return 300")
        live.expect("pitch\t300")
        shutil.rmtree(studio.folder / "parts")
        studio.write("parts/pitch.lua", "return 400")
        live.expect("pitch\t400")


def test_a_link_is_followed(studio):
    os.symlink(studio.write("elsewhere/real.lua", ""), studio.path("patch.lua"))
    with playing(studio, TONE) as live:
        live.expect("loaded")
        save_by_rename(studio.path("elsewhere/real.lua"), 'print("second")')
        live.expect("second")


def test_the_watch_moves_with_reload(studio):
    studio.write("other.lua", 'print("other")')
    with playing(studio, TONE) as live:
        live.expect("loaded")
        live.send('reload("other.lua")')
        live.play_on(0.05)
        studio.write("patch.lua", 'print("not wanted")')
        live.play_on(0.1)
        studio.write("other.lua", 'print("saved")')
        live.expect("saved")
        assert live.log.count("other\n") == 1 and "not wanted" not in live.log


def test_status_counts(studio):
    lua = TONE + """
        drums = Sampler{}
        for _ = 1, 3 do drums:play{ s = "bd", speed = 0.001 } end
        connect(drums, Meter{})"""
    with playing(studio, lua) as live:
        live.expect("loaded")
        live.play_on(0.2)
        assert live.value("status().voices") == "3"
        assert live.value("status().modules[1].load > 0, #status().modules") == "true\t3"
        live.send("status() for _ = 1, 3e7 do end tone.freq = 200")
        live.play_on(0.1)
        assert live.value("status().late_events > 0") == "true"
        live.play_on(0.1)
        report = live.value("status()")
    assert "voices 3, peak -6.0 -6.0 dB" in report and "underruns" in report
    assert any(line.split()[:2] == ["tone", "Oscillator"] for line in report.splitlines())
