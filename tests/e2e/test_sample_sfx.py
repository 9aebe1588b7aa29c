"""SampleSfx through the built program."""

import numpy as np
import pytest

from conftest import RATE
from signals import bend, ramp, sine, strongest_hz

CLOCKED = "connect(Clock{ beats = 0.01 }, x) "  # a trigger every 240 frames


def play(studio, options, script, *flags, seconds=0.5):
    patch = f"x = SampleSfx{{ {options} }} connect(x, out)\n{script}"
    return studio.render(patch, "--no-limiter", *flags, seconds=seconds)[:, 0]


def files_played(studio, options, script=CLOCKED, *flags):
    """Each file is one frame, which holds its number."""
    for number in (1, 2, 3):
        studio.write_sound(f"fx/{number}.wav", np.full(1, number / 64))
    out = play(studio, "folder = 'fx', " + options, script, *flags)
    return {int(frame): round(out[frame] * 64) for frame in np.flatnonzero(out)}


def test_it_is_silent_until_triggered(studio):
    assert files_played(studio, "", "") == {}


def test_edges_play_the_files_in_turn_on_their_frames(studio):
    assert files_played(studio, "") == {240 * n: n % 3 + 1 for n in range(100)}


def test_random_follows_the_seed_and_never_repeats(studio):
    first, again, other = (
        list(files_played(studio, "selection = 'random'", CLOCKED, "--seed", seed).values())
        for seed in (1, 1, 2))
    assert first == again != other
    assert set(zip(first, first[1:])) == {(1, 2), (1, 3), (2, 1), (2, 3), (3, 1), (3, 2)}


@pytest.mark.parametrize("options, number", [("", 1), ("index = 2", 3)])
def test_off_stays_with_one_file(studio, options, number):
    assert set(files_played(studio, "selection = 'off', " + options).values()) == {number}


def test_triggers_in_one_block_and_on_one_frame_all_count(studio):
    script = """at(70 / 48000, function() x:trigger() end)
                at(75 / 48000, function() x:trigger() x:trigger() end)"""
    assert files_played(studio, "", script) == {70: 1, 75: 2 + 3}


def test_a_reload_keeps_the_place_in_the_sequence(studio):
    script = CLOCKED + "at(0.101, function() assert(reload()) end)"
    assert files_played(studio, "", script) == files_played(studio, "")


def test_a_retrigger_overlaps_or_chokes_without_a_click(studio):
    tone = sine(200, 1)
    studio.write_sound("fx/a.wav", tone)
    script = "x:trigger() at(0.103, function() x:trigger() end)"
    overlapped = play(studio, "folder = 'fx'", script)
    assert np.allclose(overlapped[5184:], tone[5184:24000] + tone[240:19056], atol=1e-6)
    assert bend(overlapped) < 3 * (2 * np.pi * 200 / RATE) ** 2
    choked = play(studio, "folder = 'fx', retrigger = 'choke'", script)
    assert np.allclose(choked[4944 + 240:], tone[240:19056], atol=1e-6)
    assert bend(choked) < 2 * (2 * np.pi * 200 / RATE) ** 2


@pytest.mark.parametrize("speed, middle", [(1, 0.25), (-1, 0.35 - 1 / RATE)])
def test_a_range_plays_in_either_direction_with_faded_edges(studio, speed, middle):
    studio.write_sound("fx/a.wav", ramp(1))
    out = play(studio, "folder = 'fx', from = 0.2, to = 0.4",
               f"at(0.1, function() x.speed = {speed} x:trigger() end)")
    assert out[7200] == pytest.approx(middle)
    assert not out[14400:].any() and np.abs(np.diff(out)).max() < 0.003


@pytest.mark.parametrize("options, hz, seconds", [
    ("speed = 2", 2000, 0.2),
    ("pitch = -12", 500, 0.8),
    ("sync = true, source_bpm = 90", 2000, 0.2),
    ("sync = true, source_bpm = 90, engine = 'rubberband'", 1000, 0.2),
    ("pitch = 12, engine = 'rubberband'", 2000, 0.4),
])
def test_speed_pitch_and_sync_on_both_engines(studio, options, hz, seconds):
    studio.write_sound("fx/a.wav", sine(1000, 0.4, 44100), 44100)
    out = play(studio, "folder = 'fx', " + options, "transport.bpm = 180 x:trigger()", seconds=1)
    assert strongest_hz(out) == pytest.approx(hz, abs=2)
    assert np.flatnonzero(np.abs(out) > 0.1)[-1] / RATE == pytest.approx(seconds, abs=0.005)


def test_pitch_variation_fills_its_range(studio):
    studio.write_sound("fx/a.wav", ramp(0.02))
    out = play(studio, "folder = 'fx', pitch_variation = 3", "connect(Clock{ beats = 0.1 }, x)",
               seconds=5)
    semitones = 12 * np.log2(out[400::2400] * RATE / 400)
    assert -3 <= semitones.min() < -2.5 and 2.5 < semitones.max() <= 3


def test_a_cable_bends_a_sound_that_is_playing(studio):
    studio.write_sound("fx/a.wav", sine(1000, 2))
    out = play(studio, "folder = 'fx'", """x:trigger()
        connect(Lfo{ freq = 1, wave = 'square' }, x:port('pitch'), { amount = 12 })""", seconds=1)
    assert strongest_hz(out[2400:21600]) == pytest.approx(2000, abs=1)
    assert strongest_hz(out[26400:45600]) == pytest.approx(500, abs=1)


@pytest.mark.parametrize("folder, message", [
    ("'fz'", "no such folder"), ("'fx'", "holds no audio files"), ("{}", "empty"),
    ("{ 'bd', 'lost.wav' }", "no such file"),
])
def test_a_bad_folder_is_named(studio, folder, message):
    studio.write("fx/notes.txt", "")
    assert message in studio.refuse(f"SampleSfx{{ folder = {folder} }}")
