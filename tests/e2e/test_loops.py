"""Named loops, what a callback lets go of, and what a reload leaves alone."""

import numpy as np
import pytest

from engine import Player, reelpatch


def loop(word, name="a"):
    return f"""clock.loop("{name}", function()
        note_down("{word}1") clock.sync(1) note_down("{word}2") clock.sync(1) end)\n"""


def test_a_pass_finishes_and_the_next_has_the_new_body(studio):
    player = Player(studio, loop("x"))
    assert player.log_until(2.5) == "x1 x2 x1"
    player.save("-- a comment\n" + loop("y"))
    assert player.log_until(4.5) == "x2 y1"
    for _ in range(3):
        player.type(loop("z"))
    assert player.log_until(7.5) == "y2 z1 z2"
    assert player.type("#clock.loops()") == "1"


def test_a_loop_that_the_file_drops_ends_and_comes_back_by_undo(studio, capfd):
    player = Player(studio, loop("x") + loop("y", "b"))
    player.log_until(0.5)
    player.save(loop("y", "b") + loop("z", "c"))
    assert "added loop c; removed loop a\n" in capfd.readouterr().err
    assert player.log_until(1.5) == "z1 y2 z2"
    player.type("undo()")
    assert sorted(player.log_until(2.5).split()) == ["x2", "y1"]
    assert player.type("table.concat(clock.loops())").strip('"') == "ab"


@pytest.mark.parametrize("line, heard", [
    (loop("p"), "p1 p2"), ('clock.cancel("a")', ""), ("clock.cancel_all()", "")])
def test_the_prompt_has_the_say_over_a_loop_until_its_line_changes(studio, line, heard):
    player = Player(studio, loop("x"))
    player.play_to(0.5)
    player.type(line)
    player.save("\n\nlocal unrelated = 1\n" + loop("x"))
    player.log_until(1.5)
    assert player.log_until(3.5) == heard
    player.save(loop("y"))
    assert {"y1", "y2"} == set(player.log_until(5.5).split())


def test_cancel_all_ends_callbacks_too_and_leaves_patterns(studio):
    player = Player(studio, loop("x") + """d1("p*4", note_down)
        at(1, function() note_down("at") end)
        clock.run(function() clock.sync(2) note_down("run") end)""")
    player.log_until(0.5)
    player.type("clock.cancel_all()")
    assert player.log_until(2.5) == "p p"


def test_a_failed_body_comes_back_when_it_is_mended(studio):
    broken = 'clock.loop("a", function() clock.sync(1) error("oops") end)'
    player = Player(studio, broken)
    with pytest.raises(reelpatch.ReelpatchError, match="patch.lua:2: oops"):
        player.play_to(1.5)
    player.play_to(0.1)
    assert player.type("#clock.loops()") == "0"
    player.save(loop("x"))
    assert player.log_until(0.5) == "x1"


def test_a_body_that_came_during_a_failing_pass_runs(studio):
    player = Player(studio, 'clock.loop("a", function() clock.sync(1) error("oops") end)')
    player.play_to(0.5)
    player.save(loop("x"))
    with pytest.raises(reelpatch.ReelpatchError):
        player.play_to(1.5)
    assert player.log_until(0.6) == "x1"


def test_a_save_leaves_what_a_loop_has_set(studio):
    patch = """osc = Oscillator{ freq = 100 }
        clock.loop("a", function() osc.freq = 300; d1("p*4", note_down); clock.sync(64) end)"""
    player = Player(studio, patch)
    player.log_until(0.5)
    player.save("-- a comment\n" + patch)
    assert player.log_until(2.5) == "p p" and player.type("osc.freq") == "300"
    player.save("")
    assert player.log_until(4.5) == ""


@pytest.mark.parametrize("lua, message", [
    ('clock.loop("a", function() end)', "patch.lua:1: the loop 'a' never waited"),
    ('clock.loop("a", function() clock.sleep(0) end)', "never waited"),
    ('clock.loop(function() end)', "needs a name and a function"),
    ('clock.loop("a", function() clock.sleep(1e-9) end)', "too short"),
    ("clock.run(function() while true do clock.sleep(1e-9) end end)", "too short"),
    ("local function again() at(clock.now() + 1e-9, again) end again()", "too short"),
    *[(lua, "decimal comma") for lua in [
        "clock.run(function() clock.sleep(0,25) end)", "clock.run(function() clock.sync(0,5) end)",
        "setcps(0,5)", "at(0,5, print)", "transport:seek(1,5)", "transport:loop(0,5, 4)",
        "Notes{}:note_on(60, 0,5)", "Notes{}:play(60,5)", "Notes{}:play(60, { seconds = 0,5 })",
        "Vca{ gain = 0,5 }", "connect(Vca{}, out, { amount = 0,5 })", 'out:ramp("gain", 0,5, 2)',
        'out:ramp("gain", 0, 1,5)', "Sampler{}:play{ s = 'bd', gain = 0,5 }",
        "Pads{}:set_speed(1,5)",
        "s('bd'):gain(0,5)", "s('bd'):fast(1,5)", "fast(1,5)", "fast(1,5, s('bd'))", "run(1,5)",
        "sine:range(0,5, 1)"]]])
