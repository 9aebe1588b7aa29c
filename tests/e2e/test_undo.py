"""undo(), redo() and transport.quantize, which share one mechanism."""

import itertools
import os
import random

import numpy as np
import pytest

from engine import BEAT, BPM, Player, reelpatch

SEEDS = range(int(os.environ.get("REELPATCH_SEEDS", 6)))

RACK = """
osc = Oscillator{ freq = 100, gain = 0.1 } connect(osc, out)
keys = Notes{} connect(keys:port("gate"), out, { amount = 0.05 })
kick = SampleLoader{ file = "bd", loop = false, gain = 0.2 } connect(kick, out)
"""


def test_undo_says_what_it_took_back_and_redo_makes_it_again(studio, capfd):
    player = Player(studio, RACK)
    player.type("osc.freq = 200")
    player.type("-- higher\nosc.freq = 300\nx = 1")
    player.type("osc.freq")
    assert player.type("ok = undo() return osc.freq, x") == "200\tnil"
    assert player.type("undo(), osc.freq") == "true\t100"
    assert player.type("redo(), redo(), redo(), osc.freq, x") == "true\ttrue\tfalse\t300\t1"
    assert capfd.readouterr().err.splitlines() == [
        "undid osc.freq = 300 ...", "undid osc.freq = 200", "redid osc.freq = 200",
        "redid osc.freq = 300 ...", "nothing to redo"]
    player.type("undo()")
    player.type("osc.gain = 0.2")
    assert player.type("redo()") == "false"


def test_what_has_been_heard_is_named_and_no_earlier_edit_goes(studio, capfd):
    player = Player(studio, RACK)
    player.type("osc.freq = 200; kick:trigger()")
    player.type("kick:trigger()")
    assert player.type("undo(), osc.freq") == "false\t200"
    assert "cannot undo kick:trigger()" in capfd.readouterr().err
    assert player.type("undo(), osc.freq") == "true\t100"
    assert "but cannot take back kick:trigger()" in capfd.readouterr().err


@pytest.mark.parametrize("move, beat", [
    ("transport:seek(50)", 3), ("transport:stop()", 2), ("transport:pause()", 2),
    ("transport:loop(8, 9)", 3), ("transport.bpm = 225", 4)])
def test_a_move_of_the_transport_is_undone(studio, move, beat):
    player = Player(studio)
    player.play_to(1)
    player.type(move)
    player.play_to(2)
    assert player.type("undo()") == "true"
    player.play_to(3)
    assert float(player.type("transport.beats")) == pytest.approx(beat)
    player.play_to(13)
    assert float(player.type("transport.beats")) == pytest.approx(beat + 10)


def test_undoing_a_reload_brings_back_all_that_it_ended(studio):
    player = Player(studio, RACK + """d1("p*4", note_down)
        clock.run(function() while true do clock.sync(1) note_down("old") end end)""")
    player.log_until(0.5)
    second = 'clock.run(function() while true do clock.sync(1) note_down("new") end end)'
    second = RACK.replace("100", "200") + second
    player.save(second)
    assert player.log_until(1.5) == "new"
    player.type("undo()")
    assert player.log_until(2.5) == "old p"
    player.type("redo()")
    assert player.log_until(3.5) == "new"
    player.type("undo()")
    player.save(second)
    assert player.log_until(4.5) == "new" and player.type("osc.freq") == "200"


LOOPER = "%s = Looper{ dry = 0, bars = 0.25, quantize = 1 } connect(osc, %s, out)"


@pytest.mark.parametrize("loss", ["looper:clear()", "looper:remove()", "SAVE"])
def test_a_lost_loop_comes_back_with_its_sound(studio, loss):
    source = "osc = Oscillator{ freq = 225, gain = 0.5 } "
    player = Player(studio, source + LOOPER % ("looper", "looper"))
    player.type("looper:record()")
    player.play_to(3)
    if loss == "SAVE":
        player.save(source + LOOPER % ("renamed", "renamed"))
    else:
        player.type(loss)
    for beat, line, level in (4, "undo()", 0), (6, "redo()", 0.5), (8, "undo()", 0), (10, "", 0.5):
        player.play_to(beat)
        assert np.abs(player.play_to(beat + 0.5)).max() == pytest.approx(level, abs=0.02)
        player.type(line)


