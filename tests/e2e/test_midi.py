"""MIDI: the routes offline, to the frame."""

import numpy as np
import pytest

from conftest import RATE
from stage import Instance

KEYS = """
keys = midi.open()
local function send(time, ...)
    local bytes = { ... }
    at(time, function() keys:feed(table.unpack(bytes)) end)
end
"""


def level_at(samples, hz):
    return 2 * abs(np.mean(samples * np.exp(2j * np.pi * hz * np.arange(len(samples)) / RATE)))


def test_sixteen_notes_sound_on_one_cable_and_the_pedal_holds_them(studio):
    out = studio.render(KEYS + """
        notes = Notes{ voices = 16 }
        keys:notes(notes, { channel = 2 })
        connect(notes:port("gate"), out)
        for i = 0, 15 do send(0.1, 0x91, 48 + i, 100); send(0.3, 0x91, 48 + i, 0) end
        send(0.05, 0x90, 20, 100); send(0.2, 0xb1, 64, 127); send(0.5, 0xb1, 64, 0)
    """, "--channels", 16)
    assert (out[4800:24000] == 1).all() and not out[:4800].any() and not out[24000:].any()


def test_notes_give_frequency_and_velocity(studio):
    out = studio.render(KEYS + """
        notes, osc, amp = Notes{}, Oscillator{ freq = 0 }, Vca{ gain = 0 }
        connect(notes:port("frequency"), osc:port("freq"))
        connect(notes:port("velocity"), amp:port("gain"))
        connect(osc, amp, out); keys:notes(notes); send(0, 0x90, 81, 64)""")
    assert level_at(out[:, 0], 880) == pytest.approx(64 / 127, abs=1e-3)


def test_notes_play_pads_and_a_sampler(studio):
    studio.write_sound("tone.wav", 0.5 * np.sin(2 * np.pi * 500 * np.arange(2 * RATE) / RATE))
    out = studio.render(KEYS + """
        pads, sampler = Pads{}, Sampler{ samples = "." }
        pads:load(1, "tone.wav"); connect(pads, out); connect(sampler, out)
        keys:notes(pads, { channel = 10 }); keys:notes(sampler, { channel = 1, s = "tone" })
        send(0, 0x99, 37, 127); send(0.5, 0x89, 37, 0); send(0, 0x99, 1, 127)
        send(0, 0x90, 72, 127)
    """)[:, 0]
    assert level_at(out[:24000], 500) == pytest.approx(0.5, abs=1e-3)
    assert level_at(out[28800:], 500) < 1e-3
    assert level_at(out[28800:], 1000) == pytest.approx(0.5 * 0.4 * 0.5 ** 0.5, abs=1e-3)


def test_controllers_move_any_parameter_and_handlers_hear_them(studio):
    result = studio.run_patch(KEYS + """
        tone = Filter{}
        keys:map(74, tone, "cutoff", { from = 100, to = 10000, exponential = true })
        keys:map(74, tone, "bypass"); keys:map(1, tone, "mode")
        keys:on("pitch_bend", function(message) print(message.channel, message.value) end)
        send(0.1, 0xb0, 74, 100); send(0.1, 0xb0, 1, 0); send(0.2, 0xe3, 0, 0)
        at(0.3, function() print(math.floor(tone.cutoff), tone.bypass, tone.mode) end)""")
    cutoff = int(100 * 100 ** (100 / 127))
    assert result.stdout.split() == ["4", "-8192", str(cutoff), "true", "lowpass"]


def test_a_reload_replaces_the_routes(studio):
    studio.write("second.lua",
                 KEYS + "keys:on('any', function() print('new') end); send(0.6, 0xfa)")
    result = studio.run_patch(KEYS + """
        keys:on("any", function() print("old") end); send(0.1, 0xfa)
        at(0.5, function() reload("second.lua") end)""")
    assert result.stdout.split() == ["old", "new"]