def test_a_mistake_about_time_or_a_comma_is_named(studio, lua, message):
    assert message in studio.refuse(lua)


def test_brief_waits_and_harmless_arguments_are_still_taken(studio):
    assert studio.run_patch("""
        Envelope{}:gate_on(60); setcps(0.5, "unused")
        clock.run(function()
            for _ = 1, 500 do clock.sleep(1e-12) clock.sleep(0.001) clock.sleep(0) end
            clock.sync(1, 0) print("done")
        end)""", seconds=2).stdout == "done\n"


HOLDERS = [
    ('m = Notes{} connect(m:port("gate"), out)', "m:note_on(60, 1)"),
    ("m = Envelope{ attack = 0, sustain = 1, release = 0 } connect(m, out)", "m:gate_on()")]


@pytest.mark.parametrize("rack, press", HOLDERS)
@pytest.mark.parametrize("start", ["id = clock.run(%s)", 'id = "a" clock.loop(id, %s)'])
@pytest.mark.parametrize("end", ["clock.cancel(id)", "clock.cancel_all()", "undo", "error", "save"])
def test_a_callback_that_is_cut_short_lets_go(studio, rack, press, start, end):
    code = start % f"function() {press} clock.sync(1) error('oops') end"
    player = Player(studio, f"{rack}\n{code if end != 'undo' else ''}")
    if end == "undo":
        player.type(code)
    assert player.play_to(0.5)[-1] > 0.5
    if end == "save":
        player.save(rack)
    elif end == "error":
        with pytest.raises(reelpatch.ReelpatchError):
            player.play_to(1.5)
    else:
        player.type(end.replace("undo", "undo()"))
    assert np.abs(player.play_to(0.9)[-100:]).max() < 1e-3


@pytest.mark.parametrize("rack, press", HOLDERS)
def test_a_callback_that_returns_or_starts_again_keeps_its_note(studio, rack, press):
    holding = f"{rack} clock.run(function() {press} clock.sync(64) end)"
    player = Player(studio, holding)
    player.play_to(0.5)
    player.save("-- a comment\n" + holding)
    assert player.play_to(1)[-1] > 0.5
    player.type(f"clock.run(function() {press} clock.sleep(0.01) end)")
    player.play_to(1.5)
    player.save(rack)
    assert player.play_to(2)[-1] > 0.5


PATTERN = """
    local function shout(value) return value .. suffix end
    local function part(words) return pat(words):every(2, rev):fmap(shout) end
    d1(part("a*4"), note_down)
"""


@pytest.mark.parametrize("line, heard", [
    ('d1("p*4", note_down)', "p"), ("hush()", ""), ("d1(silence)", ""), ("mute(1)", "")])
def test_the_prompt_has_the_say_over_a_slot_until_its_line_changes(studio, capfd, line, heard):
    player = Player(studio, 'local suffix = "!"' + PATTERN)
    assert player.log_until(0.5) == "a!"
    player.type(line)
    player.save('\n\nlocal other, suffix = 1, "!"\n' + PATTERN.replace("\n", " -- moved\n\n"))
    assert player.log_until(1.5) == heard and "d1" not in capfd.readouterr().err
    player.save('local suffix = "?"' + PATTERN + "unmute(1)")
    assert player.log_until(2.5) == "a?" and "changed d1" in capfd.readouterr().err


def test_a_files_mute_and_hush_count_only_when_they_are_new(studio):
    patch = 'hush() d1("a*4", note_down) mute(1)'
    player = Player(studio, patch)
    player.type('unmute(1) d2("b*4", note_down)')
    player.save("\n" + patch)
    assert sorted(player.log_until(0.5).split()) == ["a", "b"]


@pytest.mark.parametrize("line, value", [
    ('osc.freq = pat("700")', "700"), ("osc.freq = 800", "800"), ("hush()", "200")])
