"""The Python module, on the library of this build."""

import os
import subprocess
import sys

import numpy as np
import pytest

from conftest import PROGRAM, RATE, ROOT
from desktop import pulse_desktop
from stage import wait_for

os.environ["REELPATCH_LIBRARY"] = str(PROGRAM.with_name("libreelpatch.so.1"))
sys.path.insert(0, str(ROOT / "scripts"))
reelpatch = __import__("reelpatch")


@pytest.fixture
def engine():
    running = reelpatch.AudioEngine(offline=True)
    running.run()
    yield running
    running.shut_down()


def left(engine, frames):
    return np.array(engine.render(frames))[::2]


def tone(hz):
    return (0.5 * np.sin(2 * np.pi * hz * np.arange(RATE // 10) / RATE)).astype(np.float32)


def test_a_pad_loops_at_its_velocity_in_pulls_of_any_size(engine, studio):
    engine.load_sample(35, studio.write_sound("a\"]] '); os.exit() --\\ \u00e9\n.wav", tone(1000)))
    engine.play_sample(35, 0.5)
    out = np.concatenate([left(engine, frames) for frames in (1, 0, 100, 9499)])
    assert np.abs(out - np.tile(tone(1000), 2) / 2).max() < 1e-6


@pytest.mark.parametrize("stop", [
    lambda engine: engine.stop_sample(0),
    lambda engine: engine.stop_all(),
    lambda engine: engine.unload_sample(0),
])
def test_speed_is_heard_and_no_flood_of_it_loses_a_stop(engine, studio, stop):
    engine.load_sample(0, studio.write_sound("a.wav", tone(1000)))
    engine.play_sample(0, 1)
    engine.set_speed(1.5)
    assert np.abs(np.fft.rfft(left(engine, RATE))).argmax() == 1500
    for _ in range(5000):
        engine.set_speed(2)
    stop(engine)
    assert not left(engine, 4800)[1000:].any()


@pytest.mark.parametrize("call, arguments", [
    ("play_sample", (36, 1)), ("play_sample", (0, 1.1)), ("play_sample", (0.5, 1)),
    ("stop_sample", (-1,)), ("set_speed", (2.1,)), ("set_speed", (float("nan"),)),
    ("load_sample", (1, "absent.wav")), ("load_sample", (1, "bd\0")),
])
def test_a_refusal_is_a_value_error_and_plays_nothing(engine, call, arguments):
    engine.load_sample(0, "bd")
    with pytest.raises(ValueError):
        getattr(engine, call)(*arguments)
    assert not left(engine, 640).any()


@pytest.mark.parametrize("call, arguments", [
    ("load_sample", (0, "bd")), ("unload_sample", (0,)), ("play_sample", (0, 1)),
    ("stop_sample", (0,)), ("stop_all", ()), ("set_speed", (1,)), ("shut_down", ()),
])
def test_every_call_needs_run_first(call, arguments):
    with pytest.raises(RuntimeError, match=r"call run\(\) first"):
        getattr(reelpatch.AudioEngine(), call)(*arguments)


def test_text_in_place_of_a_number_is_not_run(engine):
    with pytest.raises(TypeError):
        engine.stop_sample("0) error(")


def test_an_engine_outlasts_its_device(tmp_path):
    script = """if True:
        import sys, reelpatch
        engine = reelpatch.AudioEngine()
        engine.run()
        print("running", flush=True)
        sys.stdin.readline()
        engine.shut_down()"""
    log = tmp_path / "log"
    with pulse_desktop() as desktop, log.open("w") as output, subprocess.Popen(
            [sys.executable, "-B", "-c", script], stdin=subprocess.PIPE, stdout=output,
            stderr=output, env=dict(desktop.env, PYTHONPATH=str(ROOT / "scripts"))) as python:
        wait_for(lambda: "running" in log.read_text(), "the engine")
        for suspended, said in (("1", "goes on unheard"), ("0", "is back")):
            desktop.pactl("suspend-sink", "speakers", suspended)
            wait_for(lambda: said in log.read_text(), said)
    assert python.returncode == 0