def layered_looper(studio):
    """A Looper with a take and one layer, and a function that types lines a beat apart."""
    player = Player(studio, "osc = Oscillator{} " + LOOPER % ("l", "l"))
    beats = itertools.count(1)

    def steps_after(*lines):
        for line in lines:
            player.type(line)
            player.play_to(next(beats) + 0.5)
        return player.type("l.undos, l.waiting").replace("\t", " ")

    assert steps_after("l:record()", "", "l:overdub()", "l:play()") == "2 false"
    return steps_after


@pytest.mark.parametrize("lines, left", [
    (["l:clear()", "l:clear()"], 3), (["l:overdub()", "l:overdub()"], 3), (["l:multiply(1)"], 2),
    (["l:record() l:cancel()"], 2), (["l:record() l:play()"], 2), (["l:redo()"], 2),
    (["l:clear() l:remove()"], 2), (["l:clear()", "l:multiply(2)"], 3)])
def test_undoing_a_looper_call_that_did_nothing_takes_nothing_back(studio, lines, left):
    steps_after = layered_looper(studio)
    assert steps_after(*lines, "undo()") == f"{left} false"


@pytest.mark.parametrize("before, line, after", [
    ("", "l:multiply(2) l:overdub()", 4), ("l:overdub()", "l:multiply(2)", 5),
    ("", "l:undo() l:undo() l:undo()", 0), ("", "l:record() l:overdub()", 3),
    ("", "l:clear() clock.run(function() clock.sleep(0.01) l:record() end)", 4)])
def test_undo_and_redo_take_a_looper_to_either_side_of_a_line(studio, before, line, after):
    steps_after = layered_looper(studio)
    first = steps_after(before)
    assert steps_after(line) == f"{after} false"
    for _ in range(2):
        assert steps_after("undo()") == first
        assert steps_after("redo()") == f"{after} false"


def test_a_waiting_looper_call_that_is_undone_and_redone_waits_again(studio):
    steps_after = layered_looper(studio)
    assert steps_after("l.quantize = 16", "l:multiply(2) l:overdub()") == "2 true"
    assert steps_after("undo()") == "2 false"
    assert steps_after("redo()") == "2 true"
    assert steps_after(*[""] * 8) == "4 false"
    assert steps_after("undo()") == "2 false"


@pytest.mark.parametrize("undo, redo", [("undo()", "redo()"), ("l:undo()", None)])
@pytest.mark.parametrize("beats_between", [0, 12])
def test_multiplies_for_one_bar_are_undone_one_at_a_time(studio, undo, redo, beats_between):
    steps_after = layered_looper(studio)
    steps_after("l.quantize = 16", "l:multiply(2)", "l:multiply(3)", *[""] * beats_between, undo)
    assert steps_after(*[""] * 12) == "3 false"
    if redo:
        assert steps_after(redo, *[""] * 16) == "4 false"


def first_sound(player, until):
    """The beat on which something is first heard."""
    player.play_to(until)
    return np.flatnonzero(player.heard)[0] / BEAT


GATE = 'keys = Notes{} connect(keys:port("gate"), out, { amount = 0.5 }) transport.quantize = 4\n'


@pytest.mark.parametrize("meanwhile, beat", [
    ("", 4), ("transport.bpm = 225", 3), ("transport:seek(7)", 3), ("transport:pause()", 2),
    ("transport:loop(1, 3)", 3), ("transport:loop(0, 3.5)", 3.5), ("transport.quantize = 0", 2)])
def test_an_edit_lands_on_the_next_multiple_whatever_the_transport_does(studio, meanwhile, beat):
    player = Player(studio, GATE + f"clock.run(function() clock.sync(2) {meanwhile} end)")
    player.play_to(1)
    player.type("keys:note_on(60, 1)")
    assert first_sound(player, 5) == pytest.approx(beat, abs=0.01)


