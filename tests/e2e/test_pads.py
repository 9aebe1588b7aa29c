"""Pads through the built program."""

import numpy as np
import pytest

from conftest import RATE
from signals import bend, ramp, sine

PADS = "p = Pads{} connect(p, out) p:load(0, 'a.wav') p:load(35, 'b.wav')\n"


@pytest.fixture
def play(studio):
    studio.write_sound("a.wav", np.full(4800, 1 / 64))
    studio.write_sound("b.wav", ramp(1))
    return lambda script, seconds=0.5: studio.render(PADS + script, "--no-limiter",
                                                     seconds=seconds)[:, 0]


def test_a_pad_loops_from_its_frame_at_its_velocity(play):
    out = play("at(0.101, function() p:play_sample(0, 0.25) end)")
    assert not out[:4848].any()
    assert np.all(out[4848:] == 1 / 256)


def test_voices_stack_to_32_and_the_33rd_is_dropped(play):
    out = play("""for _ = 1, 32 do p:play_sample(0, 1) end p:play_sample(35, 1)
                  at(0.1, function() assert(p.active == 32) end)""")
    assert np.all(out == 0.5)


def test_a_stop_fades_every_voice_of_its_pad_and_frees_them_at_once(play):
    out = play("""for _ = 1, 31 do p:play_sample(0, 1) end p:play_sample(35, 1)
                  at(0.1, function() p:stop_sample(0) p:play_sample(0, 1) end)
                  at(0.2, function() assert(p.active == 2) end)""")
    assert np.allclose(out[5040:], ramp(0.5)[5040:] + 1 / 64)
    assert np.diff(out).min() > -0.004


@pytest.mark.parametrize("call", ["stop_all()", "unload(0)"])
def test_other_ways_to_stop(play, call):
    out = play(f"p:play_sample(0, 1) at(0.1, function() p:{call} end)")
    assert out[4799] > 0 and not out[5040:].any()


def test_empty_pads_and_silence_ignore_calls(play):
    assert not play("p:stop_all() p:play_sample(7, 1) p:stop_sample(7) p:unload(7)").any()


def test_speed_reaches_pads_that_play_and_those_to_come(play):
    out = play("""p:play_sample(35, 1) at(0.1, function() p:set_speed(2) end)
                  at(0.2, function() p:play_sample(35, 1) end)""", seconds=0.4)
    lost_in_glide = 0.005
    assert out[7200] == pytest.approx(0.2 - lost_in_glide, abs=2e-5)
    assert out[14400] == pytest.approx(0.5 - lost_in_glide + 0.2, abs=2e-5)


def test_a_pad_that_starts_with_a_new_speed_does_not_glide(play):
    out = play("at(0.1, function() p:set_speed(2) p:play_sample(35, 1) end)")
    assert out[9600] == pytest.approx(0.2, abs=1e-6)


def test_the_speed_and_the_playing_pads_can_be_read(play):
    play("""assert(p.speed == 1 and #p.playing == 0)
            p:set_speed(1.5) assert(p.speed == 1.5)
            p:play_sample(35) p:play_sample(0) p:play_sample(0)
            at(0.1, function() assert(table.concat(p.playing, " ") == "0 35") p:stop_sample(0) end)
            at(0.2, function() assert(table.concat(p.playing, " ") == "35") end)""")


def test_the_speed_outlasts_a_reload_and_is_saved(play, studio):
    studio.write("next.lua", PADS)
    play("""at(0.1, function() p:set_speed(1.5) end)
            at(0.2, function() save("kept.lua") reload("next.lua") end)""")
    assert "speed = 1.5" in studio.path("kept.lua").read_text()
    out = play("""p:play_sample(35) at(0, function() p:set_speed(2) end)
                  at(0.1, function() reload("next.lua") end)""")
    assert out[19200] - out[14400] == pytest.approx(0.2, abs=1e-5)


def test_a_flood_of_speed_changes_loses_no_stop(play):
    out = play("""p:play_sample(0, 1)
                  at(0.1, function() for _ = 1, 200000 do p:set_speed(1) end p:stop_all() end)""")
    assert out[4799] > 0 and not out[5040:].any()


@pytest.mark.parametrize("call, limits", [
    ("play_sample(36, 1)", "0 to 35"), ("play_sample(-1, 1)", "0 to 35"),
    ("play_sample(0, 1.01)", "0 to 1"), ("play_sample(0, 0/0)", "0 to 1"),
    ("set_speed(0.49)", "0.5 to 2"), ("set_speed(1/0)", "0.5 to 2"),
])
def test_a_bad_call_is_an_error_and_plays_nothing(play, call, limits):
    assert not play(f"""local ok, why = pcall(function() p:{call} end)
                        assert(not ok and why:find('{limits}', 1, true), why)""").any()


def test_a_looping_pad_carries_on_with_a_new_file_without_a_click(studio):
    studio.write_sound("a.wav", sine(200, 1))
    studio.write_sound("b.wav", sine(300, 1))
    studio.write("next.lua", PADS.replace("a.wav", "b.wav") + "p:play_sample(0, 0.5)")
    out = studio.render(PADS + "p:play_sample(0, 0.5) at(0.253, function() reload('next.lua') end)",
                        seconds=0.5)[:, 0]
    assert np.allclose(out[13000:], 0.5 * sine(300, 0.5)[13000:], atol=1e-6)
    assert bend(out) < (2 * np.pi * 300 / RATE) ** 2
