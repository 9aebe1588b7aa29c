"""Playing into a JACK dummy server."""

import subprocess

import numpy as np
import pytest

from conftest import RATE
from stage import Instance, environment, jack_server, wait_for

# Four channels that all differ, with edits from a callback.
PATCH = """
local quad = Merge{}
for i = 1, 4 do
   local tone = Filter{}
   connect(Noise{ gain = 0.2 }, tone, quad:port("in" .. i))
   clock.run(function()
      while true do
         tone.cutoff = math.random(300, 5000)
         clock.sleep(0.0313)
      end
   end)
end
connect(quad, out)
at(0, function() print("playing") end)
"""


@pytest.fixture(scope="module")
def jack(tmp_path_factory):
    with jack_server(tmp_path_factory.mktemp("jack"), channels=4) as server:
        yield server


def offset_of(part, whole):
    """Where a stretch of one channel fits best."""
    size = len(whole) + len(part)
    spectrum = np.fft.rfft(whole, size) * np.conj(np.fft.rfft(part, size))
    return int(np.argmax(np.fft.irfft(spectrum, size)))


def test_the_device_plays_the_samples_of_the_render(studio, jack):
    studio.write("patch.lua", PATCH)
    ports = [f"PortAudio:out_{c}" for c in range(4)]
    with Instance(studio, "play", "patch.lua", "--channels", 4, "--record", "take.wav",
                  env=jack.env) as live:
        live.expect("playing")
        live.play_on(0.1)
        jack.run("jack_rec", "-f", studio.path("heard.wav"), "-d", 1, "-b", 32, "-B", 1 << 18,
                 *ports)
        live.stop()
        said, where = sorted(live.log.splitlines(), reverse=True)
        assert said == "playing"
        assert where.startswith("output: system (JACK Audio Connection Kit), 48000 Hz, latency ")
    heard, take = studio.read_sound("heard.wav"), studio.read_sound("take.wav")
    render = studio.render(PATCH, "--channels", 4, seconds=len(take) / RATE)

    start = offset_of(heard[:, 0], render[:, 0])
    assert len(heard) >= RATE and heard.std(axis=0).min() > 0.01
    np.testing.assert_allclose(heard, render[start:start + len(heard)], rtol=0, atol=1e-7)
    np.testing.assert_array_equal(take[:start + len(heard)], render[:start + len(heard)])


def test_an_input_added_later_hears_the_device(studio, jack):
    studio.write("patch.lua", 'connect(Noise{ gain = 0.2 }, out) print("playing")')
    with Instance(studio, "play", "patch.lua", "--record", "said.wav", env=jack.env) as live:
        live.expect("playing")
        live.play_on(0.1)
        jack.run("jack_connect", "PortAudio:out_0", "PortAudio:in_1")
        live.play_on(0.2)
        live.send('connect(Input{}, Recorder{ file = "heard.wav" })')
        live.play_on(0.6)
        live.stop()
    said, heard = studio.read_sound("said.wav")[:, 0], studio.read_sound("heard.wav")[:RATE // 4]

    start = offset_of(heard[:, 1], said)
    assert heard[:, 1].std() > 0.01 and not heard[:, 0].any()
    np.testing.assert_array_equal(heard[:, 1], said[start:start + len(heard)])


def test_the_hardware_is_heard_only_while_an_input_exists(studio, jack):
    def sources():
        return jack.run("jack_lsp", "-c", "reelpatch:in_").split()

    studio.write("patch.lua", "")
    with Instance(studio, "play", "patch.lua", env=jack.env) as live:
        live.expect("latency")
        assert sources() == ["reelpatch:in_0", "reelpatch:in_1"]
        live.send("ear = Input{}")
        wait_for(lambda: sources()[1::2] == ["system:capture_1", "system:capture_2"], "the input")
        live.send("ear:remove()")
        wait_for(lambda: len(sources()) == 2, "the input to be let go")
        live.stop()


def test_a_program_with_an_odd_name_is_played_into_and_not_listened_to(studio, jack):
    name = "Family 17h (Models 10h-1fh)"
    studio.write("patch.lua", "ear = Input{}")
    sink = subprocess.Popen(["jack_thru", name], env=jack.env)
    try:
        jack.wait_for_port(f"{name}:output_2")
        with Instance(studio, "play", "patch.lua", "--device", "(models", env=jack.env) as live:
            live.expect(f"output: {name}")
            assert f"{name}:input_2" in jack.run("jack_lsp", "-c", "reelpatch:out_1")
            wait_for(lambda: "system:capture_1" in jack.run("jack_lsp", "-c", "reelpatch:in_0"),
                     "the hardware's input")
            live.stop()
    finally:
        sink.terminate()
        sink.wait()


@pytest.mark.parametrize("rate", [RATE, 44100])
def test_a_file_is_heard_live_as_in_a_render(studio, rate):
    studio.write_sound("voice.wav", np.random.default_rng(1).uniform(-0.3, 0.3, rate // 5), rate)
    render = studio.render("connect(Input{}, out)", "--input", "voice.wav", seconds=0.3)
    studio.run("play", "patch.lua", "--no-audio", "--input", "voice.wav", "--record", "take.wav",
               "--seconds", 0.3)
    assert render.std() > 0.1
    np.testing.assert_array_equal(studio.read_sound("take.wav"), render)


def test_devices_are_listed_and_chosen(studio, jack):
    listing = studio.run("devices", env=jack.env).stdout
    assert "output    0  system (JACK Audio Connection Kit): 4 out, 2 in, 48000 Hz" in listing
    for name in ("0", "SYST"):
        result = studio.run("repl", "--device", name, input="status().device", env=jack.env)
        assert result.stdout.startswith("system")


@pytest.mark.parametrize("option, value, cause", [
    ("--device", "organ", "no audio device 'organ'"),
    ("--input-device", "organ", "no input device 'organ'"),
    ("--input", "none.wav", "none.wav"),
    ("--channels", 6, "has 4 output channels, not 6"),
    ("--rate", 44100, "runs at 48000 Hz, not 44100"),
])
def test_what_the_device_cannot_do_is_named(studio, jack, option, value, cause):
    assert cause in studio.run("repl", option, value, env=jack.env, status=1).stderr


def test_without_a_device_play_fails_in_one_line(studio):
    studio.write("patch.lua", "")
    env = environment(studio.folder)
    message = studio.run("play", "patch.lua", env=env, status=1).stderr
    assert message.startswith("error: there is no audio device") and message.count("\n") == 1
    listing = studio.run("devices", env=env).stdout
    assert not any(line.startswith("output") for line in listing.splitlines())


def test_a_broken_alsa_configuration_is_named(studio):
    env = environment(studio.folder)
    studio.write("asound.conf", "")
    assert "pcm.default" in studio.run("devices", env=env, status=1).stderr
