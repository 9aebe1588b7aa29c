"""Granular through the built program."""

import numpy as np
import pytest

from conftest import RATE
from signals import bend, noise, ramp, sine, strongest_hz

LONE_GRAINS = "density = 100, size = 0.005, "  # each peaks on frame 120 of 480


def play(studio, sound, options, script="", seconds=1, live=False):
    studio.write_sound("a.wav", sound)
    if live:
        patch = f"""g = Granular{{ {options} }}
                    connect(SampleLoader{{ file = 'a.wav', loop = false }}, g, out) """
    else:
        patch = f"g = Granular{{ file = 'a.wav', {options} }} connect(g, out) "
    return studio.render(patch + script, "--no-limiter", seconds=seconds).astype(float)


def places(out):
    """Where each lone grain of a ramp began."""
    return out[120::480, 0] - 120 / RATE


def swelling_tone(seconds):
    """110 Hz, with no corner where it begins."""
    return sine(110, seconds) * np.tanh(20 * ramp(seconds)) ** 2


def level_db(out, source):
    return 10 * np.log10(np.mean(out**2) / np.mean(source**2))


@pytest.mark.parametrize("options, speed", [
    ("speed = 0", 0), ("speed = -0.25", -0.25), ("freeze = true", 0),
    ("speed = 0.25, sync = true, source_bpm = 60", 0.5),
])
def test_speed_moves_the_position(studio, options, speed):
    out = play(studio, ramp(1), LONE_GRAINS + "position = 0.4, " + options)
    assert np.allclose(places(out), 0.4 + speed * np.arange(100) / 100, atol=1e-5)


def test_speed_leaves_the_pitch_alone(studio):
    out = play(studio, sine(1000, 2), "speed = 0.5, pitch = 12, density = 5")
    assert strongest_hz(out[:4800, 0]) == pytest.approx(2000, abs=1)


def test_spray_scatters_evenly_both_ways(studio):
    out = play(studio, ramp(1), LONE_GRAINS + "position = 0.5, speed = 0, spray = 0.2", seconds=5)
    assert np.allclose(np.quantile(places(out), [0, 0.5, 1]), [0.3, 0.5, 0.7], atol=0.015)


def test_pitch_spread_and_reverse_set_each_grains_speed(studio):
    out = play(studio, ramp(1), LONE_GRAINS + "position = 0.5, speed = 0, window = 'tukey', "
               "pitch_spread = 7, reverse = 0.25", seconds=5)[:, 0]
    speeds = (out[200::480] - out[40::480]) * RATE / 160
    assert np.mean(speeds < 0) == pytest.approx(0.25, abs=0.06)
    assert np.allclose(np.quantile(12 * np.log2(np.abs(speeds)), [0, 1]), [-7, 7], atol=0.2)


def test_pan_spread_reaches_both_sides_at_equal_power(studio):
    peaks = play(studio, np.ones(RATE), LONE_GRAINS + "pan_spread = 1", seconds=3)[120::480]
    assert np.allclose(np.sum(peaks**2, axis=1), 2, atol=1e-4)
    assert np.all(peaks.min(axis=0) < 0.05)


def test_grains_start_between_frames(studio):
    out = play(studio, np.ones(RATE), "density = 130, size = 0.002", seconds=0.5)[:, 0]
    age = np.arange(len(out)) % (RATE / 130)
    assert np.allclose(out, np.where(age < 96, np.sin(np.pi * age / 96) ** 2, 0), atol=1e-5)


def test_jitter_keeps_the_mean_density(studio):
    out = play(studio, np.ones(RATE), "density = 50, size = 0.001, jitter = 0.8", seconds=20)[:, 0]
    gaps = np.diff(np.flatnonzero((out[1:] > 0.5) & (out[:-1] <= 0.5))) * 50 / RATE
    assert gaps.mean() == pytest.approx(1, abs=0.08) and gaps.std() == pytest.approx(0.8, abs=0.1)


def test_triggers_make_grains_on_their_frames(studio):
    out = play(studio, np.ones(RATE), "density = 0, size = 0.01, window = 'triangle'",
               """connect(Clock{ beats = 1 }, g:port('trigger'))
                  at(0.101, function() g:trigger() end)""")
    assert list(np.flatnonzero(out[:, 0] > 0.999)) == [240, 4848 + 240, 24240]


@pytest.mark.parametrize("rate", [200, 2000])
@pytest.mark.parametrize("options", ["density = 0", "density = 20", "density = 0, spray = 0.5"])
def test_loudness_is_even_under_many_triggers(studio, rate, options):
    triggers = f"connect(Lfo{{ wave = 'square', freq = {rate} }}, g:port('trigger'))"
    out = play(studio, noise(2), options, triggers)
    assert abs(level_db(out[9600:], noise(2))) < 1
    assert max(level_db(part, noise(2)) for part in np.split(out, 50)) < 3


def test_a_lone_grain_after_a_crowd_has_its_full_level(studio):
    out = play(studio, np.ones(RATE), "density = 0, size = 0.01, window = 'triangle'",
               """at(0.1, function() for _ = 1, 50 do g:trigger() end end)
                  at(0.2, function() g:trigger() end)""")
    assert out[9600 + 240, 0] == pytest.approx(1)


