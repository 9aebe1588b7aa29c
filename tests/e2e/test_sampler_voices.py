"""How a Sampler's voices end early: cut groups, stealing, panic, and changes while they play."""

import numpy as np
import pytest
from pytest import approx

from sampling import Player, at, frame, largest_step, length

# A level of 0.5 that fades along half a cosine in 5 ms.
STEAL_STEP = 1.01 * 0.5 * np.pi / 2 / frame(0.005)


@pytest.fixture
def player(studio):
    return Player(studio)


@pytest.mark.parametrize("dialect, first, second, cuts", [
    ("native", "cut = 1", "s = 'tone', cut = 1", True),
    ("native", "cut = 1, cutoff = 9000", "s = 'sine', cut = 1, orbit = 3", True),
    ("native", "cut = 1", "s = 'tone', cut = 2", False),
    ("native", "cut = 0", "s = 'level', cut = 0", False),
    ("native", "cut = -1", "s = 'tone', cut = 1", True),
    ("native", "cut = 1", "s = 'tone', cut = -1", False),
    ("native", "cut = 1", "s = 'level', cut = -1", True),
    ("native", "cut = 1", "s = 'level', cut = 1, speed = 0", False),
    ("superdirt", "cut = 1, orbit = 3", "s = 'tone', cut = 1, orbit = 3", True),
    ("superdirt", "cut = 1", "s = 'tone', cut = 1, orbit = 3", False),
])
def test_cut_groups(player, dialect, first, second, cuts):
    out = player.run(at(0, f"s = 'level', fadeTime = 0.02, {first}")
                     + at(0.2001, f"pan = 1, {second}"), options=f"dialect = '{dialect}'")[:, 0]
    assert length(out) == approx(0.2201 if cuts else 1, abs=1e-4)
    assert out[frame(0.2101)] == approx(0.25 if cuts else 0.5, abs=1e-3)


@pytest.mark.parametrize("wave, seconds", [("sine", 0.205), ("saw", 1)])
def test_a_negative_cut_tells_synth_sounds_apart(player, wave, seconds):
    out = player.run(at(0, "s = 'sine', cut = -1") + at(0.2, f"s = '{wave}', cut = -1, pan = 1"))
    assert length(out[:, 0]) == approx(seconds, abs=1e-4)


@pytest.mark.parametrize("ours, theirs, seconds", [
    ("native", "native", 0.205), ("native", "superdirt", 1), ("superdirt", "native", 1)])
def test_native_cut_groups_span_samplers(player, ours, theirs, seconds):
    out = player.run(f"q = Sampler{{ dialect = '{theirs}' }}" + at(0, "s = 'level', cut = 1")
                     + at(0.2, "s = 'sine', cut = 1", "q"), options=f"dialect = '{ours}'")
    assert length(out[:, 0]) == approx(seconds, abs=1e-4)


def test_a_full_pool_fades_out_its_oldest_voice(player):
    out = player.run(at(0, "s = 'level'") + at(0.1, "s = 'level', pan = 1")
                     + at(0.2, "s = 'level', pan = 1")
                     + "at(0.3, function() assert(p.active == 2) end)"
                     + "at(1.3, function() assert(p.active == 0) end)", options="voices = 2")
    assert length(out[:, 0]) == approx(0.205, abs=1e-4)
    assert largest_step(out[:, 0]) < STEAL_STEP
    assert out[frame(0.5), 1] == approx(1)


@pytest.mark.parametrize("change", ["p.voices = 4000", "p.voices = 2", "p.dialect = 'superdirt'",
                                    "p.samples = nil", "reload()"])
def test_a_change_leaves_playing_voices_as_they_are(player, change):
    events = (at(0, "s = 'tone', cutoff = 700, delay = 1, delaytime = 0.1")
              + at(0, "s = 'saw', orbit = 1"))
    changed = player.run(events + f"at(0.3001, function() {change} end)")
    assert np.abs(changed - player.run(events)).max() < 1e-6


def test_fewer_voices_fade_out_the_surplus(player):
    out = player.run(at(0, "s = 'level', amp = 0.01") * 100
                     + "at(0.2, function() p.voices = 1 end)")[:, 0]
    assert out[[frame(0.2), frame(0.21)]] == approx([0.5, 0.005], rel=1e-4)
    assert largest_step(out) < STEAL_STEP


@pytest.mark.parametrize("panic", ["p:panic()", "p:play{ s = 'superpanic' }"])
def test_panic_fades_out_voices_and_repeats(player, panic):
    out = player.run(at(0, "s = 'level', delay = 0.5, delaytime = 0.1, delayfeedback = 0.9")
                     + f"at(0.25, function() {panic} end)")[:, 0]
    assert length(out) == approx(0.26, abs=1e-4)
    assert largest_step(out[frame(0.24):]) < STEAL_STEP
    assert "warning" not in player.messages
