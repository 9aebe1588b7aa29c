"""m:ramp and out.gain. A steady 1 goes through the knob, so the output is the knob."""

import numpy as np
import pytest

from conftest import RATE
from engine import BEAT, BPM, Player

ONE = 'one = SampleLoader{ file = "one.wav" }\n'
KNOB = ONE + "v = Vca{ gain = 0.2 }; connect(one, v, out)\n"
MASTER = ONE + "connect(one, out); v = out; v.gain = 0.2\n"
BOTH = pytest.mark.parametrize("patch", [KNOB, MASTER], ids=["Vca", "out"])
TIME = np.arange(RATE) / RATE


@pytest.fixture(autouse=True)
def one(studio):
    studio.write_sound("one.wav", np.ones(2 * RATE))


def knob(studio, lua, *arguments):
    return studio.render(lua, "--no-limiter", *arguments)[:, 0]


def assert_follows(values, corners):
    """From 50 ms on, once the player has faded in."""
    expected = np.interp(TIME, *zip(*corners))
    assert np.abs(values - expected)[RATE // 20:].max() < 1e-4


@BOTH
def test_a_ramp_is_a_straight_line_that_can_be_read(studio, patch):
    result = studio.run_patch(patch + """v:ramp("gain", 1, 0.8)
        at(0.4, function() print(v.gain) end) at(0.9, function() print(v.gain) end)""",
                              "--no-limiter")
    assert_follows(studio.read_sound("out.wav")[:, 0], [(0, 0.2), (0.8, 1)])
    assert list(map(float, result.stdout.split())) == pytest.approx([0.6, 1])


@BOTH
@pytest.mark.parametrize("edit, corners", [
    ('v:ramp("gain", 0, 0.3)', [(0.7, 0)]),
    ("v.gain = 0.1", [(0.41, 0.1)]),
    ('v:ramp("gain", 0.1, 0)', [(0.41, 0.1)]),
    ('pcall(v.ramp, v, "gain", -1, 1)', [(0.8, 1)]),
])
def test_another_edit_takes_over_from_where_it_is(studio, patch, edit, corners):
    values = knob(studio, patch + f'v:ramp("gain", 1, 0.8) at(0.4, function() {edit} end)')
    expected = np.interp(TIME, *zip((0, 0.2), (0.4, 0.6), *corners))
    assert np.abs(values - expected)[RATE // 20:].max() < 0.002


def test_a_ramp_starts_from_an_assignment_on_its_own_frame(studio):
    values = knob(studio, KNOB + 'at(0.4, function() v.gain = 1; v:ramp("gain", 0, 0.5) end)')
    assert np.abs(values - np.interp(TIME, [0.4, 0.9], [1, 0]))[int(0.41 * RATE):].max() < 1e-4
    assert np.abs(np.diff(values[RATE // 20:])).max() < 0.002


@BOTH
def test_beats_follow_the_tempo(studio, patch):
    assert_follows(knob(studio, patch + """v:ramp("gain", 1, { beats = 2 })
        at(0.5, function() transport.bpm = 240; transport:seek(0) end)"""),
                   [(0, 0.2), (0.5, 0.6), (0.75, 1)])


def test_an_exponential_curve_has_equal_ratios_and_can_reach_zero(studio):
    values = knob(studio, KNOB + 'v:ramp("gain", 0.8, 1, { curve = "exponential" })')
    assert np.abs(values - 0.2 * 4 ** TIME)[RATE // 20:].max() < 1e-4
    values = knob(studio, KNOB + 'v:ramp("gain", 0, 0.6, { curve = "exponential" })')
    assert values[int(0.2 * RATE)] == pytest.approx(0.02, rel=0.01)
    assert not values[int(0.6 * RATE):].any()


@BOTH
def test_a_cable_adds_to_a_ramp_and_a_pattern_gives_way(studio, patch):
    assert_follows(knob(studio, patch + """connect(one, v:port("gain"), { amount = 0.5 })
        v.gain = pat("0.2 0.2 0.2 0.2 0.2 0.2 0.2 0.2"); v:ramp("gain", 1, 0.8)"""),
                   [(0, 0.7), (0.8, 1.5)])


@BOTH
@pytest.mark.parametrize("line, corners", [
    ('v:ramp("gain", 1, 0.8) -- again', [(0.8, 1)]),
    ('v:ramp("gain", 0, 0.3)', [(0.7, 0)]),
])
def test_a_reload_starts_only_a_ramp_that_has_changed(studio, patch, line, corners):
    studio.write("second.lua", patch + line)
    values = knob(studio, patch + """v:ramp("gain", 1, 0.8)
        at(0.4, function() reload("second.lua") end)""")
    assert_follows(values, [(0, 0.2), (0.4, 0.6), *corners])


@pytest.mark.parametrize("line, level", [("out.gain = 0.2", 0.5), ("out.gain = 0.3", 0.3), ("", 1)])
def test_a_reload_sets_the_master_only_if_the_file_has_changed_it(studio, line, level):
    studio.write("second.lua", ONE + "connect(one, out)\n" + line)
    values = knob(studio, MASTER + 'at(0.2, function() out.gain = 0.5; reload("second.lua") end)')
    assert values[-1] == pytest.approx(level, abs=1e-4)


def test_undo_takes_a_ramp_back_and_save_keeps_the_master(studio):
    lines = ["out.gain = 0.5", 'out:ramp("gain", 0, 100)', "undo()", 'save("kept.lua")']
    studio.run("repl", "--no-audio", input="\n".join(lines) + "\n")
    assert "out.gain = 0.5\n" in studio.path("kept.lua").read_text()


def test_stems_follow_the_master(studio):
    mix = studio.render(MASTER + """connect(Oscillator{}, out); out:ramp("gain", 0.5, 0.7)
        connect(Lfo{}, out:port("gain"), { amount = 0.1 })""", "--no-limiter", "--stems", "stems")
    stems = [studio.read_sound(path) for path in (studio.folder / "stems").iterdir()]
    assert len(stems) == 2 and np.abs(sum(stems) - mix).max() < 1e-6


@pytest.mark.parametrize("call, message", [
    ('Vca{}:ramp("gian", 1, 1)', "did you mean 'gain'"),
    ("Vca{}:ramp(1, 1)", "a parameter's name"),
    ('Vca{}:ramp("gain", 17, 1)', "gain must be from 0 to 16"),
    ('Vca{}:ramp("gain", 1)', "give its length"),
    ('Vca{}:ramp("gain", 1, -1)', "seconds must be from 0"),
    ('Vca{}:ramp("gain", 1, 0/0)', "seconds must be from 0"),
    ('Vca{}:ramp("gain", 1, 1, { beats = 1 })', "not both"),
    ('Vca{}:ramp("gain", 1, { beat = 1 })', "did you mean 'beats'"),
    ('Vca{}:ramp("gain", 1, 1, { curve = "exp" })', '"linear" or "exponential"'),
    ('Filter{}:ramp("mode", 1, 1)', "not continuous"),
    ('Delay{}:ramp("beats", 1, 1)', "beats is unset"),
    ('Delay{}:ramp("feedback", -1, 1, { curve = "exponential" })', "cannot cross 0"),
])
def test_a_bad_ramp_names_the_cause(studio, call, message):
    assert message in studio.refuse(call)


LEVEL = "level = Vca{ gain = 0.2 } keys = Notes{} keys:note_on(60, 1) " \
    "connect(keys:port('gate'), level, out)"


def level_at(player, beat):
    return player.play_to(beat)[-1]


@pytest.mark.parametrize("length", ["{ beats = 4 }", 4 * 60 / BPM])
@pytest.mark.parametrize("by_file", [False, True])
def test_a_ramp_starts_when_it_lands_and_when_it_is_redone(studio, length, by_file):
    rack = LEVEL + " transport.quantize = 4 "
    player = Player(studio, rack)
    player.play_to(1)
    ramp = f"level:ramp('gain', 1, {length})"
    if by_file:
        player.save(rack + ramp)
    else:
        player.type(ramp)
    assert [level_at(player, 4), level_at(player, 6)] == pytest.approx([0.2, 0.6], abs=0.01)
    player.type("undo()")
    assert level_at(player, 9) == pytest.approx(0.2)
    player.type("redo()")
    assert [level_at(player, 10), level_at(player, 13)] == pytest.approx([0.4, 1], abs=0.01)
    assert np.abs(np.diff(player.heard[BEAT:])).max() < 0.002


@pytest.mark.parametrize("length", ["{ beats = 4 }", 4 * 60 / BPM])
def test_a_ramp_that_undo_brings_back_goes_on_from_where_it_was_cut(studio, length):
    player = Player(studio, LEVEL)
    player.type(f"level:ramp('gain', 1, {length})")
    player.play_to(1)
    player.type("level:ramp('gain', 0, 0.1)")
    player.play_to(7)
    player.type("undo()")
    assert level_at(player, 8) == pytest.approx(0.6, abs=0.01)
    player.type("redo()")
    assert level_at(player, 9) == 0
    assert np.abs(np.diff(player.heard[BEAT // 2:])).max() < 0.002
