"""save() keeps all that it can, names the rest, and destroys nothing."""

import shutil

import numpy as np
import pytest

from conftest import RATE, ROOT
from engine import Player
from stage import Instance, environment, wait_for

SAVE_AT_ONCE = '\nsave("saved.lua")\n'


def render_saved(studio, name="saved.lua", seconds=1):
    result = studio.run("render", name, "-o", "again.wav", "--seconds", seconds)
    return studio.read_sound("again.wav"), result


@pytest.mark.parametrize("lua", [
    'd1(s("bd*2 [~ sn]"):every(2, fast(2)):gain(0.5 + sine * 0.4):end_("<1 0.2>"))',
    'd1(s{ "bd", "hh*2" }:off(1 / 8, function(p) return p:speed(2) end):jux(rev)) d2("cp") mute(2)',
    # Two functions on a line, alike but for one constant.
    'd1(s("hh*4"):every(2, function(p) return p:fast(2) end)'
    ':jux(function(p) return p:fast(3) end))',
    # The patch hides the built-ins that its patterns were made with.
    'local p = s("bd*4"):delay(0.5):gain(saw) '
    's, saw = 1, Noise{ gain = 0.1 } connect(saw, out) d1(p)',
    'tone = Filter{ cutoff = sine:range(300, 900) } connect(Noise{}, tone, out)',
    'd1(s("bd*2")) transport.quantize = 4 out.gain = 0.1 out:ramp("gain", 1, { beats = 2 })',
    'keys = Notes{} keys:note_on(9, 1) keys:all_off() keys:note_on(60, 0.5) '
    'connect(keys:port("velocity"), out)',
    """
    local level, n, step = Vca{}, 0, 0.1
    connect(Oscillator{}, level, out)
    local cutoff = level:port("gain")
    local Counter = {}
    Counter.__index = Counter
    function Counter:next(by)
       self.count = self.count + by
       return self.count
    end
    counter = setmetatable({ count = 0, text = "two\\nlines" }, Counter)
    counter.own = counter
    local is_odd
    local function is_even(x) return x == 0 or is_odd(x - 1) end
    function is_odd(x) return x ~= 0 and is_even(x - 1) end
    local function range(x) return x > 1 and range(x / 2) or x end
    clock.loop("steps", function()
       clock.sleep(step)
       n = n + 1 -- the word end, in a comment
       level.gain = is_even(counter.own:next(1)) and range(n) or #[[end]] / #counter.text
       connect(Lfo{ name = "wobble" }, cutoff, { amount = 0.01 * n })
    end)
    clock.loop("faster", function() clock.sleep(0.35) step = step / 2 end)
    """,
    """
    keys, tone = Notes{}, Oscillator{ gain = 0 }
    connect(keys, tone:port("gain")) connect(tone, out)
    local input = midi.open()
    input:notes(keys, { channel = 2 })
    input:map(1, tone, "freq", { from = 100, to = 200 })
    input:on("program", function(message) tone.pitch = message.value end)
    clock.loop("play", function()
       clock.sleep(0.3)
       midi.open():feed(0x91, 60, 99) midi.open():feed(0xb0, 1, 64) midi.open():feed(0xc0, 7)
    end)
    """,
], ids=["patterns", "functions", "twins", "hidden", "parameter", "master", "held",
        "closures", "midi"])
def test_what_plays_is_saved_and_saved_again(studio, lua):
    first = studio.run_patch(lua + SAVE_AT_ONCE, seconds=4)
    heard, saved = studio.read_sound("out.wav"), studio.path("saved.lua").read_text()
    assert "could not" not in first.stderr and np.abs(heard).max() > 0.01
    again = studio.render(saved + 'save("twice.lua")', seconds=4)
    assert np.abs(again - heard).max() < 1e-6, saved
    assert np.abs(render_saved(studio, "twice.lua", 4)[0] - heard).max() < 1e-6


