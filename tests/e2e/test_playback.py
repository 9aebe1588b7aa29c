"""SampleLoader through the built program: fidelity, loops, jumps and edges."""

import numpy as np
import pytest

from conftest import RATE
from signals import bend, loader, noise, ramp, sine, sinad_db

CLEAN_BEND = 1.5 * (2 * np.pi * 220 / RATE) ** 2  # of a full-scale 220 Hz tone, with some room


def play(studio, sound, options="", script="", seconds=1, rate=RATE):
    studio.write_sound("a.wav", sound, rate)
    return studio.render(loader(options) + script, "--no-limiter", seconds=seconds)[:, 0]


@pytest.mark.parametrize("interpolation", ["sinc", "cubic", "linear", "none"])
def test_speed_one_is_an_exact_copy_from_first_frame_to_last(studio, interpolation):
    sound = noise(0.3)
    options = f"interpolation = '{interpolation}', loop = false"
    out = play(studio, sound, options, seconds=0.4)
    assert np.array_equal(out[:len(sound)], sound)
    assert not out[len(sound):].any()


@pytest.mark.parametrize("loop", ["true", "false"])
def test_negative_speed_starts_from_the_last_frame(studio, loop):
    out = play(studio, ramp(0.5), f"speed = -1, loop = {loop}", seconds=0.4)
    assert np.array_equal(out, ramp(0.5)[::-1][:len(out)])


@pytest.mark.parametrize("rate", [44_100, 48_000, 192_000])
@pytest.mark.parametrize("speed", [0.25, 0.77, 1.003, -1.37, 4])
def test_sinc_is_clean_across_the_seam_of_a_seamless_loop(studio, rate, speed):
    out = play(studio, sine(3000, 0.1, rate), f"speed = {speed}", rate=rate)
    assert sinad_db(out[4800:], abs(3000 * speed)) > 100


@pytest.mark.parametrize("rate, hz, speed", [
    (48_000, 23_800, 1.02), (48_000, 18_000, 1.7), (44_100, 20_000, 1.21), (48_000, 6100, 4),
    (192_000, 30_000, 1), (48_000, 1600, 16)])
def test_sinc_lets_no_alias_through(studio, rate, hz, speed):
    out = play(studio, sine(hz, 0.1, rate), f"speed = {speed}", rate=rate, seconds=0.3)
    assert np.abs(out).max() < 1e-5


def test_speed_can_be_modulated_through_zero_at_audio_rate(studio):
    script = "connect(Oscillator{ freq = 100 }, a:port('speed'), { amount = 3 })"
    out = play(studio, sine(200, 1), "speed = 0.5, cue = 0.5", script, seconds=0.2)
    speeds = 0.5 + 3 * np.sin(2 * np.pi * 100 * np.arange(len(out)) / RATE)
    positions = np.cumsum(speeds) - speeds
    assert np.abs(out - np.sin(1 + 2 * np.pi * 200 * positions / RATE)).max() < 1e-3


@pytest.mark.parametrize("options, period", [
    ("", 9700), ("fade = 1", 9700), ("from = 0.05, to = 0.1237", 0.0737 * RATE),
    ("from = 0.1, to = 0.05, fade = 0.02", 4900), ("to = 0.11001", 5280.48)])
@pytest.mark.parametrize("speed", [1, -1])
def test_loops_never_click_and_keep_their_period(studio, options, period, speed):
    script = "at(1, function() position = a.position end) at(1.01, function() print(position) end)"
    studio.write_sound("a.wav", sine(220, 9700 / RATE))
    lua = loader(f"speed = {speed}, cue = 0.1, {options}") + script
    position = float(studio.run_patch(lua, "--no-limiter", seconds=1.1).stdout)
    laps = (speed * RATE + (0.1 - position) * RATE) / period
    assert laps == pytest.approx(round(laps), abs=1e-7)
    assert bend(studio.read_sound("out.wav")[:, 0]) < CLEAN_BEND


def test_a_drum_keeps_its_attack_on_every_loop_and_trigger(studio):
    drum = np.cos(2 * np.pi * 60 * ramp(0.25)) * np.exp(-ramp(0.25) * 20)
    out = play(studio, drum, script="at(0.7, function() a:trigger() end)")
    for onset in [0, 12_000, 24_000, 33_600]:
        assert out[onset] == pytest.approx(1, abs=0.03)
        assert onset == 0 or np.abs(out[onset - 480:onset]).max() < 0.03


def test_a_break_that_ends_as_loud_as_it_starts_keeps_its_attack_on_a_trigger(studio):
    sound = noise(1)
    sound[12_000:36_000] = 0
    out = play(studio, sound, script="at(0.5, function() a:trigger() end)")
    assert np.array_equal(out[24_000:25_000], sound[:1000])


EDITS = {
    "seek": "a:seek(0.7311)",
    "trigger": "a:trigger()",
    "cue": "a.cue = 0.0123",
    "range behind": "a.to = 0.1011",
    "range ahead": "a.from = 0.6011",
    "range at the head": "a.to = 0.305",
    "loop off": "a.loop = false a.to = 0.4011",
    "file": "a.file = 'b.wav'",
    "no file": "a.file = nil",
    "pause": "transport:pause() at(0.4, function() transport:play() end)",
    "stop": "transport:stop() at(0.304, function() transport:play() end)",
    "sync": "a.sync = true transport:seek(1.3)",
    "jumps within jumps": "for i = 1, 30 do at(0.31 + i / 700, function() a:seek(i / 37) end) end",
    "jumps in a loop fade": """a:seek(0.995) at(0.304, function() a:seek(0.5) end)
                               at(0.307, function() a:trigger() end)""",
    "moving range": "connect(Lfo{ freq = 7 }, a:port('from'), { amount = 0.9 }) a.to = 0.95",
}