def test_a_waiting_edit_runs_once_and_later_ones_see_it(studio):
    player = Player(studio, GATE)
    player.play_to(1)
    player.type('note_down("ran") amp = Vca{ gain = 0.5 } x = 1')
    with pytest.raises(reelpatch.ReelpatchError, match="gain must be"):
        player.type("x = 5 amp.gain = -1")
    player.type("x = x + 1 connect(Oscillator{}, amp, out)")
    assert player.type("x, amp.gain, transport.beats") == "2\t0.5\t1"
    assert first_sound(player, 5) == pytest.approx(4, abs=0.01)
    assert player.log_until(6) == "ran" and player.type("x") == "2"


def test_a_waiting_edit_can_be_undone_and_redone(studio):
    player = Player(studio, GATE)
    player.play_to(1)
    player.type("keys:note_on(60, 1)")
    assert player.type("undo()") == "true"
    player.play_to(5)
    assert player.type("redo()") == "true"
    assert first_sound(player, 9) == pytest.approx(8, abs=0.01)


def test_the_old_patch_plays_on_until_a_reload_lands(studio):
    patch = """transport.quantize = 4 d1("a*4", note_down)
        local function tick() note_down("t") at(clock.now() + 60 / 112.5, tick) end at(0.1, tick)"""
    player = Player(studio, patch)
    player.log_until(1.5)
    player.save('transport.quantize = 4 d1("b*4", note_down)')
    assert player.log_until(5.5) == "a t a t b b"


def test_neither_panic_nor_the_quantize_itself_waits(studio):
    player = Player(studio, GATE + 'd1("a*4", note_down)')
    player.log_until(0.5)
    player.type("transport.quantize = 1")
    player.type('d1("b*4", note_down)')
    assert player.log_until(1.5) == "b"
    player.type("transport.quantize = 16")
    player.type("panic()")
    assert player.log_until(3.5) == ""


def random_line(draw):
    name, slot, hz = draw.choice(["m1", "m2"]), draw.randint(1, 2), draw.randint(100, 900)
    return draw.choice([
        f"osc.freq = {hz}",
        f"{name} = Oscillator{{ freq = {hz}, gain = 0.05 }} connect({name}, out)",
        f'{name} = Oscillator{{ gain = 0 }} {name}:ramp("gain", 0.05, 0.7) connect({name}, out)',
        f"if {name} then {name}:remove() {name} = nil end",
        f'osc:ramp("gain", {hz / 9000}, 0.5)',
        f'osc.freq = pat("{hz} 200 300")',
        f'd{slot}(s("hh*{hz % 7 + 2}"):gain(0.6))',
        f"d{slot}(silence)", f"mute({slot})", f"unmute({slot})", "hush()",
        f'once(s("~ rim*{hz % 3 + 1}"):gain(0.6))',
        f"""clock.loop("{name}", function() keys:note_on({hz % 50 + 30}, 1) clock.sleep(0.{hz})
            keys:note_off({hz % 50 + 30}) clock.sync(1) end)""",
        'if #clock.loops() > 0 then clock.cancel(clock.loops()[1]) end', "clock.cancel_all()",
        "clock.run(function() for _ = 1, 9 do clock.sync(1.5) kick:trigger() end end)",
        f"kick.speed = {hz / 500} kick:trigger()",
        f"x = (x or 0) + {hz}",
        f"SAVE osc.gain = 0.0{hz % 3 + 7} d{slot}(s('rim*{hz % 2 + 3}'):gain(0.6))",
        f"SAVE clock.loop('{name}', function() osc.freq = {hz % 2 + 1}50 clock.sync(3) end)",
    ])


def perform(player, line, quantize=0):
    if line.startswith("SAVE"):
        player.save(f"transport.quantize = {quantize} {RACK} {line[4:]}")
    else:
        player.type(line)


