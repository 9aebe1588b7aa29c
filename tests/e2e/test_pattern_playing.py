"""Patterns on the transport. A Notes gate shows the frame on which each event lands."""

import os

import numpy as np
import pytest

from conftest import RATE

# At 120 BPM a cycle is two seconds.
GATE = "notes = Notes{} connect(notes, out)\n"
QUARTERS = 'note("c*4"):legato(0.01)'


def onsets(studio, lua, seconds):
    gate = studio.render(GATE + lua, seconds=seconds)[:, 0]
    return np.flatnonzero(np.diff(gate > 0.5, prepend=False) & (gate > 0.5)).tolist()


def frames(*seconds):
    return [round(time * RATE) for time in seconds]


def heard(studio, lua, seconds):
    """What a function target is given, as seconds of the transport and value."""
    listener = 'function hear(value) print(("%g:%s"):format(transport.seconds, value)) end\n'
    return studio.run_patch(listener + lua, seconds=seconds).stdout.split()


def test_events_land_on_their_frames_without_drift(studio):
    found = onsets(studio, 'transport.bpm = 1337 d1(note("c*7"):legato(0.1), notes)', 20)
    step = RATE * 240 / 1337 / 7
    assert found == [int(i * step + 0.5) for i in range(780)]


@pytest.mark.parametrize("lua, expected", [
    ("at(0.75, function() transport.bpm = 240 end)", [0, 0.5, 0.875, 1.125, 1.375, 1.625, 1.875]),
    ("at(0.6, transport.pause) at(1.3, transport.play)", [0, 0.5, 1.7]),
    ("at(0.6, function() transport:seek(100.5) end)", [0, 0.5, 0.85, 1.35, 1.85]),
    ("at(0.6, transport.stop) at(1.2, transport.play)", [0, 0.5, 1.2, 1.7]),
    ("transport:loop(0, 1.5)", [0, 0.5, 0.75, 1.25, 1.5]),
    ("at(1, hush)", [0, 0.5]),
    ("at(0.6, function() d1(silence) end)", [0, 0.5]),
    ("at(0.4, function() mute(1) end) at(1.1, function() unmute(1) end)", [0, 1.5]),
    ("at(0.4, function() solo(2) end) at(1.1, function() unsolo(2) end)", [0, 1.5]),
    ("at(0.1, function() hush() once(note('c*2'):fast(2):legato(0.1), notes) end)",
     [0, 0.1, 0.6, 1.1, 1.6]),
])
def test_a_pattern_follows_the_transport(studio, lua, expected):
    assert onsets(studio, f"d1({QUARTERS}, notes) {lua}", 2) == frames(*expected)


def test_a_loop_of_no_whole_number_of_frames_plays_its_first_beat_once(studio):
    found = onsets(studio, f"transport.bpm = 1337 transport:loop(0, 1) d1({QUARTERS}, notes)", 2)
    assert found == [int(i * RATE * 60 / 1337 + 0.5) for i in range(45)]


def test_nudge_moves_events_by_seconds(studio):
    found = onsets(studio, f'd1({QUARTERS}:nudge("0 0.02 -0.03 0"), notes)', 2)
    assert found == frames(0, 0.52, 0.97, 1.5)


@pytest.mark.parametrize("when", [
    "at(1, replace)",
    "at(0.8, replace)",
    "clock.run(function() clock.sync(1) clock.sleep(0.4) clock.sync(1) replace() end)",
])
def test_a_new_pattern_takes_over_on_the_beat(studio, when):
    lua = f'd1("a*4", hear) function replace() d1("b c d e", hear) end {when}'
    assert heard(studio, lua, 2) == ["0:a", "0.5:a", "1:d", "1.5:e"]


def test_a_pattern_that_replaces_itself_plays_each_event_once(studio):
    lua = 'function again(value) hear(value) d1("a b c d", again) end d1("a b c d", again)'
    assert heard(studio, lua, 2) == ["0:a", "0.5:b", "1:c", "1.5:d"]


@pytest.mark.parametrize("next_patch, expected", [
    ('d1("a b c d", hear)', "0:a 0.5:b 1:c 1.5:d"),
    ('d2("w x y z", hear)', "0:a 0.5:b 1:y 1.5:z"),
    ('d1("w x y z", hear) error("no")', "0:a 0.5:b 1:c 1.5:d"),
])
def test_a_reload_neither_doubles_nor_loses_an_event(studio, next_patch, expected):
    studio.write("next.lua", next_patch)
    lua = 'd1("a b c d", hear) at(1, function() reload("next.lua") end)'
    assert heard(studio, lua, 2) == expected.split()


def test_undo_brings_a_pattern_back(studio):
    studio.write("next.lua", 'd1("x*4", hear) at(2.2, undo)')
    lua = 'd1("a b c d", hear) at(0.2, function() reload("next.lua") end)'
    assert heard(studio, lua, 3.2) == "0:a 0.5:x 1:x 1.5:x 2:x 2.5:b 3:c".split()


def test_notes_get_pitch_length_and_velocity(studio):
    lua = """notes = Notes{ voices = 2 } connect(notes:port("%s"), out)
             d1(note("[a4, a] ~"):legato(0.25):velocity(0.5), notes)"""
    frequency, gate, velocity = (studio.render(lua % port, "--no-limiter")
                                 for port in ("frequency", "gate", "velocity"))
    assert frequency[0] == pytest.approx([220, 440])
    assert gate.sum(axis=0).tolist() == [RATE / 4] * 2
    assert velocity[0].tolist() == [0.5, 0.5]


