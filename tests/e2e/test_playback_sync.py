"""Tempo sync, position sync and the Rubber Band engine."""

import numpy as np
import pytest

from conftest import RATE
from signals import bend, loader, noise, onsets, ramp, sine, strongest_hz


def bar_of_hits():
    """Four beats at 120 BPM."""
    beat = np.zeros(RATE // 2)
    beat[:2400] = sine(900, 0.05) * np.exp(-ramp(0.05) * 150)
    return np.tile(beat, 4)


def play(studio, sound, options, script="", seconds=1):
    studio.write_sound("a.wav", sound)
    return studio.render(loader(options) + script, "--no-limiter", seconds=seconds)[:, 0]


def positions(studio, options, script, seconds):
    """Where a two-second file is heard to be on each frame."""
    return play(studio, ramp(2), f"interpolation = 'linear', {options}", script, seconds)


@pytest.mark.parametrize("options, speed", [
    ("sync = true", 1.5), ("sync = true, source_bpm = 90, speed = 0.5", 1),
    ("sync = true, source_bpm = 0.5", 1.5), ("beats = 2, to = 0.5", 0.75), ("source_bpm = 60", 1),
    ("pitch = 12, speed = 0.75", 1.5)])
def test_speed_follows_the_formula(studio, options, speed):
    out = positions(studio, options, "transport.bpm = 180", 0.2)
    assert out[4800] == pytest.approx(0.1 * speed, rel=1e-6)


@pytest.mark.parametrize("bpm", [60, 120, 240])
@pytest.mark.parametrize("engine, tolerance", [("varispeed", 0.001), ("rubberband", 0.015)])
def test_beats_land_on_time(studio, engine, tolerance, bpm):
    beat = 60 / bpm
    out = play(studio, bar_of_hits(), f"sync = true, engine = '{engine}'",
               f"transport.bpm = {bpm}", seconds=5.5 * beat)
    assert onsets(out) == pytest.approx(beat * np.arange(6), abs=tolerance)


def test_the_position_is_that_of_the_beats_after_many_tempo_changes(studio):
    studio.write_sound("a.wav", ramp(2, 44_100), 44_100)
    printed = studio.run_patch(loader("sync = true, interpolation = 'none'") + """
        for i = 1, 500 do at(i * 0.1171, function() transport.bpm = 60 + i * 37 % 180 end) end
        at(60, function() print(a.position - transport.beats / 2 % 2) end)""", seconds=60.1)
    assert abs(float(printed.stdout)) < 1e-8


def test_a_seek_takes_its_target_from_beats(studio):
    script = "at(0.1, function() transport.bpm = 60 end) at(0.3, function() transport:seek(7) end)"
    assert positions(studio, "sync = true", script, 0.6)[24_000] == pytest.approx(1.5 + 0.1)


def test_a_loader_made_during_the_song_joins_in_time(studio):
    studio.write_sound("a.wav", ramp(2))
    out = studio.render(f"at(2.3, function() {loader('sync = true')} end)", seconds=2.6)
    assert out[120_000, 0] == pytest.approx(0.5)


def test_a_transport_loop_that_wraps_with_the_sample_causes_no_seek(studio):
    options, script = "sync = true, to = 0.5", "transport.bpm = 133 "
    free = play(studio, noise(1), options, script, seconds=3)
    looped = play(studio, noise(1), options, script + "transport:loop(0, 2)", seconds=3)
    assert np.abs(free - looped).max() < 1e-5


def test_a_small_error_is_trimmed_away_inaudibly(studio):
    out = positions(studio, "sync = true", "at(0.1, function() transport:seek(0.21) end)", 1.9)
    speeds = np.diff(out[::480]) * 100
    assert 0.9999 < speeds.min() and speeds.max() < 1.0051
    assert out[86_400] == pytest.approx(1.805, abs=1e-6)


def test_absolute_mode_follows_the_song_and_stops_at_the_end_of_the_file(studio):
    out = positions(studio, "sync = true, sync_mode = 'absolute', from = 1, to = 1.2", """
        at(0.2, function() transport:seek(3.6) end)  at(0.6, function() transport:seek(9) end)
        at(0.8, function() transport:seek(1) end)""", 1)
    heard = [out[round(time * RATE)] for time in (0.1, 0.3, 0.5, 0.7, 0.9)]
    assert heard == pytest.approx([0.1, 1.9, 0, 0, 0.6])


@pytest.mark.parametrize("options, hz", [
    ("speed = 0.5", 440), ("speed = -2, pitch = 7", 659.26),
    ("pitch = -12, stretch = 'cheaper'", 220)])
def test_rubber_band_keeps_speed_and_pitch_apart_across_loops(studio, options, hz):
    out = play(studio, sine(440, 0.25), f"engine = 'rubberband', {options}")
    assert strongest_hz(out) == pytest.approx(hz, abs=1.5)
    assert np.abs(out[:47_520]).reshape(-1, 480).max(axis=1).min() > 0.7


@pytest.mark.parametrize("edit", [
    "a.engine = 'varispeed' at(0.6, function() a.engine = 'rubberband' end)",
    "a.stretch = 'cheaper'", "a.speed = -1", "a.to = 0.35", "a:seek(0.5)", "a.file = 'b.wav'"])
def test_rubber_band_takes_edits_with_no_hole_or_click(studio, edit):
    studio.write_sound("b.wav", sine(200, 0.5, 44_100), 44_100)
    out = play(studio, sine(220, 1), "engine = 'rubberband'", f"at(0.3, function() {edit} end)")
    assert np.abs(out).reshape(-1, 480).max(axis=1).min() > 0.4
    assert bend(out) < 0.005


def test_rubber_band_ends_pauses_and_restarts_without_a_click(studio):
    out = play(studio, sine(220, 0.3), "engine = 'rubberband', loop = false, speed = 0.75", """
        at(0.1, function() transport:pause() end)  at(0.105, function() transport:play() end)
        at(0.5, function() a:trigger() end)""")
    assert not out[20_160:24_000].any() and np.abs(out[26_000:27_000]).max() > 0.8
    assert bend(out) < 0.007  # a 10 ms fade that turns back halfway has a corner of 0.006