@pytest.mark.parametrize("edit", EDITS)
def test_no_edit_clicks(studio, edit):
    studio.write_sound("b.wav", np.column_stack([sine(200, 0.5, 44_100)] * 2), 44_100)
    out = play(studio, sine(220, 1.001), script=f"at(0.3011, function() {EDITS[edit]} end)")
    assert bend(out) < 2 * CLEAN_BEND
    assert np.abs(out).max() < 1.1
    assert edit == "sync" or np.abs(out - sine(220, 1)).max() > 0.1


def test_jumps_keep_the_level_and_land_on_their_frame(studio):
    script = "for i = 1, 50 do at(0.1 + i / 2000, function() a:seek(i / 100) end) end"
    assert np.abs(play(studio, np.full(RATE, 0.5), script=script) - 0.5).max() < 1e-5
    out = play(studio, ramp(1), script=script, seconds=0.3)
    assert np.array_equal(out[7200:], ramp(1)[25_200:32_400])


def test_pause_holds_and_stop_rewinds(studio):
    out = play(studio, ramp(1), script="""
        at(0.2, function() transport:pause() end)  at(0.3, function() transport:play() end)
        at(0.5, function() transport:stop() end)   at(0.6, function() transport:play() end)
        at(0.8, function() transport:seek(7) end)
        at(0.92, function() transport:stop() transport:play() end)""")
    heard = [out[round(time * RATE)] for time in (0.25, 0.4, 0.55, 0.7, 0.9, 0.97)]
    assert heard == pytest.approx([0, 0.3, 0, 0.1, 0.3, 0.05], abs=1e-7)


def outputs_of(studio, options, script, seconds=1):
    studio.write_sound("a.wav", ramp(0.2))
    for port in ["position", "playing", "done"]:
        lua = f"a = SampleLoader{{ file = 'a.wav', {options} }} connect(a:port('{port}'), out)"
        yield studio.render(lua + script, "--no-limiter", seconds=seconds)[:, 0]


@pytest.mark.parametrize("resume, position_after", [
    ("a.speed = -1", 0.155), ("a.cue = 0.1", 0.15), ("a.loop = true", 0.05)])
def test_an_unlooped_head_parks_fires_done_and_resumes(studio, resume, position_after):
    script = f"at(0.5, function() {resume} end)"
    position, playing, done = outputs_of(studio, "loop = false", script, seconds=0.56)
    assert playing[:9600].all() and not playing[9600:24_000].any() and playing[24_480:].all()
    assert list(np.flatnonzero(np.diff(done) > 0) + 1) == [9600]
    assert position[9600:24_000] == pytest.approx(0.2)
    assert position[26_400] == pytest.approx(position_after, abs=0.003)


def test_a_cue_before_the_range_means_its_start(studio):
    assert play(studio, ramp(1), "from = 0.5, cue = 0.1", seconds=0.01)[0] == 0.5


def test_the_trigger_input_restarts_on_its_frame(studio):
    script = "connect(Lfo{ wave = 'square', freq = 10 }, a:port('trigger'))"
    out = play(studio, ramp(1), "fade = 0, cue = 0.25", script, seconds=0.35)
    restarts = np.flatnonzero(np.diff(out) < 0) + 1
    assert restarts == pytest.approx([4800, 9600, 14_400], abs=1)
    assert (out[restarts] == 0.25).all()


def test_scrub_chases_its_position_even_while_paused(studio):
    out = play(studio, ramp(1), "scrub = 0.5", """transport:pause()
        at(0.2, function() a.scrub = 0.55 end)  at(0.4, function() a.scrub = 0.1 end)
        at(0.6, function() a.scrub = nil transport:play() end)""")
    heard = [out[round(time * RATE)] for time in (0.1, 0.3, 0.5, 0.7)]
    assert heard == pytest.approx([0.5, 0.55, 0.1, 0.2], abs=1e-4)
    assert np.abs(np.diff(out)).max() < 0.002


@pytest.mark.parametrize("frames", [1, 2, 5])
def test_tiny_files_loop(studio, frames):
    out = play(studio, np.full(frames, 0.25), "speed = 16, pitch = 24", seconds=0.02)
    assert out == pytest.approx(0.25, abs=1e-4)


def test_a_steady_loader_hears_every_later_change(studio):
    studio.write_sound("b.wav", np.full(100, 0.25))
    out = play(studio, ramp(2), "interpolation = 'linear'", """
        at(0.1, function() a.gain = 0.5 end)  at(0.2, function() a.sync = true end)
        at(0.3, function() transport.bpm = 240 end)
        at(0.5, function() connect(SampleLoader{ file = 'b.wav' }, a:port('gain')) end)""")
    heard = [out[round(time * RATE)] for time in (0.15, 0.4, 0.6)]
    assert heard == pytest.approx([0.075, 0.25, 0.9 * 0.75], abs=1e-6)


def test_every_instruction_set_plays_the_same(studio, monkeypatch):
    outs = []
    for level in ["portable", "avx2", "avx512"]:
        monkeypatch.setenv("REELPATCH_SIMD", level)
        outs.append(play(studio, noise(0.1), "speed = 1.37", seconds=0.2))
    assert np.abs(outs - outs[0]).max() < 2e-6