def test_a_pattern_drives_a_parameter_until_it_is_assigned(studio):
    lua = """tone = Filter{ cutoff = pat("300 900"), mode = pat("<notch highpass>") }
             for _, time in ipairs{ 0.9, 1.1, 2.1, 3.1 } do
                at(time, function() print(tone.cutoff, tone.mode) end)
             end
             at(2.5, function() tone.cutoff = 50 end)
             print(tone.cutoff)"""
    printed = studio.run_patch(lua, seconds=3.2).stdout.split()
    assert printed == "300 300 notch 900 notch 300 highpass 50 highpass".split()


def test_a_signal_moves_a_parameter_smoothly(studio):
    level = studio.render("""notes = Notes{} notes:note_on(60, 1) level = Vca{}
                             connect(notes, level, out) level.gain = tri""", seconds=2)[:, 0]
    time = np.arange(len(level)) / RATE
    assert np.abs(level - (1 - np.abs(time - 1))).max() < 0.03
    assert np.abs(np.diff(level)).max() < 3 / RATE


def test_removing_a_module_ends_its_patterns(studio):
    lua = f"d1({QUARTERS}, notes) notes.transpose = sine at(0.7, function() notes:remove() end)"
    assert onsets(studio, lua, 2) == frames(0, 0.5)


def test_a_late_error_names_the_line_that_started_the_pattern(studio):
    refusal = studio.refuse('tone = Filter{}\ntone.cutoff = pat("<300 -5>")', seconds=3)
    assert "patch.lua:2: " in refusal and "cutoff" in refusal
    refusal = studio.refuse('\n\nd1("<a a [a*999]*999>", function() end)', seconds=5)
    assert "patch.lua:3: the pattern is too dense" in refusal


@pytest.fixture
def level(studio):
    studio.write_sound("sounds/level/0.wav", np.full(2 * RATE, 0.5))
    return ("--samples", "sounds")


def test_the_default_sampler_gets_each_event_with_its_length(studio, level):
    sound = studio.render('transport.cps = 2 d1(s("level ~ level ~"):clip(0.5))', *level)[:, 0]
    edges = np.flatnonzero(np.diff(sound > 0, prepend=False))
    assert edges[::2].tolist() == frames(0, 0.25, 0.5, 0.75)
    assert edges[1::2] - edges[::2] == pytest.approx([RATE / 16] * 4, abs=1)


def test_each_slot_has_its_own_orbit(studio, level):
    lua = """drums = Sampler{} connect(drums:port("orbit1"), out)
             d1("level ~", drums) d2("~ level", drums)"""
    sound = studio.render(lua, *level, seconds=1.5)[:, 0]
    assert np.flatnonzero(sound)[0] == RATE


def test_sounds_ring_through_a_reload_and_end_at_panic(studio, level):
    studio.write("next.lua", "at(0.5, panic)")
    sound = studio.render('d1("level") at(0.2, function() reload("next.lua") end)', *level)[:, 0]
    assert np.ptp(sound[100:RATE // 2]) < 1e-6 < sound[100]
    assert not sound[int(0.6 * RATE):].any()


def test_a_stall_ends_in_no_burst(studio):
    studio.write("patch.lua", """
        d1("a*40", function() print(transport.seconds) end)
        at(0.2, function()
           while status().seconds < 1.2 do end
        end)""")
    environment = {**os.environ, "XDG_RUNTIME_DIR": str(studio.folder)}
    played = studio.run("play", "patch.lua", "--no-audio", "--seconds", 2, env=environment).stdout
    times = [float(time) for time in played.split()]
    assert times[0] == 0 and times[-1] > 1.2
    assert not [time for time in times if 0.2 <= time < 1.05]


def test_a_pattern_from_the_prompt_outlives_a_reload(studio):
    studio.write("patch.lua", 'd1("old*40", print)')
    studio.write("next.lua", "")
    lines = """d2("typed*40", print)
               reload("next.lua")
               print("reloaded") since = status().seconds
               while status().seconds < since + 0.3 do end
               pat("a [b c]")
               """
    environment = {**os.environ, "XDG_RUNTIME_DIR": str(studio.folder)}
    printed = studio.run("repl", "patch.lua", "--no-audio", input=lines, env=environment).stdout
    afterwards = printed.split("reloaded\n")[1]
    assert "typed" in afterwards and "old" not in afterwards
    assert "0 to 1/2: a\n1/2 to 3/4: b\n3/4 to 1: c" in afterwards


def test_a_parameter_pattern_of_the_file_replaces_one_from_the_prompt(studio):
    studio.write("patch.lua", "tone = Filter{}")
    studio.write("next.lua", 'tone = Filter{ q = pat("2/100") }')
    lines = """tone.q = pat("9*64")
               reload("next.lua")
               since = status().seconds while status().seconds < since + 0.3 do end
               tone.q
               """
    environment = {**os.environ, "XDG_RUNTIME_DIR": str(studio.folder)}
    printed = studio.run("repl", "patch.lua", "--no-audio", input=lines, env=environment).stdout
    assert printed.split() == ["true", "2"]


def test_the_later_of_two_parameter_patterns_on_one_frame_wins(studio):
    assert studio.run_patch("""
        tone = Filter{}
        at(0.1, function() tone.q = pat("9*64"); tone = Filter{ q = pat("2/100") } end)
        at(0.5, function() print(tone.q) end)""").stdout == "2\n"
