"""Looper in real time. At 240 BPM a bar is a second."""

import numpy as np

from conftest import RATE
from signals import noise
from stage import ROOMY_BUFFER, Instance, jack_server, wait_for


def saved(live, name):
    live.send(f"{name}:save('{name}.wav')")
    wait_for(live.studio.path(f"{name}.wav").exists, "the file")
    live.play_on(0.1)
    wait_for(lambda: live.value(f"{name}.saving") == "false", "the save")
    return live.studio.read_sound(f"{name}.wav")[:, 0]


def play_silently(studio):
    return Instance(studio, "play", "patch.lua", "--no-audio", "--buffer", ROOMY_BUFFER)


def test_a_click_through_a_cable_is_recorded_on_the_click(studio):
    period = 1024
    click = np.zeros(RATE)
    click[6000] = 0.5
    studio.write_sound("click.wav", click)
    studio.write("patch.lua", """transport.bpm = 240
        click = SampleLoader{ file = "click.wav" }
        take, layer, inside = Looper{ bars = 1 }, Looper{ bars = 1 }, Looper{ bars = 1 }
        mic = Input{ channels = 1 }
        connect(click, out) connect(mic, take) connect(mic, Vca{}, layer) connect(click, inside)
        connect(mic, inside:port("gain")) print("playing")""")
    with (jack_server(studio.folder, period) as jack,
          Instance(studio, "play", "patch.lua", "--no-limiter", env=jack.env) as live):
        live.expect("playing")
        jack.wait_for_port("reelpatch:in_0")
        jack.run("jack_connect", "reelpatch:out_0", "reelpatch:in_0")
        wait_for(lambda: live.value(f"take.compensation == {period / RATE}") == "true", "the cable")
        live.send("""clock.run(function()
            clock.sync(4) clock.sleep(0.5) take:record() layer:record() inside:record()
            clock.sleep(1) layer:overdub()
            clock.sleep(1) layer:play() clock.sleep(0.75) print("done") end)""")
        live.expect("done")
        wait_for(lambda: live.value("layer.overdubbing") == "false", "the layer")
        for name, laps in [("take", 1), ("layer", 2), ("inside", 1)]:
            np.testing.assert_allclose(saved(live, name), laps * click, atol=1e-6, err_msg=name)


def test_a_take_goes_on_while_lua_is_busy(studio):
    sound = noise(3)
    studio.write_sound("a.wav", sound)
    studio.write("patch.lua", """transport.bpm = 240 l = Looper{ bars = 3 } l:record()
        connect(SampleLoader{ file = "a.wav" }, l)
        at(0.2, function() while not l.playing do end print("done") end)""")
    with play_silently(studio) as live:
        live.expect("done")
        assert np.array_equal(saved(live, "l")[:-512], sound[:-512])


def test_a_long_file_is_loaded_in_the_background_and_a_reload_keeps_its_layers(studio):
    sound = noise(20)
    studio.write_sound("long.wav", sound)
    patch = "transport.bpm = 240 l = Looper{} l:load('long.wav', { mend = false }) print('ran')"
    studio.write("patch.lua", patch)
    with play_silently(studio) as live:
        live.expect("ran")
        wait_for(lambda: live.value("l.playing") == "true", "the file")
        assert float(live.value("l.origin")) == 0
        live.send("l.quantize = 0 l:overdub()")
        wait_for(lambda: live.value("l.overdubbing") == "true", "the layer")
        studio.write("patch.lua", patch + " -- edited")
        live.expect("ran", times=2)
        live.play_on(0.3)
        assert live.value("l.overdubbing and l.undos == 2") == "true"
        assert np.array_equal(saved(live, "l"), sound)