@pytest.mark.parametrize("size", [0.1024, 1])
def test_1024_grains_overlap_and_no_more(studio, size):
    play(studio, noise(1), f"density = 10000, size = {size}, spray = 1, interpolation = 'linear'",
         f"at({size} + 0.01, function() assert(math.abs(g.active - 1024) <= 1, g.active) end)",
         seconds=size + 0.02)


@pytest.mark.parametrize("density", [40, 400, 4000])
def test_grains_in_step_rebuild_the_source(studio, density):
    out = play(studio, noise(1), f"density = {density}", seconds=0.3)[:, 0]
    assert np.allclose(out[4800:], noise(1)[4800:14400], atol=1e-4)


@pytest.mark.parametrize("density", [40, 400, 4000])
@pytest.mark.parametrize("sound, options, tolerance", [
    (noise(2), "spray = 0.5", 0.5),
    (noise(2), "spray = 0.5, window = 'tukey', jitter = 1, pan_spread = 1", 1),
    (sine(80, 2), "spray = 0.001", 2),
    (sine(80, 2), "spray = 0.005", 2.5),
], ids=["scattered", "tukey", "agreeing", "half-agreeing"])
def test_loudness_is_even_across_densities(studio, density, sound, options, tolerance):
    out = play(studio, sound, f"density = {density}, position = 0.5, {options}", seconds=1.2)
    assert abs(level_db(out[9600:], sound)) < tolerance


@pytest.mark.parametrize("density", [40, 400])
def test_loudness_is_even_while_the_position_holds(studio, density):
    out = play(studio, noise(1), f"density = {density}, speed = 0", seconds=0.5)
    assert abs(level_db(out[9600:], noise(1))) < 1


def test_a_jump_in_density_is_not_heard(studio):
    out = play(studio, noise(2), "density = 50, spray = 1",
               "at(0.5, function() g.density = 3000 end) at(0.8, function() g.density = 50 end)")
    assert max(abs(level_db(part, noise(2))) for part in np.split(out[4800:], 18)) < 1.5


def test_live_grains_come_from_behind_the_write_head(studio):
    out = play(studio, noise(1), "position = 0.25, density = 40, mix = 0.75", live=True)[:, 0]
    assert np.allclose(out[12000:], 0.75 * noise(1)[:36000] + 0.25 * noise(1)[12000:], atol=1e-4)


@pytest.mark.parametrize("options", [
    "density = 10, pitch = 12", "density = 10, reverse = 1",
    "density = 10, spray = 0.05, pitch = -12",
    "density = 300, window = 'tukey', pitch = 12", "density = 300, window = 'tukey', reverse = 1",
])
def test_no_live_grain_crosses_the_write_head_even_through_a_freeze(studio, options):
    script = "at(0.523, function() g.freeze = true end) at(1.01, function() g.freeze = false end)"
    out = play(studio, swelling_tone(2), options, script, seconds=1.5, live=True)[:, 0]
    assert np.abs(out).max() > 0.9
    assert bend(out) < 2 * (2 * np.pi * 220 / RATE) ** 2


def test_changing_between_the_input_and_a_file_does_not_click(studio):
    script = """at(0.31, function() g.file = 'a.wav' end) at(0.33, function() g.file = nil end)
                at(0.52, function() g.file = 'a.wav' end)"""
    out = play(studio, swelling_tone(1), "", script, live=True)[:, 0]
    assert bend(out) < 2 * (2 * np.pi * 110 / RATE) ** 2


def test_the_ring_wraps_without_a_seam(studio):
    out = play(studio, sine(110, 16), "position = 0.1", seconds=15, live=True)[:, 0]
    assert np.allclose(out[4800:], sine(110, 14.9), atol=1e-4)


def test_freeze_holds_the_input(studio):
    sound = np.concatenate([sine(500, 0.5), sine(900, 1.5)])
    out = play(studio, sound, "", "at(0.5, function() g.freeze = true end)", 2, live=True)[RATE:, 0]
    assert strongest_hz(out) == pytest.approx(500, abs=1) and np.abs(out).max() > 0.5


def test_splitting_blocks_changes_nothing(studio):
    options = "density = 300, spray = 0.002, jitter = 0.5, pitch_spread = 0.1, pan_spread = 1"
    splits = "for n = 1, 400 do at(n * 0.00123, function() g.mix = 1 end) end"
    whole, split = (play(studio, sine(90, 1), options, script, 0.5) for script in ("", splits))
    assert np.allclose(whole, split, atol=1e-5)


@pytest.mark.parametrize("density", [20, 70, 2000])
@pytest.mark.parametrize("options, hz, live", [
    ("speed = 0", 450, False), ("speed = 0.5, reverse = 1", 450, False),
    ("pitch = 12", 900, True), ("pitch = -12", 225, True),
])
def test_a_held_stretched_or_shifted_note_keeps_its_pitch_and_level(
        studio, density, options, hz, live):
    out = play(studio, sine(450, 2), f"density = {density}, {options}", live=live)[RATE // 2:, 0]
    assert strongest_hz(out) == pytest.approx(hz, abs=1)
    assert all(abs(level_db(part, sine(450, 2))) < 1 for part in np.split(out, 20))


def test_unaligned_grains_of_one_spot_cancel_pitches_off_the_density(studio):
    out = play(studio, sine(450, 1), "speed = 0, density = 200, align = false", seconds=0.5)
    assert np.abs(out[9600:]).max() < 1e-3
