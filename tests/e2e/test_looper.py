"""Looper through the built program. At 480 BPM a bar is half a second."""

import numpy as np
import pytest

from conftest import RATE
from signals import bend, noise, sinad_db, sine

BAR = RATE // 2
BODY = slice(256, BAR - 512)  # of a lap, clear of the fades at its ends


def play(studio, sound, options, calls, bars, bpm=480):
    """`calls` maps times in bars to statements."""
    studio.write_sound("a.wav", sound)
    patch = f"""transport.bpm = {bpm} l = Looper{{ dry = 0, {options} }}
                connect(SampleLoader{{ file = 'a.wav', loop = false }}, l, out)\n"""
    for bar, call in calls.items():
        patch += f"at({bar * 240 / bpm}, function() {call} end)\n"
    return studio.render(patch, "--no-limiter", seconds=bars * 240 / bpm)[:, 0]


def bar_of(signal, bar):
    return signal[bar * BAR:][BODY]


def test_it_records_from_bar_line_to_bar_line(studio):
    sound = noise(3)
    out = play(studio, sound, "", {0.3: "l:record()", 0.9: "assert(l.waiting)",
                                   1.5: "assert(l.recording)", 2.2: "l:play()",
                                   3.5: "assert(l.playing and l.duration == 1)"}, 7)
    assert not out[:3 * BAR].any()
    for bar in range(3, 7):
        assert np.array_equal(bar_of(out, bar), bar_of(sound, 2 - bar % 2))


def test_unquantized_calls_act_on_their_frames(studio):
    sound = noise(1)
    out = play(studio, sound, "quantize = 0", {0.202: "l:record()", 0.602: "l:play()"}, 1)
    assert np.array_equal(out[14448 + 256:23000], sound[4848 + 256:13400])


def test_overdubs_add_and_feedback_fades_the_older_layers(studio):
    sound = noise(3)
    out = play(studio, sound, "bars = 1, feedback = 0.5",
               {0: "l:record()", 0.5: "l:overdub()", 2.5: "l:play()"}, 5)
    layers = sum(0.5 ** (2 - bar) * bar_of(sound, bar) for bar in range(3))
    assert np.allclose(bar_of(out, 3), layers, atol=1e-6)
    assert np.array_equal(bar_of(out, 3), bar_of(out, 4))


def test_a_hit_on_the_downbeat_keeps_its_attack(studio):
    sound = np.zeros(3 * BAR)
    sound[[0, 2 * BAR]] = 0.25, 0.5
    out = play(studio, sound, "bars = 1", {0: "l:record()", 1.5: "l:overdub()", 2.5: "l:play()"}, 4)
    assert list(out[::BAR]) == [0, 0.25, 0.25, 0.75]


def test_no_seam_punch_or_restart_clicks(studio):
    calls = {0.5: "l:record()", 1.5: "l:overdub()", 2.5: "l:play()", 3.5: "l:overdub()",
             4.2: "l.speed = -1", 4.6: "l.speed = 0", 4.7: "l.speed = 1",
             5.5: "l:stop()", 6.2: "l.speed = 1 l:play()",
             7.3: "transport:pause()", 7.4: "transport:play()", 8.5: "l:record()", 11: "l:clear()"}
    out = play(studio, 0.25 * sine(110.7, 6), "bars = 1", calls, 12)
    assert np.abs(out).max() > 0.25 and not out[11 * BAR + 256:].any()
    assert bend(out) < 6e-4


@pytest.mark.parametrize("change, hz", [("l.speed = 1.5", 1500), ("l.speed = -0.5", 500),
                                        ("transport.bpm = 360", 750)])
def test_it_plays_at_any_speed(studio, change, hz):
    out = play(studio, sine(1000, 2), "bars = 1", {0.5: "l:record()", 2.1: change}, 4)
    assert sinad_db(out[round(2.2 * BAR):], hz) > 90


@pytest.mark.parametrize("speed", [0.5, -1.25])
def test_an_overdub_is_written_at_the_tapes_speed(studio, speed):
    sound = np.concatenate([np.zeros(BAR), sine(1000, 2)])
    calls = {0: f"l.speed = {speed} l:record()", 0.5: "l:overdub() ", 1.1: "l.quantize = 0",
             1.7: "l:play()", 1.8: "l.speed = 1 l:stop()", 2: "l:play()"}
    layer = play(studio, sound, "bars = 1", calls, 3)[2 * BAR:][4000:7000]
    assert sinad_db(layer, 1000 / abs(speed)) > 90
    assert np.abs(layer).max() == pytest.approx(1, abs=0.01)


def test_it_stays_on_the_bar_when_a_bar_is_no_whole_number_of_frames(studio):
    bar = RATE * 240 / 1370
    sound = np.exp(-((np.arange(8000) - 4000) / 20) ** 2)
    out = play(studio, sound, "bars = 1", {0: "l:record()"}, 200, bpm=1370)
    assert round(199 * bar) + out[round(199 * bar):].argmax() == pytest.approx(199 * bar + 4000,
                                                                               abs=1)


def test_it_pauses_and_rewinds_with_the_transport(studio):
    sound = noise(1)
    calls = {0: "l:record()", 1.25: "transport:pause()", 2.25: "transport:play()",
             3.5: "transport:stop()", 4: "transport:play()"}
    out = play(studio, sound, "bars = 1", calls, 5)
    assert not out[30256:54000].any()
    assert np.array_equal(out[54256:70000], sound[6256:22000])
    assert np.array_equal(bar_of(out, 4), bar_of(sound, 0))


def test_a_take_that_runs_out_of_room_ends_on_a_bar(studio):
    done = studio.run_patch("""transport.bpm = 77 l = Looper{} l:record()
        at(1801, function() assert(l.playing and l.beats == 577 * 4) print("ended") end)""",
                            "--rate", 8000, "--channels", 1, seconds=1802)
    assert "ended" in done.stdout and "30 minutes" in done.stderr


def test_it_saves_the_loop_as_it_plays(studio):
    out = play(studio, noise(1), "bars = 1", {0: "l:record()", 2.5: "l:save('loop.wav')"}, 3)
    assert np.array_equal(studio.read_sound("loop.wav")[:, 1], out[2 * BAR:])


def test_a_save_keeps_the_loop_that_was_there_at_the_call(studio):
    sound = noise(2)
    play(studio, sound, "bars = 1", {0: "l:record()", 1: "l:save('one.wav') l:record()",
                                     2: "l:save('two.wav') l:clear()"}, 2.1)
    assert np.array_equal(bar_of(studio.read_sound("one.wav")[:, 0], 0), bar_of(sound, 0))
    assert np.array_equal(bar_of(studio.read_sound("two.wav")[:, 0], 0), bar_of(sound, 1))


def test_saving_is_refused_over_a_file_or_of_nothing_and_a_check_writes_none(studio):
    kept = studio.write("kept.wav", "precious")
    assert "kept.wav" in studio.refuse("Looper{}:save('kept.wav')")
    assert kept.read_text() == "precious"
    assert "nothing has been recorded" in studio.refuse("Looper{}:save('new.wav')")
    studio.run("check", "patch.lua")
    assert not studio.path("new.wav").exists()
