"""The Sampler's effects, for each voice and for each orbit, and its control buses."""

import numpy as np
import pytest
from pytest import approx

from conftest import RATE
from sampling import CENTRE, Player, at, decibels, frame, gain_at, largest_step, length
from signals import ramp


@pytest.fixture
def player(studio):
    return Player(studio)


@pytest.mark.parametrize("controls, gains", [
    ("cutoff = 500", {500: 0, 10: 0, 2000: -23.9}),
    ("lpf = 500, lpq = 0.2", {500: 12}),
    ("cutoff = 500, lpf = 5000", {500: 0, 2000: -23.9}),
    ("cutoff = 1", {20: 0, 200: -40}),
    ("hcutoff = 500", {500: 0, 20000: 0, 125: -23.8}),
    ("hpf = 500, hresonance = 0.2", {500: 12}),
    ("bandf = 500, bandq = 0.1", {500: 0, 50: -20}),
    ("bpf = 500, bandq = 10", {500: 20, 50: -19.9}),
    ("vowel = 'x', resonance = 1", {660: 0}),
])
def test_filter_responses(player, controls, gains):
    response = player.left(f"s = 'click', {controls}")
    assert {hz: decibels(gain_at(response, hz)) for hz in gains} == approx(gains, abs=0.1)


@pytest.mark.parametrize("vowel, first, second", [
    ("a", 660, 1120), ("e", 440, 1800), ("i", 270, 1850), ("o", 430, 820), ("u", 370, 630)])
def test_vowels_peak_at_their_formants(player, vowel, first, second):
    spectrum = np.abs(np.fft.rfft(player.left(f"s = 'click', vowel = '{vowel}'")[:RATE]))
    assert spectrum.argmax() == approx(first, rel=0.02)
    assert decibels(spectrum.max()) == approx(14, abs=0.5)
    near = slice(round(0.9 * second), round(1.1 * second))
    assert near.start + spectrum[near].argmax() == approx(second, rel=0.04)


def test_shape_and_crush_come_after_the_pan_and_before_the_gain(player):
    x = ramp(0.9) * CENTRE
    out = player.run("p:play{ s = 'ramp', shape = 0.5 }")[:len(x), 1]
    assert out == approx(0.4 * 3 * x / (1 + 2 * x), abs=1e-5)
    out = player.run("p:play{ s = 'ramp', crush = 3 }")[:len(x), 0]
    assert np.mean(np.abs(out - 0.4 * np.round(x * 4) / 4) > 1e-6) < 1e-4


