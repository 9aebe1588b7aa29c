"""What MIDI 1.0 and MPE ask of a receiver, heard on the modules that keys play."""

import numpy as np
import pytest

from conftest import RATE
from test_midi import KEYS, level_at

STEP = RATE // 10
ON, OFF, KEY_PRESSURE, CONTROL, PRESSURE, BEND = 0x90, 0x80, 0xa0, 0xb0, 0xd0, 0xe0
KEY, UP = (ON, 60, 100), (OFF, 60, 0)
PEDAL, NO_PEDAL = (CONTROL, 64, 127), (CONTROL, 64, 0)
ZONE = [(CONTROL, 101, 0), (CONTROL, 100, 6), (CONTROL, 6, 3)]


def sent(steps):
    """A step every tenth of a second: a message, a list of them, or Lua."""
    lines = []
    for i, step in enumerate(steps):
        if isinstance(step, str):
            lines.append(f"at({i / 10}, function() {step} end)")
            continue
        for message in step if isinstance(step, list) else [step]:
            lines.append(f"send({i / 10}, {', '.join(map(str, message))})")
    return "\n".join(lines)


def voices_after(studio, steps, port, route="keys:notes(notes)"):
    """What two voices put out at the end of each step."""
    out = studio.render(KEYS + f"""
        notes = Notes{{ voices = 2 }}
        connect(notes:port("{port}"), out)
        {route}
    """ + sent(steps), "--no-limiter", seconds=len(steps) / 10)
    return out[STEP - 1::STEP]


def semitones_after(studio, steps, **options):
    return 69 + 12 * np.log2(voices_after(studio, steps, "frequency", **options) / 440)


@pytest.mark.parametrize("steps, gates", [
    ([KEY, (ON + 1, 60, 100), (OFF + 1, 60, 0), UP], [1, 2, 1, 0]),
    ([KEY, (CONTROL + 1, 64, 127), UP], [1, 1, 0]),
    ([KEY, PEDAL, UP, (CONTROL, 123, 0), NO_PEDAL], [1, 1, 1, 1, 0]),
    ([KEY, PEDAL, UP, KEY, NO_PEDAL, UP], [1, 1, 1, 1, 1, 0]),
    ([KEY, PEDAL, UP, (CONTROL, 121, 0), KEY, UP], [1, 1, 1, 0, 1, 0]),
    ([KEY, (CONTROL, 121, 0), (CONTROL, 122, 0)], [1, 1, 1]),
    ([KEY, PEDAL, (CONTROL + 1, 120, 0), (CONTROL, 120, 0)], [1, 1, 1, 0]),
    *[([KEY, (CONTROL + 1, mode, 0), (CONTROL, mode, 0)], [1, 1, 0]) for mode in range(123, 128)],
    ([(CONTROL, 126, 1), KEY, (ON, 64, 1), (CONTROL, 127, 0), KEY, (ON, 64, 1)],
     [0, 1, 1, 0, 1, 2]),
    ([KEY, (CONTROL, 66, 127), (ON, 64, 1), (CONTROL, 66, 100), [UP, (ON, 64, 0)],
      (CONTROL, 66, 0)], [1, 1, 2, 2, 1, 0]),
    ([KEY, PEDAL, (0xff,), KEY, UP], [1, 1, 0, 1, 0]),
    ([KEY, PEDAL, "panic()", KEY, UP], [1, 1, 0, 1, 0]),
    (["notes:note_on(60, 1)", KEY, UP, (CONTROL, 120, 0)], [1, 2, 1, 1]),
    ([ZONE, (ON + 1, 60, 1), PEDAL, (OFF + 1, 60, 0), NO_PEDAL], [0, 1, 1, 1, 0]),
    ([[KEY, UP] * 3000 + [KEY], UP], [1, 0]),
    ([[(ON + c, key, 1) for c in range(16) for key in range(128)],
      [(OFF + c, key, 0) for c in range(16) for key in range(128)]], [2, 0]),
])
def test_keys_pedals_and_modes(studio, steps, gates):
    assert list(voices_after(studio, steps, "gate").sum(axis=1)) == gates


def test_bend_has_the_range_of_the_route_or_of_the_keyboard(studio):
    rpn = [(CONTROL, 101, 0), (CONTROL, 100, 0), (CONTROL, 6, 7), (CONTROL, 38, 50)]
    other = [(CONTROL, 99, 0), (CONTROL, 98, 0), (CONTROL, 6, 24)]
    steps = [KEY, (BEND, 0, 0), (BEND + 1, 0, 64), rpn, other, [UP, (ON, 72, 1)],
             (CONTROL, 121, 0)]
    heard = semitones_after(studio, steps)
    assert heard[:5, 0] == pytest.approx([60, 58, 58, 52.5, 52.5], abs=1e-4)
    assert heard[5:, 1] == pytest.approx([64.5, 72], abs=1e-4)


