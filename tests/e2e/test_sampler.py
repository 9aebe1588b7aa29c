"""Which sound a Sampler's event plays, how fast, for how long and how loud."""

import numpy as np
import pytest
from pytest import approx

from conftest import RATE
from sampling import CENTRE, Player, at, decibels, frame, largest_step, length
from signals import noise, ramp, sinad_db, strongest_hz


@pytest.fixture
def player(studio):
    return Player(studio)


def test_a_plain_hit_is_the_file_itself_from_its_exact_frame(player):
    sound = noise(0.1)
    player.add("noise", sound)
    out = player.run(at(1001 / RATE, "s = 'noise'"))[:, 0]
    assert not out[:1001].any() and not out[1001 + len(sound):].any()
    assert np.allclose(out[1001:1001 + len(sound) - 48], sound[:-48], rtol=1e-6, atol=0)


def test_n_is_truncated_and_wraps_over_files_in_byte_order(player):
    for index, name in enumerate(["10", "2", "B", "Z", "_x", "a"]):
        player.add(f"bank/{name}", np.full(480, index + 1) / 8)
    events = {"s = 'bank'": 0, "s = 'bank', n = 1.9": 1, "s = 'bank', n = -0.9": 0,
              "s = 'bank', n = -1": 5, "s = 'bank', n = 8": 2, "s = 'bank:3'": 3,
              "sound = 'bank:4', _osc = 1": 4, "s = 'bank:1', sound = 'bank:2'": 1}
    out = player.run("".join(at(i / 10, event) for i, event in enumerate(events)))[:, 0]
    assert out[100::frame(0.1)][:len(events)] * 8 - 1 == approx(list(events.values()), abs=1e-4)


@pytest.mark.parametrize("controls, start, rate, seconds", [
    ("speed = 2", 0, 2, 0.5),
    ("speed = 2, unit = 'rate'", 0, 2, 0.5),
    ("speed = -2", 1, -2, 0.5),
    ("note = 12", 0, 2, 0.5),
    ("note = 'c6'", 0, 2, 0.5),
    ("note = 'Ef5'", 0, 2 ** 0.25, 2 ** -0.25),
    ("octave = 6, note = 12", 0, 4, 0.25),
    ("midinote = 72, note = 'c3'", 0, 2, 0.5),
    ("freq = 523.2511, midinote = 0", 0, 2, 0.5),
    ("n = 12", 0, 1, 1),
    ("begin = 0.25, end_ = 0.5", 0.25, 1, 0.25),
    ("begin = 0.25, ['end'] = 0.5, speed = -1", 0.5, -1, 0.25),
    ("begin = 0.5, end_ = 0.25", 0.5, -1, 0.25),
    ("begin = 0.5, end_ = 0.25, speed = -1", 0.25, 1, 0.25),
    ("unit = 'c', speed = 4, cps = 0.5, note = 7", 0, 2, 0.5),
    ("sustain = 0.3", 0, 1, 0.3),
    ("sustain = 5", 0, 1, 1),
    ("legato = 2, delta = 0.2", 0, 1, 0.4),
    ("legato = 2, loop = 3", 0, 1, 1),
    ("delta = 0.1, clip = 0.5", 0, 1, 1),
    ("loop = 0.5", 0, 1, 0.5),
])
def test_region_rate_and_length(player, controls, start, rate, seconds):
    out = player.left(f"s = 'ramp', {controls}")
    assert length(out) == approx(seconds, abs=2 / RATE)
    inside = np.arange(frame(0.01), frame(seconds - 0.01))
    assert np.abs(out[inside] - (start + rate * inside / RATE)).max() < 2 / RATE


@pytest.mark.parametrize("controls, dialect, rate, seconds", [
    ("speed = 2", "native", 2, 0.25),
    ("unit = 'c', speed = 2, cps = 0.5, end_ = 0.5", "native", 0.5, 0.5),
    ("unit = 's', speed = 4", "native", 2, 0.25),
    ("unit = 's', speed = 4, end_ = 0.75", "superdirt", 4, 0.75),
    ("sustain = 0.1, legato = 1, delta = 0.2", "native", 1, 0.3),
    ("sustain = 0.1, legato = 1, delta = 0.2", "superdirt", 1, 0.1),
])
def test_units_and_dialects_on_a_file_of_another_rate(player, controls, dialect, rate, seconds):
    player.add("half", ramp(0.5, 22050), 22050)
    out = player.left(f"s = 'half', {controls}", dialect)
    assert length(out) == approx(seconds, abs=2 / RATE)
    assert out[frame(0.05)] == approx(0.05 * rate, abs=1e-4)