def test_coarse_holds_from_the_onset(player):
    out = player.run(at(37 / RATE, "s = 'ramp', coarse = 5"))[37:1037, 0]
    assert out * RATE == approx(np.arange(1000) // 5 * 5, abs=1e-2)


def test_the_fade_comes_after_the_effects(player):
    out = player.left("s = 'level', begin = 0.5, shape = 0.99")
    assert out.max() > 0.99 and largest_step(out) < 1.01 * np.pi / 2 / 48


@pytest.mark.parametrize("controls, corners", [
    ("attack = 0.1, hold = 0.2, release = 0.4", {0: 0, 0.1: 1, 0.3: 1, 0.7: 0}),
    ("release = 0.5", {0: 1, 0.5: 0}),
    ("attack = 0.2", {0: 0, 0.2: 1}),
    ("hold = 0.1", {0: 1, 1: 1}),
    ("release = 2", {0: 1, 1: 0.5}),
])
def test_the_envelope_is_straight_lines(player, controls, corners):
    out = player.run(at(37 / RATE, f"s = 'level', {controls}"))[37:, 0]
    time = ramp(max(corners) - 0.001)
    assert out[:len(time)] == approx(np.interp(time, *zip(*corners.items())) / 2, abs=1e-5)
    assert length(out) == approx(max(corners), abs=2 / RATE)


def test_many_treated_voices_sum_as_they_would_alone(player):
    events = ["s = 'tone', cutoff = 700", "s = 'saw', hcutoff = 900, shape = 0.3",
              "s = 'ramp', bandf = 300, cutoff = 200, pan = 0.7"]
    alone = sum(player.run(at(0, event), seconds=0.1) for event in events)
    together = player.run("".join(at(0, event) for event in events * 13), seconds=0.1)
    assert np.abs(together / 13 - alone).max() < 1e-4


@pytest.mark.parametrize("time", ["delaytime = 0.25", "delaytime = 0.5, lock = 1, cps = 2"])
def test_the_delay_repeats(player, time):
    out = player.run(at(0.01, f"s = 'click', delay = 0.5, delayfeedback = 0.5, {time}"), seconds=1)
    assert list(np.flatnonzero(out[:, 0])) == [frame(0.01 + 0.25 * i) for i in range(4)]
    assert out[frame(0.01)::frame(0.25), 0] == approx([1, 0.5, 0.25, 0.125], abs=1e-5)


@pytest.mark.parametrize("orbit, last_repeat", [(1, 0.9), (0, 0.3), (12, 0.3)])
def test_an_event_without_delay_turns_it_off_in_its_own_orbit(player, orbit, last_repeat):
    out = player.run(at(0, "s = 'click', delay = 1, delaytime = 0.3, delayfeedback = 0.9")
                     + at(0.4, f"s = 'click', pan = 1, orbit = {orbit}"), seconds=1)
    assert length(out[:, 0]) == approx(last_repeat, abs=1e-3)


def test_the_room_rings_for_longer_the_larger_it_is(player):
    def tail(controls, start):
        return player.left(f"s = 'click', {controls}")[frame(start):frame(start + 0.2)].std()

    assert tail("room = 0.5, size = 0.5", 0.1) == approx(2 * tail("room = 0.25, sz = 0.5", 0.1))
    assert tail("size = 1", 0.1) == 0
    falls = [decibels(tail(f"room = 1, size = {size}", 0.1) / tail(f"room = 1, size = {size}", 0.6))
             for size in (0.3, 0.9)]
    assert falls[0] > 35 and 3 < falls[1] < 15


def test_orbits_are_outputs_and_stems(player):
    events = at(0, "s = 'level', orbit = 13") + at(0, "s = 'level', orbit = -1, amp = 0.5")
    player.run(events + at(0, "s = 'level', amp = 0.125"), flags=["--stems", "stems"],
               wiring="connect(p:port('orbit1'), out) connect(p:port('orbit11'), out)")
    levels = [player.studio.read_sound(name)[100, 0]
              for name in ("stems/p.orbit1.wav", "stems/p.orbit11.wav", "out.wav")]
    assert levels == approx([0.5, 0.25, 0.75])


def test_a_loud_orbit_is_limited_without_ducking_the_others(player):
    events = at(0, "s = 'level', gain = 2") + at(0, "s = 'level', orbit = 1, pan = 1")
    assert player.run(events, flags=[])[1000] == approx([1, 0.5])
    assert player.run(events)[1000] == approx([8, 0.5])


def test_a_bus_moves_a_playing_voice_without_a_step(player):
    out = player.run("""
        p:play{ s = 'level', amp = 'c2', pan = 'c3' } p:set_bus(2, 1) p:set_bus(3, -1)
        at(0.1001, function() p:set_bus(2, 0.5) end)
        at(0.2, function() p:set_bus(3, 1) end)""")
    assert out[[0, frame(0.1001), frame(0.15), frame(0.25)]] == approx(
        np.array([[0.5, 0], [0.5, 0], [0.25, 0], [0, 0.25]]), abs=1e-6)
    assert largest_step(out[:frame(0.5)].T) < 1e-3


@pytest.mark.parametrize("control, first, second, others", [
    ("cutoff", 5000, 300, ""), ("resonance", 0, 0.2, "cutoff = 1000"), ("hcutoff", 100, 3000, ""),
    ("bandq", 1, 3, "bandf = 1000"), ("shape", 0, 0.8, ""), ("crush", 8, 2, ""),
    ("speed", 1, -0.5, "cutoff = 600"), ("delay", 0, 0.5, "delaytime = 0.1")])
def test_a_bus_ends_up_where_the_same_number_would(player, control, first, second, others):
    moved = player.run(f"p:set_bus(7, {first}) at(0.2, function() p:set_bus(7, {second}) end)"
                       + at(0, f"s = 'tone', {control} = 'c7', {others}"))[:, 0]
    for value, span in [(first, np.s_[frame(0.1):frame(0.2)]),
                        (second, np.s_[frame(0.3):frame(0.4)])]:
        fixed = player.left(f"s = 'tone', {control} = {value}, {others}")
        assert moved[span].std() == approx(fixed[span].std(), rel=1e-3)
