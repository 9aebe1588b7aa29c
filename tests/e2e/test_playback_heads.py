"""Long files, and playheads on position cables."""

import struct

import numpy as np
import pytest

from conftest import RATE
from signals import bend, loader, noise, sine, sinad_db
from stage import environment

FAR_FRAMES = [2_139_095_040, 2**32 + 12_345]


def write_sparse(path, first, sound):
    """A mono float RF64 file that is silent, and takes no disk, up to frame `first`."""
    frames = first + len(sound)
    with open(path, "wb") as file:
        file.write(struct.pack("<4sI4s", b"RF64", 0xFFFFFFFF, b"WAVE"))
        file.write(struct.pack("<4sIQQQI", b"ds64", 28, 72 + 4 * frames, 4 * frames, frames, 0))
        file.write(struct.pack("<4sIHHIIHH", b"fmt ", 16, 3, 1, RATE, 4 * RATE, 4, 32))
        file.write(struct.pack("<4sI", b"data", 0xFFFFFFFF))
        file.seek(4 * first, 1)
        file.write(sound.astype("<f4").tobytes())


@pytest.mark.parametrize("first", FAR_FRAMES)
def test_a_far_cue_is_exact_and_reads_back(studio, first):
    write_sparse(studio.path("a.wav"), first, noise(1))
    printed = studio.run_patch(loader("") + f"""
        a.cue = frames_to_seconds({first}, a)
        at(0.2, function() a:seek(frames_to_seconds({first} + 0.25, 48000)) end)
        at(0.4, function() print(("%.5f"):format(a.position * 48000 - {first})) end)""")
    assert np.array_equal(studio.read_sound("out.wav")[:9600, 0], noise(1)[:9600])
    assert float(printed.stdout) == pytest.approx(9600.25, abs=1e-4)


@pytest.mark.parametrize("first", FAR_FRAMES)
@pytest.mark.parametrize("speed", [0.3, -0.3])
def test_a_far_streamed_loop_is_as_clean_as_a_near_one(studio, first, speed):
    write_sparse(studio.path("a.wav"), first, sine(10_000, 0.1))
    out = studio.render(loader(f"from = {first} / 48000, speed = {speed}"), "--no-limiter")
    assert sinad_db(out[4800:, 0], 3000) > 110


@pytest.mark.parametrize("player", [
    "p = Pads{} p:load(0, 'a.wav') p:play_sample(0)",
    "p = Granular{ file = 'a.wav' }",
    "p = SampleSfx{ folder = 'a.wav', speed = -1 } p:trigger()",
    "p = SampleSfx{ folder = 'a.wav', from = 3600 } p:trigger()",
])
def test_a_streamed_file_starts_live_without_waiting_for_the_disk(studio, player):
    write_sparse(studio.path("a.wav"), 3600 * RATE, noise(1) / 2)
    patch = player + " connect(p, out) at(0.15, function() print(status().late_reads) end)"
    render = studio.render(patch, seconds=0.2)
    live = studio.run("play", "patch.lua", "--no-audio", "--seconds", 0.2, "--record", "take.wav",
                      "--buffer", 1024, env=environment(studio.folder))
    assert live.stdout == "0\n" and np.array_equal(studio.read_sound("take.wav"), render)


def test_frames_to_seconds_names_what_is_missing(studio):
    assert "give a sample rate" in studio.refuse("frames_to_seconds(1)")


def with_head(options, chain=""):
    return f"""a = Playhead{{ {options} }}  reader = SampleReader{{ file = 'a.wav' }}
               connect(a, {chain} reader, out)\n"""


def test_a_playhead_and_a_reader_sound_like_a_loader(studio):
    studio.write_sound("a.wav", sine(220, 0.31, 44_100), 44_100)
    options = "speed = 1.3, from = 0.05"
    script = """at(0.197, function() a:seek(0.2) end)  at(0.2, function() a:trigger() end)
        at(0.4, function() a.speed = -2 a.loop = false end)  at(0.8, function() a.cue = 0.3 end)"""
    whole = studio.render(loader(options) + script)
    halves = studio.render(with_head(f"file = 'a.wav', {options}") + script)
    assert np.abs(whole).max() > 0.9 and np.abs(whole - halves).max() < 1e-5


def test_one_head_keeps_files_of_different_rates_in_lock(studio):
    studio.write_sound("a.wav", sine(220, 1))
    studio.write_sound("b.wav", -sine(220, 1, 96_000), 96_000)
    out = studio.render(with_head("from = 0.1, to = 0.3011, speed = 1.1") + """
        at(0.5, function() a:seek(0.2) end)
        connect(a, SampleReader{ file = 'b.wav', gain = 0.5 }, out)""")
    alone = studio.render(with_head("from = 0.1, to = 0.3011, speed = 1.1") + """
        at(0.5, function() a:seek(0.2) end)""")
    assert np.abs(out - alone / 2).max() < 1e-3


def test_pulling_a_position_cable_fades_out(studio):
    studio.write_sound("a.wav", sine(220, 1))
    out = studio.render(with_head("") + "at(0.3, function() disconnect(a, reader) end)")[:, 0]
    assert bend(out) < 0.002 and not out[16_000:].any()


def test_an_offset_glides_under_a_cable_and_crossfades_under_the_knob(studio):
    studio.write_sound("a.wav", sine(220, 1))
    out = studio.render("shift = HeadOffset{ offset = 0.25 }" + with_head("to = 1", "shift,") + """
        connect(Lfo{ freq = 5 }, shift:port('offset'), { amount = 0.002 })
        at(0.5, function() shift.offset = 0.4011 end)""", "--no-limiter")[:, 0]
    time = np.arange(RATE // 2) / RATE
    heard = time + 0.25 + 0.002 * np.sin(2 * np.pi * 5 * (time - 1 / RATE))
    assert np.abs(out[:len(time)] - np.sin(1 + 2 * np.pi * 220 * heard))[1:].max() < 0.005
    assert bend(out) < 0.002


@pytest.mark.parametrize("speed, frames", [(0.5, [2001, 11_601]), (-1, [3799, 8599, 13_399])])
def test_a_mark_fires_on_its_frame_twelve_hours_in(studio, speed, frames):
    out = studio.render(f"""
        local start = 44000
        local head = Playhead{{ from = start, to = start + 0.1, speed = {speed} }}
        local mark = HeadMark{{ mark = start + frames_to_seconds(1000.25, 48000) }}
        local ahead = HeadOffset{{ offset = 0.1 }}
        connect(head, ahead, mark, out)""", seconds=0.3)[:, 0]
    assert list(np.flatnonzero(np.diff(out) > 0) + 1) == frames