def test_the_prompt_has_the_say_over_a_pattern_on_a_parameter(studio, line, value):
    patch = 'osc = Oscillator{ freq = pat("200 300 400 500") }'
    player = Player(studio, patch)
    player.play_to(0.5)
    player.type(line)
    player.play_to(1.5)
    player.save("\n" + patch)
    player.play_to(2.5)
    assert player.type("osc.freq") == value
    player.save(patch.replace("500", "550"))
    player.play_to(3.5)
    assert player.type("osc.freq") == "550"
    player.save("osc = Oscillator{}")
    player.play_to(4.5)
    assert player.type("osc.freq == Oscillator{}.freq") == "true"


def test_a_new_value_in_the_file_ends_the_prompts_pattern(studio):
    player = Player(studio, "osc = Oscillator{} osc.freq = 100")
    player.type('osc.freq = pat("200 300 400 500")')
    player.save("\nosc = Oscillator{} osc.freq = 100")
    player.play_to(1.5)
    assert player.type("osc.freq") == "300"
    player.save("osc = Oscillator{ freq = 150 }")
    player.play_to(2.5)
    assert player.type("osc.freq") == "150"


HANDED_ON = [
    "{on} at(clock.now() + 1, function() {off} end)",
    "{on} at(clock.now() + 0.01, function() clock.run(function() clock.sleep(1) {off} end) end)",
    "at(clock.now(), function() {on} end) at(clock.now() + 1, function() {off} end)",
]


@pytest.mark.parametrize("body", HANDED_ON)
@pytest.mark.parametrize("start", ["clock.run(%s)", "at(0.01, %s)"])
@pytest.mark.parametrize("end", ["save", "clock.cancel_all()", "undo()"])
def test_a_note_is_let_go_with_the_callback_that_was_to_end_it(studio, body, start, end):
    rack, press = HOLDERS[0]
    code = start % f"function() {body.format(on=press, off='m:note_off(60)')} end"
    player = Player(studio, f"{rack}\n{code if end != 'undo()' else ''}")
    if end == "undo()":
        player.type(code)
    assert player.play_to(0.5)[-1] > 0.5
    if end == "save":
        player.save(rack)
    else:
        player.type(end)
    assert player.play_to(0.9)[-1] == 0


def test_a_note_stays_once_all_that_its_callback_started_has_returned(studio):
    rack, press = HOLDERS[0]
    player = Player(studio, f"{rack} clock.run(function() {press} at(0.1, function() end) end)")
    player.play_to(0.5)
    player.save(rack)
    assert player.play_to(0.9)[-1] > 0.5


@pytest.mark.parametrize("quantize", [0, 1])
def test_undo_ends_a_callback_that_keeps_setting_itself_again(studio, quantize):
    player = Player(studio, f"transport.quantize = {quantize}")
    player.type("function tick() note_down('t') at(clock.now() + 0.1, tick) end tick()")
    assert "t t t" in player.log_until(2)
    player.type("undo()")
    assert player.log_until(3) == ""
    player.type("redo()")
    player.type("clock.cancel_all()")
    player.log_until(4.5)
    assert player.log_until(5) == ""


@pytest.mark.parametrize("body, message", [
    ("", "patch.lua:2: the loop 'a' never waited"),
    ("clock.sync(4) clock.sync(4) tone.cutof = 1", "patch.lua:2: Filter has no")])
def test_check_tries_the_first_pass_of_a_loop(studio, body, message):
    studio.write("patch.lua", f"tone = Filter{{}}\nclock.loop('a', function() {body} end)")
    assert message in studio.run("check", "patch.lua", status=1).stderr


def test_check_writes_nothing_as_it_tries_loops_and_gives_up_on_a_long_one(studio):
    studio.write("patch.lua", """
        looper = Looper{ bars = 0.25 } looper:record()
        connect(Oscillator{}, looper, Recorder{ file = "take.wav" }, out)
        clock.loop("a", function() clock.sleep(1) save("b.lua") clock.sleep(1e6) end)""")
    assert "is fine" in studio.run("check", "patch.lua").stderr
    assert [path.name for path in studio.folder.iterdir()] == ["patch.lua"]


def test_a_new_route_does_not_change_a_loop_that_uses_its_input(studio):
    patch = """local keys = midi.open()
        clock.loop("a", function() clock.sync(1) keys:feed(248) note_down("file") end)"""
    player = Player(studio, patch)
    player.type("clock.loop('a', function() clock.sync(1) note_down('prompt') end)")
    player.type("midi.open():map(7, out, 'gain')")
    player.log_until(2.5)
    player.save(patch)
    assert player.log_until(4.5) == "prompt prompt"
