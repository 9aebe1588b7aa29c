"""A JACK server that goes away under a playing patch."""

import signal

import pytest

from conftest import RATE
from stage import Instance, jack_server


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGSTOP], ids=["dies", "freezes"])
def test_a_lost_device_ends_the_program_and_keeps_the_takes(studio, how):
    studio.write("patch.lua", """
        connect(Oscillator{ freq = 1000, gain = 0.5 }, Recorder{ file = "own.flac" }, out)
        at(0.6, function() print("playing") end)""")
    with jack_server(studio.folder, period=1024) as server, \
            Instance(studio, "play", "patch.lua", "--record", "take.wav", env=server.env) as live:
        live.expect("playing")
        server.process.send_signal(how)
        try:
            live.finish(status=1)
        finally:
            server.process.kill()
            server.process.wait()
        assert "has gone away" in live.log
    for name in ("take.wav", "own.flac"):
        take = studio.read_sound(name)
        assert len(take) > RATE / 2 and take.max() == pytest.approx(0.5, abs=1e-4)
