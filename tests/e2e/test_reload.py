"""reload(), undo() and save(), offline, where every sample can be compared."""

import numpy as np
import pytest

from conftest import RATE, ROOT

PIECE = """
transport.bpm = 133
transport:seek(1)
osc = Oscillator{ wave = "saw", freq = 110, gain = 0.2 }
tone = Filter{ cutoff = 900, q = 2 }
local echo = Delay{ time = 0.11, feedback = 0.6 }
drums = SampleLoader{ file = "break", gain = 0.3 }
drums:seek(0.5)
connect(osc, tone, echo, out)
connect(drums, out)
connect(Lfo{ beats = 1 }, tone:port("cutoff"), { amount = 300 })
at(0.2, function() tone.cutoff = 2000; transport.bpm = 150 end)
"""

MELODY = """
clock.run(function()
    while true do osc.freq = 100 + math.random(200); clock.sleep(0.07) end
end)
sfx = SampleSfx{ folder = "sn" }
d1(s("bd*4 [hh sn]?"):gain(0.7))
"""


def reloaded(studio, first, second, seconds=1):
    studio.write("second.lua", second)
    result = studio.run_patch(first + 'at(0.5, function() print(reload("second.lua")) end)',
                              seconds=seconds)
    return studio.read_sound("out.wav"), result


def test_an_unchanged_patch_sounds_the_same(studio):
    expected = studio.render(PIECE + MELODY)
    result = studio.run_patch(PIECE + MELODY + "at(0.5, reload)")
    assert "no change" in result.stderr
    assert (studio.read_sound("out.wav") == expected).all()


def test_new_text_for_the_same_graph_sounds_the_same(studio):
    expected = studio.render(PIECE)
    out, result = reloaded(studio, PIECE, "-- a comment\n" + PIECE)
    assert result.stdout == "true\n" and (out == expected).all()


@pytest.mark.parametrize("mistake", [
    "this is not Lua", "error('late')", "tone.q = -1", "SampleLoader{ file = 'absent.wav' }"])
def test_a_patch_that_fails_changes_nothing(studio, mistake):
    expected = studio.render(PIECE + MELODY)
    studio.write_sound("banks/bd.wav", np.ones(999))
    broken = PIECE.replace("110", "55") + """
        transport:stop(); hush(); osc = nil; math.random(); samples("banks")
        connect(Noise{}, out); at(0.7, function() print("ghost") end)
    """ + mistake
    out, result = reloaded(studio, PIECE + MELODY, broken)
    assert result.stdout.startswith("false\tsecond.lua:16:") and "ghost" not in result.stdout
    assert "second.lua:16:" in result.stderr
    assert (out == expected).all()


def test_only_the_difference_is_applied_and_said(studio):
    second = PIECE.replace("q = 2", "q = 3").replace("connect(drums, out)", "hiss = Noise{}")
    _, result = reloaded(studio, PIECE + "spare = Vca{}\n", second)
    assert result.stderr == (
        "reloaded second.lua: added hiss; removed spare; changed tone.q; rewired 1 cable\n")


def test_a_tail_rings_on_when_its_source_goes(studio):
    echo = "echo = Delay{ time = 0.25, feedback = 0.5, mix = 1 }; connect(echo, out)\n"
    out, _ = reloaded(studio, echo + "connect(Oscillator{ freq = 100, gain = 0.4 }, echo)\n", echo,
                      seconds=1.5)
    levels = [np.abs(out[round(t * RATE):][:4800]).max() for t in (0.85, 1.1, 1.35)]
    assert levels[0] > 0.1 and levels[1:] == pytest.approx([levels[0] / 2, levels[0] / 4], rel=1e-3)


def test_old_callbacks_end_and_new_ones_start(studio):
    _, result = reloaded(studio, """
        at(0.7, function() print("old") end)
        clock.run(function() clock.sync(1.5); print("old") end)
    """, 'at(0.1, function() print("past") end); at(0.8, function() print("new") end)')
    assert result.stdout.split() == ["true", "new"]