@pytest.mark.parametrize("controls, dialect", [("loop = 2.5", "native"),
                                               ("unit = 's', speed = 2", "superdirt")])
def test_the_region_repeats(player, controls, dialect):
    out = player.left(f"s = 'ramp', begin = 0.2, end_ = 0.6, {controls}", dialect)
    lap = 0.4 if dialect == "native" else 0.2
    assert length(out) == approx(1 if dialect == "native" else 0.4, abs=2 / RATE)
    assert out[frame(1.25 * lap)] == approx(0.3, abs=1e-4)
    assert largest_step(out) < 0.03


def test_events_that_are_dropped(player):
    silent = ["speed = 0", "loop = 0", "sustain = 0.00015", "legato = 0", "begin = 1", "gain = 0",
              "unit = 'c', cps = 0", "sustain = -1", "release = 0"]
    assert not player.run("".join(at(0, f"s = 'level', {event}") for event in silent)).any()


@pytest.mark.parametrize("accelerate, seconds", [(1, 2 / 3), (-0.5, 4 / 3), (-2, 1)])
def test_accelerate_moves_the_rate_in_a_straight_line(player, accelerate, seconds):
    out = player.left(f"s = 'ramp', accelerate = {accelerate}")
    time = np.arange(frame(0.01), frame(seconds - 0.01)) / RATE
    position = time + accelerate * time**2 / (2 * seconds)
    assert np.abs(out[frame(0.01):frame(seconds - 0.01)] - position).max() < 1e-4
    assert length(out) == approx(seconds, abs=2 / RATE)


@pytest.mark.parametrize("timescale", [0.5, 2])
def test_timescale_keeps_the_pitch(player, timescale):
    out = player.left(f"s = 'tone', timescale = {timescale}", seconds=2.5)
    assert length(out) == approx(timescale, abs=2 / RATE)
    assert strongest_hz(out) == approx(1000, abs=2)


@pytest.mark.parametrize("controls", ["timescale = 2", "timescale = 4, speed = -2",
                                      "timescale = 1.2, speed = 0.6", "timescale = 0.5, loop = 4"])
def test_timescale_holds_its_level_to_the_end(player, controls):
    out = player.left(f"s = 'level', {controls}", seconds=2.5)
    assert out[frame(0.002):frame(1.998)] == approx(0.5, abs=1e-3)


def test_fades_are_half_cosines_inside_the_length(player):
    rise = 0.25 - 0.25 * np.cos(np.pi * np.arange(48) / 48)
    assert player.left("s = 'level'")[0] == approx(0.5)
    out = player.left("s = 'level', begin = 0.5, sustain = 0.1")
    assert out[:48] == approx(rise, abs=1e-5)
    assert out[4800:4752:-1] == approx(rise, abs=1e-5)
    out = player.left("s = 'level', fadeTime = 10")
    assert out[frame(1 - 0.19098 / 2)] == approx(0.25, abs=1e-3)


@pytest.mark.parametrize("controls, left, right", [
    ("", 0.2 * CENTRE, 0.2 * CENTRE),
    ("gain = 0.5, pan = 1", 0, 0.2 / 16),
    ("gain = 3, amp = 0.01, pan = 0", 0.08, 0),
    ("gain = 3, overgain = 1, amp = 0.01, pan = 0", 0.405, 0),
    ("pan = 0.25", 0.2 * np.cos(np.pi / 8), 0.2 * np.sin(np.pi / 8)),
    ("pan = 1.25", 0.2 * np.sin(np.pi / 8), 0.2 * np.cos(np.pi / 8)),
    ("pan = -0.25, release = 1e4", 0.2 * np.cos(np.pi / 8), 0.2 * np.sin(np.pi / 8)),
])
def test_gain_and_pan(player, controls, left, right):
    out = player.run(f"p:play{{ s = 'level', {controls} }}", seconds=0.01)
    assert out[100] == approx([left, right], abs=1e-6)


