"""Edits that reroute a sound, and values that cannot be honoured. The sweep over every module is
tests/unit/session/clicks_test.c."""

import numpy as np
import pytest

from conftest import RATE

SINE = "osc = Oscillator{ freq = 101, gain = 0.5 }\n"


def inserted(studio, modules, seconds=1):
    studio.write("second.lua", SINE + f"connect(osc, {modules}, out)")
    return studio.render(SINE + 'connect(osc, out) at(0.3, function() reload("second.lua") end)',
                         "--no-limiter", seconds=seconds)[:, 0]


@pytest.mark.parametrize("modules", ["Delay{}", "Delay{ time = 1.3, mix = 1 }", "Vca{}, Delay{}",
                                     "Delay{}, Delay{ time = 0.4 }", "Chorus{ time = 0.05 }"])
def test_a_new_memory_plays_back_no_step(studio, modules):
    assert np.abs(np.diff(inserted(studio, modules, seconds=3))).max() < 0.01


@pytest.mark.parametrize("modules", ["Vca{}", "Delay{ mix = 0 }",
                                     "Vca{}, Delay{ mix = 0 }, Reverb{ mix = 0 }, Vca{}"])
def test_the_level_holds_while_a_module_is_put_into_a_cable(studio, modules):
    alone = studio.render(SINE + "connect(osc, out)")[:, 0]
    assert np.abs(inserted(studio, modules) - alone).max() < 1e-6


def test_a_slew_does_not_snap_when_its_fall_is_first_set(studio):
    out = studio.render("""level, slew = Math{ offset = 0.5 }, Slew{ rise = 0.05 }
        connect(level, slew, out)
        at(0.1, function() level.offset = 0 end) at(0.12, function() slew.fall = 0 end)""")
    assert np.abs(np.diff(out[:, 0])).max() < 0.01 and not out[RATE // 5:].any()


def test_runaway_feedback_is_flushed_when_its_amount_is_turned_to_zero(studio):
    out = studio.render("""
        kick, boost, echo = Envelope{ sustain = 0 }, Vca{ gain = 2 }, Delay{ feedback = 0.9 }
        connect(kick, boost, boost, echo, out); kick:trigger()
        at(1, function() connect(boost, boost, { amount = 0 }) end)""", seconds=2)
    assert np.abs(out[:RATE]).max() > 0.9 and np.abs(out[int(1.1 * RATE):]).max() < 1e-6


@pytest.mark.parametrize("first, later", [
    ("n.channels = 16; connect(n, d[1])", ""),
    ("n.channels = 16", "connect(n, d[1])"),
    ("connect(n, d[1]:port('mix'))", "n.channels = 16"),
])
def test_memory_is_counted_at_the_real_widths(studio, first, later):
    message = studio.refuse(f"""n, d = Noise(), {{}}
        for i = 1, 400 do d[i] = Delay() end
        for i = 2, 400 do connect(d[i - 1], d[i]) end
        {first}; at(0.002, function() {later} end)""")
    cause = "4: this widens too many modules" if later else "2: too many modules"
    assert f"patch.lua:{cause}" in message and "4 GB" in message


@pytest.mark.parametrize("lua, words", [
    ("transport.bpm = 100; m = Delay{ beats = 8 }", "beats cut short"),
    ("m = Delay{ beats = 8 }; at(0.1, function() transport.bpm = 119 end)", "beats cut short"),
    ("m = Filter{ cutoff = 30000 }", "half the sample rate"),
    ("m = Oscillator{ freq = 20000, pitch = 12 }", "half the sample rate"),
    ("m = Lfo{ beats = 1e-6 }", "half the sample rate"),
    ("m = Euclid{ pulses = 9 }", "number of steps"),
    ("m = Merge{ channels = 2 }; connect(Lfo{}, m:port('in3'))", "leaves out"),
    ("m = Recorder{ file = 'take.wav' }; connect(Noise{ channels = 3 }, m)", "lacks some"),
])
def test_a_value_that_is_cut_short_is_named_once(studio, lua, words):
    lines = studio.run_patch(lua + " connect(m, out)", seconds=0.2).stderr.splitlines()
    assert len([line for line in lines if "'m'" in line and words in line]) == 1


def test_a_value_that_just_fits_gets_no_warning(studio):
    result = studio.run_patch(SINE + """connect(osc, Delay{ beats = 8 }, Filter{ cutoff = 24000 },
        out); connect(Euclid{ pulses = 8 }, out, { amount = 0.1 })""", seconds=0.2)
    assert "cut short" not in result.stderr