@pytest.mark.parametrize("route, pitch", [
    ("keys:notes(notes, { bend = 12 })", 48),
    ("keys:notes(notes, { bend = 0 })", 60),
    ("keys:notes(notes) keys:on('pitch_bend', function() notes.transpose = -3 end)", 57),
    ("keys:notes(notes, { bend = 2 }) keys:on('pitch_bend', function() end)", 58),
])
def test_a_patch_that_bends_by_itself_is_not_bent_twice(studio, route, pitch):
    assert semitones_after(studio, [KEY, (BEND, 0, 0)], route=route)[1, 0] == pytest.approx(pitch)


def test_mpe_bends_each_note_and_the_manager_bends_all(studio):
    steps = [ZONE + [(BEND + 1, 0, 80), (ON + 1, 60, 1), (ON + 2, 60, 1)], (BEND + 2, 0, 32),
             (BEND, 0, 0), [(OFF + 1, 60, 0), (BEND + 1, 0, 64)]]
    heard = semitones_after(studio, steps, route="keys:notes(notes, { channel = 1 })")
    assert heard == pytest.approx(np.array([[72, 60], [72, 36], [70, 34], [70, 34]]), abs=1e-4)


def test_pressure_is_by_channel_or_by_key(studio):
    steps = [[KEY, (ON, 64, 1)], (PRESSURE, 127), (KEY_PRESSURE, 64, 0), (PRESSURE + 1, 0),
             (CONTROL, 121, 0)]
    assert voices_after(studio, steps, "pressure").tolist() == [
        [0, 0], [1, 1], [1, 0], [1, 0], [0, 0]]


@pytest.mark.parametrize("module", ["Sampler{ samples = '.' }", "Pads{}; m:load(24, 'tone.wav')"])
@pytest.mark.parametrize("ending", [(CONTROL, 120, 0), "panic()"])
def test_players_are_silenced_without_a_click(studio, module, ending):
    studio.write_sound("tone.wav", 0.5 * np.sin(2 * np.pi * 52 * np.arange(RATE) / RATE))
    out = studio.render(KEYS + f"m = {module}; connect(m, out); keys:notes(m, {{ s = 'tone' }})\n"
                        + sent([KEY, (CONTROL + 1, 120, 0), ending]))
    assert abs(out[STEP:2 * STEP]).max() > 0.1 and not out[2 * STEP + RATE // 50:].any()
    assert abs(np.diff(out, axis=0)).max() < 0.01


@pytest.mark.parametrize("sound", ["bd", "sn:1", "saw"])
def test_a_key_sounds_like_the_event_that_it_stands_for(studio, sound):
    keys = [(0.01, 67, 100), (0.0213, 67, 30), (0.5, 41, 127), (1.3, 67, 64)]
    start = KEYS + "m = Sampler{}; connect(m, out)\n"
    played = studio.render(start + f"keys:notes(m, {{ s = '{sound}' }})" + "".join(
        f"send({time}, {ON}, {key}, {velocity})" for time, key, velocity in keys), seconds=1.5)
    called = studio.render(start + "".join(
        f"at({time}, function() m:play{{ s = '{sound}', note = {key - 60}, "
        f"gain = {(velocity / 127) ** 0.25} }} end) " for time, key, velocity in keys), seconds=1.5)
    assert abs(called).max() > 0.05 and abs(played - called).max() < 1e-6


def test_keys_find_a_sound_that_comes_after_their_route(studio):
    studio.path("later").mkdir()
    studio.write_sound("later/tone.wav", 0.5 * np.sin(2 * np.pi * 500 * np.arange(RATE) / RATE))
    out = studio.render(KEYS + """
        m = Sampler{}; connect(m, out); keys:notes(m, { s = "tone" })
        at(0.1, function() samples("later") end); send(1.2, 0x90, 60, 127)""", seconds=1.5)
    assert level_at(out[-STEP:, 0], 500) == pytest.approx(0.5 * 0.4 * 0.5 ** 0.5, abs=1e-3)


def test_a_controller_takes_a_parameter_over_from_a_pattern_and_can_rebuild_a_module(studio):
    result = studio.run_patch(KEYS + """
        tone, notes = Filter{}, Notes{}
        tone.q = pat("2 3"):fast(16)
        keys:map(1, tone, "q", { from = 1, to = 5 }); keys:map(1, notes, "voices")
        keys:notes(notes)
        send(0.1, 0xb0, 1, 127); send(0.2, 0x90, 60, 1); send(0.2, 0x90, 61, 1)
        at(0.9, function() print(tone.q, notes.voices, notes.active) end)""")
    assert result.stdout.split() == ["5", "16", "2"]
