"""Cables, knobs, bypass and the guards, heard at the output."""

import numpy as np
import pytest

from conftest import RATE

# A square wave that never leaves its first half: a steady level.
LEVEL = 'local function level(x) return Lfo{ wave = "square", freq = 0, gain = x } end\n'


def sine(hz, frames=RATE):
    return np.sin(2 * np.pi * hz * np.arange(frames) / RATE)


def largest_step(samples):
    return np.abs(np.diff(samples, axis=0)).max()


def test_cables_of_frame_zero_sum_and_do_not_fade_in(studio):
    out = studio.render(LEVEL + """
        connect(level(0.25), out)
        at(0, function() connect(level(0.5), out, { amount = 0.5 }) end)""")
    assert (out == 0.5).all()


def test_a_new_cable_fades_in_over_20_ms_from_its_frame(studio):
    out = studio.render(LEVEL + "a = level(1); at(0.1001, function() connect(a, out) end)")[:, 0]
    start = round(0.1001 * RATE)
    assert not out[:start + 1].any() and out[start + 1] > 0
    assert out[start + 480] == pytest.approx(0.5) and (out[start + 960:] == 1).all()


def test_a_knob_starts_to_move_on_its_frame(studio):
    out = studio.render(LEVEL + """
        amp = Vca{ gain = 0 }; connect(level(1), amp, out)
        at(1001 / 48000, function() amp.gain = 1 end)""")[:, 0]
    assert np.flatnonzero(out)[0] == 1001
    assert largest_step(out) < 0.0022 and (out[1001 + 480:] == 1).all()


def test_modulation_is_knob_plus_signal_times_amount_clamped(studio):
    out = studio.render(LEVEL + """
        amp = Vca{ gain = 0.25 }; connect(level(1), amp, out)
        connect(Oscillator{ freq = 100 }, amp:port("gain"), { amount = 0.5 })""")[:, 0]
    assert np.abs(out - np.maximum(0.25 + 0.5 * sine(100), 0)).max() < 1e-5


def test_the_last_cable_of_a_loop_is_one_block_late(studio):
    out = studio.render(LEVEL + """
        mix, back = Vca{}, Vca{ gain = 0.5 }
        connect(level(0.25), mix, out); connect(mix, back, mix)
        at(100 / 48000, function() transport.bpm = 99 end)""")[:, 0]
    assert (out[:192] == np.repeat([0.25, 0.375, 0.4375], 64)).all()


def test_swapping_two_modules_leaves_no_delay_behind(studio):
    out = studio.render("""
        osc, a, b = Oscillator{ freq = 100, gain = 0.5 }, Vca{}, Vca{}
        connect(osc, a, b, out)
        at(0.1, function() disconnect(osc, a, b, out); connect(osc, b, a, out) end)""")[:, 0]
    assert largest_step(out) < 0.01
    assert np.abs(out - 0.5 * sine(100))[RATE // 2:].max() < 1e-5


def test_a_chain_widens_and_narrows_without_a_click(studio):
    studio.write_sound("wide.wav", np.tile([0.25, -0.25], (RATE, 1)))
    out = studio.render(LEVEL + """
        tone = Filter{ cutoff = 50 }; connect(level(0.5), tone, out)
        wide = SampleLoader{ file = "wide.wav" }
        at(0.2, function() connect(wide, tone) end)
        at(0.5, function() wide:remove() end)""")
    assert out[round(0.45 * RATE)] == pytest.approx([0.75, 0.25], abs=1e-3)
    assert out[-1] == pytest.approx([0.5, 0.5], abs=1e-3)
    assert largest_step(out[RATE // 10:]) < 0.002


def test_channels_wrap_and_stereo_mixes_down_to_mono(studio):
    studio.write_sound("three.wav", np.tile([0.125, 0.25, 0.5], (RATE, 1)))
    studio.write_sound("two.wav", np.tile([0.25, 0.5], (RATE, 1)))
    patch = 'connect(SampleLoader{ file = "%s" }, out)'
    assert list(studio.render(patch % "three.wav")[99]) == [0.625, 0.25]
    assert list(studio.render(patch % "two.wav", "--channels", 4)[99]) == [0.25, 0.5, 0, 0]
    assert list(studio.render(patch % "two.wav", "--channels", 1)[99]) == [0.375]


def test_edits_faster_than_their_fades_never_click(studio):
    out = studio.render(LEVEL + """
        a = level(1)
        clock.run(function()
            for i = 1, 100 do
                if i % 2 == 1 then connect(a, out) else disconnect(a, out) end
                clock.sleep(0.001 + 0.01 * math.random())
            end
        end)""", "--no-limiter")
    assert out.max() > 0.2 and largest_step(out) < 0.004 and not out[-1].any()


def test_bypass_fades_an_effect_to_its_input_and_a_source_to_silence(studio):
    out = studio.render(LEVEL + """
        source, amp = level(0.5), Vca{ gain = 2 }; connect(source, amp, out)
        at(0.25, function() amp.bypass = true end)
        at(0.5, function() source.bypass = true end)""")[:, 0]
    assert list(out[[0, 20000, 30000]]) == [1, 0.5, 0] and largest_step(out) < 0.001


def test_runaway_feedback_is_contained_named_once_and_forgotten(studio):
    result = studio.run_patch("""
        osc, boost, echo = Oscillator{ freq = 100, gain = 0.5 }, Vca{ gain = 16 }, Delay{}
        echo.feedback, echo.mix = 0.9, 1
        connect(osc, out); connect(osc, boost, boost, echo, out)
        at(1, function() disconnect(boost, boost); disconnect(osc, boost) end)""", seconds=3)
    out = studio.read_sound("out.wav")[:, 0]
    assert result.stderr.count("'boost' put out a non-finite") == 1
    assert np.abs(out).max() <= 1
    assert np.abs(out - 0.5 * sine(100, 3 * RATE))[2 * RATE:].max() < 1e-4


def test_the_limiter_can_be_turned_off(studio):
    patch = "connect(Oscillator{}, Vca{ gain = 3 }, out)"
    assert np.abs(studio.render(patch)).max() == 1
    assert np.abs(studio.render(patch, "--no-limiter")).max() == pytest.approx(3, abs=1e-3)