def test_the_stored_sample_of_patterns_loops_and_routes_opens_whole(studio):
    folder = ROOT / "tests/e2e/saved/1.1"
    shutil.copytree(folder, studio.folder, dirs_exist_ok=True)
    result = studio.run_patch((folder / "set.lua").read_text() + "at(0.6, graph)", seconds=0.7)
    assert result.stderr == "" and result.stdout == (folder / "graph.txt").read_text()
    looped = studio.render((folder / "set.lua").read_text() + "hush()", "--no-limiter", seconds=0.1)
    assert np.abs(looped - studio.read_sound("set.looper.wav")[:RATE // 10])[1000:].max() < 1e-6


def test_pads_that_play_are_saved(studio):
    heard = studio.render("""
        pads = Pads{} pads:load(3, "break") pads:play_sample(3, 0.4) pads:set_speed(1.5)
        connect(pads, out)
        at(0.5, function() save("saved.lua") end)""")
    assert np.abs(render_saved(studio)[0] - heard).max() < 1e-6


LOOPED = """
    voice, looper = Noise{}, Looper{ bars = 0.25, quantize = 1, dry = 0 }
    connect(voice, looper, out)
    looper:record()"""


def test_a_loop_is_saved_beside_the_patch_and_never_over_an_earlier_one(studio):
    studio.write("takes/saved.looper.wav", "earlier")
    result = studio.run_patch(LOOPED + ' at(1, function() save("takes/saved.lua") end)', seconds=2)
    assert "takes/saved.looper-2.wav" in result.stderr
    assert studio.path("takes/saved.looper.wav").read_text() == "earlier"
    heard, again = studio.read_sound("out.wav"), render_saved(studio, "takes/saved.lua", 2)[0]
    assert np.abs(heard[RATE:]).max() > 0.1 and np.abs(again - heard)[RATE:].max() < 1e-6


def test_saving_a_loop_over_the_running_patch_reloads_cleanly(studio):
    studio.write("patch.lua", LOOPED + ' at(0.8, function() print("looped") end)')
    with Instance(studio, "play", "patch.lua", "--no-audio") as live:
        live.expect("looped")
        wait_for(lambda: live.value("looper.playing") == "true", "the loop")
        live.send('save("patch.lua")')
        live.expect("reloaded")
        assert "error" not in live.log and live.value("looper.playing") == "true"


def test_what_cannot_be_kept_is_named_and_the_rest_loads(studio):
    result = studio.run_patch("""
        walk, made = coroutine.create(print), load("return function() end")()
        take = Recorder{ file = "take.wav" } connect(Noise{}, take, out)
        clock.run(function() while true do clock.sleep(1) end end)
        at(0.5, function() save("saved.lua") end)""")
    for words in ("1 callback (patch.lua:4)", "walk", "the function at", "take's take, take.wav"):
        assert words in result.stderr and words in studio.path("saved.lua").read_text()
    assert render_saved(studio)[0].any()


def test_a_function_is_saved_as_it_runs_whatever_the_file_says_by_now(studio):
    studio.write("patch.lua", 'kept = kept or function() return "old" end')
    with Instance(studio, "play", "patch.lua", "--no-audio") as live:
        wait_for(lambda: list(studio.folder.glob("reelpatch/*")), "the socket")
        live.send("function typed() return 1 end")
        live.send("function other() return 2 end")
        studio.write("patch.lua", 'kept = kept or function() return "new" end')
        live.expect("reloaded")
        live.send('save("saved.lua")')
    saved = studio.path("saved.lua").read_text()
    assert all(words in saved for words in ('"old"', "typed() return 1", "other() return 2"))


def test_save_keeps_a_backup_of_a_lua_file_and_replaces_no_other(studio):
    source = "-- by hand\nconnect(Noise{}, out)\n"
    studio.write("song.lua", source)
    kick = studio.write_sound("kick.wav", np.ones(10)).read_bytes()
    studio.path("link.lua").symlink_to("kick.wav")
    typed = 'save("song.lua")\nsave("song.lua")\nout.gain = 0.5\nsave("song.lua")\n' \
            'save("kick.wav")\nsave("link.lua")\n'
    result = studio.run("repl", "song.lua", "--no-audio", input=typed,
                        env=environment(studio.folder))
    assert studio.path("song.backup.lua").read_text() == source
    assert "out.gain" not in studio.path("song.backup-2.lua").read_text()
    assert "out.gain" in studio.path("song.lua").read_text()
    assert len(list(studio.folder.glob("song.*"))) == 3
    assert result.stderr.count("no .lua file") == 2 and studio.path("kick.wav").read_bytes() == kick


def test_graph_shows_what_plays(studio):
    shown = studio.run_patch("""
        keys, tone = Notes{}, Filter{ cutoff = sine:range(100, 200) }
        d3(s("bd"):fast(2)) mute(3) midi.open("Keystep"):notes(keys)
        clock.loop("bass", function() clock.sync(1) end)
        at(0.01, graph)""", seconds=0.1).stdout
    for line in ('d3(s("bd"):fast(2))', "mute(3)", "tone.cutoff = sine:range(100, 200)",
                 'clock.loop("bass", <function at patch.lua:4>)',
                 'midi.open("Keystep"):notes(keys)'):
        assert line in shown.splitlines(), shown


def test_a_save_does_not_wait_for_the_bar_to_write_its_loops(studio):
    player = Player(studio, LOOPED + " transport.quantize = 64")
    player.play_to(2)
    player.type("voice.gain = 0.1")
    player.type("save('saved.lua')")
    player.play_to(2.5)
    assert player.type("undo(), voice.gain ~= 0.1") == "true\ttrue"
    assert np.abs(render_saved(studio)[0]).max() > 0.1


@pytest.mark.parametrize("line, message", [
    ("save", "error: save needs a file name"), ("save('no/set.lua')", "error: cannot write"),
    ("save('take.wav')", "error: save writes a patch")])
def test_a_slip_with_save_is_named_in_the_users_terms(studio, line, message):
    result = studio.run("repl", "--no-audio", input=line + "\n", env=environment(studio.folder))
    assert message in result.stderr.replace("stdin:1: ", "")
    assert not studio.path("take.wav").exists()


@pytest.mark.parametrize("keys, route", [
    ("keys = midi.open()", "keys:map("), ("local keys = midi.open('pad')", 'midi.open("pad")')])
def test_a_midi_input_in_a_variable_is_saved_as_its_call(studio, keys, route):
    result = studio.run_patch(keys + """
        tone = Oscillator{ gain = 0 } connect(tone, out)
        keys:map(7, tone, "gain", { to = 0.5 })
        clock.loop("a", function() clock.sleep(0.1) keys:feed(176, 7, 127) end)""" + SAVE_AT_ONCE)
    assert "could not save" not in result.stderr
    assert route in studio.path("saved.lua").read_text()
    again = render_saved(studio)[0]
    assert again.max() > 0.4 and np.array_equal(again, studio.read_sound("out.wav"))
