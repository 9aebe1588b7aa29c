"""A JACK server that goes away under a playing patch."""

import signal

import numpy as np
import pytest

from conftest import RATE
from stage import Instance, jack_server, wait_for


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


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGSTOP], ids=["dies", "freezes"])
def test_with_reconnect_the_music_outlasts_the_server(studio, how):
    tone = "connect(Oscillator{ freq = 1000, gain = 0.5 }, out)"
    studio.write("patch.lua", tone)
    with jack_server(studio.folder, period=1024) as server, Instance(
            studio, "play", "patch.lua", "--reconnect", "--record", "take.wav",
            env=server.env) as live:
        live.expect("latency")
        live.play_on(0.6)
        server.process.send_signal(how)
        try:
            live.expect("goes on unheard")
            live.play_on(0.3)
        finally:
            server.process.send_signal(signal.SIGCONT)
        if how == signal.SIGKILL:
            server.process.wait()
            server.start()
        live.expect("is back")
        assert "system:playback_1" in server.run("jack_lsp", "-c", "reelpatch:out_0")

        server.run("jack_bufsize", 512)
        wait_for(lambda: live.value("status().buffer") == "512", "the new period")
        server.run("jack_rec", "-f", studio.path("heard.wav"), "-d", 1, "-b", 32, "-B", 1 << 18,
                   "PortAudio:out_0")
        live.stop()
    assert studio.read_sound("heard.wav").max() == pytest.approx(0.5, abs=1e-4)
    take = studio.read_sound("take.wav")[:-RATE // 2]
    np.testing.assert_array_equal(take, studio.render(tone, seconds=len(take) / RATE))