def test_a_route_of_the_file_replaces_its_like_from_the_prompt(studio):
    patch = "tone, keys = Filter{ q = 1 }, midi.open()\n"
    studio.write("first.lua", patch)
    studio.write("second.lua", patch + "keys:map(1, tone, 'q', { from = 1, to = 2 })")
    with Instance(studio, "repl", "first.lua", "--no-audio") as live:
        print("keys:map(3, tone, 'q', { from = 1, to = 9 })\n"
              "reload('second.lua')\n"
              "at(clock.now() + 0.01, function() keys:feed(0xb0, 3, 127) end) "
              "at(clock.now() + 0.02, function() print('q is ' .. tone.q) end)",
              file=live.process.stdin, flush=True)
        live.expect("q is")
        assert "q is 1" in live.log


GATES = KEYS + """
    notes = Notes{ voices = 2 }
    connect(notes:port("gate"), out)
    send(0.1, 0xb0, 64, 127); send(0.1, 0x90, 60, 100); send(0.1, 0x90, 64, 100)
    send(0.2, 0x80, 60, 0); send(0.6, 0x80, 64, 0); send(0.7, 0xb0, 64, 0)
"""


@pytest.mark.parametrize("second, change, seconds", [
    ("keys:notes(notes)", "reload('second.lua')", 0.7),
    ("keys:notes(notes", "reload('second.lua')", 0.7),
    ("", "reload('second.lua')", 0.5),
    ("", "keys:clear()", 0.5),
])
def test_no_note_sticks_when_its_route_is_replaced_or_ended(studio, second, change, seconds):
    studio.write("second.lua", GATES + second)
    out = studio.render(GATES + f"keys:notes(notes); at(0.5, function() {change} end)")
    end = round(seconds * RATE)
    assert (out[4800:end] == 1).all() and not out[end:].any()


def test_a_jittery_clock_drives_the_transport(studio):
    result = studio.run_patch(KEYS + """
        keys:sync(); send(0.9, 0xfa)
        for tick = 0, 24 * 100 do send(1 + tick / 60 + 0.005 * (math.random() - 0.5), 0xf8) end
        at(39, function() print(transport.bpm, transport.beats) end)
        send(40, 0xfc); send(40.1, 0xf2, 16, 0)
        at(41, function() print(transport.beats) end)""", seconds=42)
    bpm, beats, cued = map(float, result.stdout.split())
    assert bpm == pytest.approx(150, abs=0.3) and beats == pytest.approx(95, abs=0.005)
    assert cued == 4


@pytest.mark.parametrize("call, words", [
    ("keys:map(74, Filter{}, 'cutof')", "did you mean 'cutoff'"),
    ("keys:map(128, Filter{}, 'q')", "0 to 127"),
    ("keys:notes(Filter{})", "Notes, Pads or Sampler"),
    ("keys:notes(Notes{}, { chanel = 1 })", "did you mean 'channel'"),
    ("keys:notes(Notes{}, { bend = -1 })", "0 to 96 semitones"),
    ("keys:notes(Sampler{})", "a Sampler needs a sound"),
    ("keys:notes(Sampler{}, { s = { {} } })", "a list of sounds' names"),
    ("keys:feed(0x90, 60.5)", "whole numbers from 0 to 255, not 60.5"),
    ("keys:feed('note_on')", "whole numbers from 0 to 255, not note_on"),
    ("keys:on('noteon', print)", "did you mean 'note_on'"),
])
def test_mistakes(studio, call, words):
    message = studio.refuse("keys = midi.open()\n" + call)
    assert "patch.lua:2: " in message and words in message


def test_a_missing_port_is_only_a_warning(studio):
    studio.write("patch.lua", "midi.open('no such keyboard'):sync()")
    with Instance(studio, "play", "patch.lua", "--no-audio", "--seconds", 0.1) as player:
        player.finish()
        assert "warning: there is no MIDI port 'no such keyboard'" in player.log