def test_a_subpatch_keeps_its_identity_when_another_comes_before_it(studio):
    voice = """
        local function voice(freq, gain)
            local amp = Vca{ gain = gain }
            connect(Oscillator{ freq = freq }, amp, out)
            return amp
        end
    """
    expected = studio.render(voice + "bass = voice(55.3, 0.5)")
    out, result = reloaded(studio, voice + "bass = voice(55.3, 0.5)\n",
                           voice + "lead = voice(880, 0)\nbass = voice(55.3, 0.5)")
    assert "added lead, lead.Oscillator#1;" in result.stderr
    assert np.abs(out - expected).max() < 1e-6


def test_names(studio):
    result = studio.run_patch("""
        a = Vca{}; b = a; c = Vca{ name = "given" }; local d = Vca{}
        local made = {}
        for i = 1, 2 do e = Vca{}; made[i] = e end
        at(0.1, function() print(b.name, c.name, d.name, made[1].name, made[2].name) end)
        at(0.2, function() a = Vca{ gain = 2 }; assert(a == b and a ~= c) end)
        at(0.3, function() print(a == b, b.gain) end)""")
    assert result.stdout.split() == ["a", "given", "Vca#1", "e", "Vca#2", "true", "2"]


def test_undo_takes_a_reload_back(studio):
    studio.write("second.lua", """
        osc = Oscillator{ freq = 330 }; connect(Noise{}, out)
        at(0.4, function() print(undo()) end)
        at(0.5, function() print(osc.freq); graph() end)""")
    result = studio.run_patch("""
        osc = Oscillator{ freq = 110 }; amp = Vca{}; connect(osc, amp, out)
        at(0.2, function() reload("second.lua") end)""")
    assert sorted(result.stdout.splitlines()) == sorted([
        "true", "110", "out: Master", "osc: Oscillator", "amp: Vca", "osc -> amp", "amp -> out"])


SAVED = r"""
transport.bpm = 97.3
local odd = Oscillator{ name = 'x"]] os.exit() --\n', freq = 0.1 + 0.2 + 200, gain = 0.2 }
connect(odd, Filter{ mode = "highpass" }, out)
mix, back = Vca{}, Vca{ gain = 0.4, name = "end" }
connect(Noise{ gain = 0.1 }, mix, out)
connect(mix, back, mix)
connect(Lfo{ beats = 0.5 }, odd:port("freq"), { amount = -30 })
connect(SampleLoader{ file = "it's here.wav", speed = -0.7 }, out)
grid = Grid{}
grid:load(1, "it's here.wav"); grid:load(2, "hh")
grid:set_cell(1, 1, 1); grid:set_cell(3, 2, 2, { pitch = 7 }); grid:set_cell(2, 1, 1)
grid:clear_cell(2, 1)
grid:set_cell(16, 1, 2); grid.steps = 8
connect(grid, out)
"""


@pytest.mark.parametrize("name", ["saved.lua", "elsewhere/saved.lua"])
def test_a_saved_patch_sounds_the_same(studio, name):
    studio.write_sound("it's here.wav", 0.2 * np.sin(np.arange(9000) / 9))
    studio.path(name)
    result = studio.run_patch(SAVED + f'at(9, print); at(0.5, function() save("{name}") end)')
    assert "could not save 1 callback" in result.stderr
    studio.run("render", name, "-o", "again.wav", "--seconds", 1)
    assert np.abs(studio.read_sound("again.wav") - studio.read_sound("out.wav")).max() < 1e-6


@pytest.mark.parametrize("stored", sorted(ROOT.glob("tests/e2e/saved/*.lua")), ids=lambda p: p.stem)
def test_what_a_released_version_saved_opens_whole(studio, stored):
    out = studio.render(stored.read_text() + 'at(0, function() save("again.lua") end)')
    assert np.abs(out).max() > 0.05
    assert studio.path("again.lua").read_text() == stored.read_text()