@pytest.mark.parametrize("effect", ["", "lpf = 20000"])
def test_the_sides_of_a_stereo_file_are_not_mixed(player, effect):
    player.add("pair", np.tile([0.5, -0.25], (RATE, 1)))
    out = player.run(f"p:play{{ s = 'pair', amp = 1, pan = 0.25, {effect} }}", seconds=0.1)
    assert out[1000] == approx([0.5 * np.cos(np.pi / 8), -0.25 * np.sin(np.pi / 8)], abs=1e-5)


@pytest.mark.parametrize("controls, hz, seconds", [
    ("note = 9, delta = 0.5", 440, 0.5),
    ("n = 'a4', delta = 0.25, legato = 3", 220, 0.75),
    ("freq = 500, speed = 2, sustain = 1.2", 1000, 1.2),
])
def test_a_synth_sound_lasts_for_its_event(player, controls, hz, seconds):
    out = player.left(f"s = 'sine', {controls}")
    assert length(out) == approx(seconds, abs=2 / RATE)
    assert sinad_db(out[:frame(seconds - 0.002)], hz) > 100


@pytest.mark.parametrize("wave, second, third", [("saw", 1 / 2, 1 / 3), ("square", 0, 1 / 3),
                                                 ("triangle", 0, 1 / 9)])
def test_synth_waves_have_their_harmonics_and_no_aliases(player, wave, second, third):
    out = player.left(f"s = '{wave}', freq = 1310, delta = 1.2")
    spectrum = np.abs(np.fft.rfft(out[:RATE]))[:20000]
    assert spectrum[[2620, 3930]] / spectrum[1310] == approx([second, third], abs=1e-3)
    assert decibels(np.delete(spectrum, np.s_[::1310]).max() / spectrum[1310]) < -85


def test_unknown_names_are_named_once_and_the_rest_plays(player):
    events = ["s = 'levl'", "s = 'Tone'", "s = 'ramp:0', _osc = 1", "n = 1",
              "s = 'level', cutof = 1, _id_ = '1', cycle = 2, speed = 'fast', unit = 'x'"]
    out = player.run("".join(at(0, event) for event in events * 2))
    assert out[100, 0] == approx(1)
    warnings = [line for line in player.messages.splitlines() if "warning" in line]
    assert len(warnings) == 7
    for text in ["'levl'; did you mean 'level'?", "'Tone'; did you mean 'tone'?", "'ramp:0'",
                 "names no sound", "'cutof'; did you mean 'cutoff'?", "not 'fast'", "not 'x'"]:
        assert any(text in line for line in warnings), text


def test_wild_values_never_reach_the_output(player):
    out = player.run("""
        local controls = [[n note midinote octave freq speed begin end loop legato sustain cut gain
            amp overgain pan accelerate attack hold release fadeTime timescale timescalewin orbit
            cutoff resonance hcutoff hresonance bandf bandq shape crush coarse vowel room size delay
            delaytime delayfeedback lock cps delta]]
        local wild = { 0 / 0, 1 / 0, -1 / 0, 1e300, -1e300, 1e-300, -1, 0, 0.5, "c3" }
        clock.run(function()
            for i = 1, 1500 do
                local event = { s = ({ "tone", "saw" })[i % 2 + 1], unit = ({ "c", "s" })[i % 3] }
                for name in controls:gmatch("%S+") do
                    event[name] = math.random() < 0.15 and wild[math.random(#wild)] or nil
                end
                p:play(event)
                p:set_bus(3, wild[math.random(4, 9)])
                clock.sleep(0.0005)
            end
        end)""", seconds=0.8, options="voices = 16")
    assert np.isfinite(out).all() and out.any()
    warnings = [line for line in player.messages.splitlines() if "warning" in line]
    assert len(warnings) == 1 and "at most 1000 times as fast" in warnings[0]


def test_a_missing_folder_is_an_error(studio):
    assert "nowhere" in studio.refuse("Sampler{ samples = 'nowhere' }")


def test_rescan_finds_a_new_file(player):
    out = player.run("""
        p:preload() p:preload('level') p:preload('levl') p:expect{ s = 'level' }
        at(0.1, function() os.rename('sounds/level.wav', 'sounds/new.wav') p:rescan() end)
        """ + at(0.2, "s = 'new'"), flags=["--unsafe"])[:, 0]
    assert np.flatnonzero(out)[0] == frame(0.2)
    assert "'levl'" in player.messages