STATE = """
    local parts = { osc.gain, kick.speed, x or 0, table.concat(clock.loops(), ",") }
    for _, module in ipairs{ m1 or osc, m2 or osc, out } do parts[#parts + 1] = tostring(module) end
    return table.concat(parts, "\\n") .. "\\n"
"""


def state_of(player):
    """A cable that comes back is listed last."""
    return sorted(player.type(STATE).splitlines())


@pytest.mark.parametrize("seed", SEEDS)
def test_undoing_and_redoing_everything_passes_through_the_same_states(studio, seed):
    draw = random.Random(seed)
    player, untouched = Player(studio, RACK), Player(studio, RACK)
    states = [state_of(player)]
    for step in range(25):
        perform(player, random_line(draw) + f" step = {step}")
        states.append(state_of(player))
    for state in reversed(states[:-1]):
        assert player.type("undo()") == "true" and state_of(player) == state
    for state in states[1:]:
        assert player.type("redo()") == "true" and state_of(player) == state
    for _ in states[1:]:
        player.type("undo()")
    for engine in player, untouched:
        engine.play_to(3)
    assert np.abs(player.play_to(8) - untouched.play_to(8)).max() < 1e-4


@pytest.mark.parametrize("seed", SEEDS)
def test_quantized_edits_sound_like_the_same_edits_made_on_the_beat(studio, seed):
    draw = random.Random(seed)
    early, exact = Player(studio, "transport.quantize = 2" + RACK), Player(studio, RACK)
    for beat in range(2, 20, 2):
        lines = [random_line(draw) for _ in range(draw.randint(1, 4))]
        exact.play_to(beat)
        for line, lead in zip(lines, sorted((draw.uniform(0.1, 1.9) for _ in lines), reverse=True)):
            early.play_to(beat - lead)
            perform(early, line, quantize=2)
            perform(exact, line)
    early.play_to(22)
    exact.play_to(22)
    differs = np.flatnonzero(np.abs(early.heard - exact.heard) > 1e-5)
    assert differs.size == 0, f"from beat {differs[0] / BEAT}"


@pytest.mark.parametrize("quantize", [0, 4])
def test_undoing_a_change_of_patch_goes_back_to_its_file_and_folder(studio, quantize):
    studio.write("part.lua", "return 'first'")
    studio.write("other/part.lua", "return 'other'")
    studio.write("other/patch.lua", f"transport.bpm = {BPM} who = require('part')")
    here = "io.lines('part.lua')()"
    player = Player(studio, f"transport.quantize = {quantize} who = require('part')")
    player.play_to(1)
    player.type("reload('other/patch.lua')")
    assert "other" in player.type(here)
    player.play_to(5)
    player.type("undo()")
    assert "first" in player.type(here)
    player.type("redo()")
    assert "other" in player.type(here)
    player.type("undo()")
    assert player.type("reload(), who") == "true\tfirst"


def test_a_patch_cannot_undo_its_way_into_the_folder_of_the_one_before(studio):
    studio.write("shared/patch.lua", """at(clock.now() + 0.1, function()
        undo() note_down(tostring(pcall(save, "planted.lua"))) end)""")
    player = Player(studio)
    player.type("reload('shared/patch.lua')")
    assert player.log_until(1) == "false"
    assert not studio.path("planted.lua").exists()


def test_the_unnamed_modules_of_a_paragraph_can_be_replaced_and_removed(studio):
    player = Player(studio, RACK)
    for _ in range(3):
        player.type("connect(osc, Delay{}, out)")
    player.type('echo = Delay{ name = "Delay#1", mix = 0.2 }')
    player.type('Delay{ name = "Delay#2" }:remove()')
    player.type('Delay{ name = "Delay#3" }:remove()')
    player.type("undo()")
    player.type("save('left.lua')")
    left = studio.path("left.lua").read_text()
    assert 'name = "Delay#1", mix = 0.2' in left and 'connect(osc, modules["Delay#1"])' in left
    assert "Delay#2" not in left and 'connect(modules["Delay#3"], out)' in left
