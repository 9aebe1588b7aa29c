"""PortAudio on a PulseAudio whose sinks and microphones come and go."""

import re
import signal
import time

import numpy as np
import pytest

from conftest import RATE
from desktop import pulse_desktop
from stage import ROOMY_BUFFER, Instance, jack_server, wait_for

TONE = "connect(Oscillator{ freq = 100, gain = 0.5 }, out)\n"
EAR = 'ear = Input{} meter = Recorder{ file = "heard.wav" } connect(ear, meter)\n'


@pytest.fixture
def desktop():
    with pulse_desktop() as server:
        yield server


def play(studio, desktop, patch, *options, buffer=ROOMY_BUFFER):
    studio.write("patch.lua", patch)
    return Instance(studio, "play", "patch.lua", "--buffer", buffer, *options, env=desktop.env)


def wait_for_tone(sound, what="the tone"):
    """Until a function that gives all the sound so far gives more, and at full level."""
    before = len(sound())
    wait_for(lambda: np.abs(sound()[before:]).max(initial=0) > 0.49, what)


def heard_by_input(studio):
    wait_for(lambda: studio.path("heard.wav").exists() and studio.path("heard.wav").stat().st_size,
             "the take")
    return lambda: studio.read_sound("heard.wav")[:, 0]


def test_play_says_where_and_keeps_the_buffer_that_was_asked(studio, desktop):
    with play(studio, desktop, TONE, buffer=1024) as live:
        live.expect("latency")
        live.play_on(0.2)
        assert live.log == "output: default (ALSA), 48000 Hz, latency 16 ms\n"
        assert int(live.value("status().buffer")) <= 1024


def test_the_input_is_open_only_while_an_input_exists(studio, desktop):
    desktop.plug_in_microphone(hearing="speakers")
    with play(studio, desktop, TONE) as live:
        live.expect("latency")
        live.play_on(0.3)
        assert desktop.captures() == 0
        live.send(EAR)
        wait_for_tone(heard_by_input(studio))
        assert desktop.captures() == 1
        live.send("ear:remove()")
        wait_for(lambda: desktop.captures() == 0, "the input to close")
        live.stop()
        assert "warning" not in live.log


def test_a_monitor_is_never_taken_for_a_microphone(studio, desktop):
    with play(studio, desktop, TONE + EAR) as live:
        live.expect("only a monitor")
        live.play_on(1.2)
        heard = heard_by_input(studio)
        assert desktop.captures() == 0 and not heard().any()
        assert live.log.count("Input is silent") == 1

        microphone = desktop.plug_in_microphone(hearing="speakers")
        live.expect("the input is there now")
        wait_for_tone(heard)

        # The server now moves the stream to the monitor.
        desktop.pactl("unload-module", microphone)
        live.expect("Input is silent", times=2)
        assert desktop.captures() == 0
        live.stop()


@pytest.mark.parametrize("name", ["speakers.monitor", "default"])
def test_a_monitor_can_be_asked_for(studio, desktop, name):
    assert "speakers.monitor (monitor)" in studio.run("devices", env=desktop.env).stdout
    if name != "default":
        desktop.add_sink("room")
        desktop.plug_in_microphone(hearing="room")
    with play(studio, desktop, TONE + EAR, "--input-device", name) as live:
        wait_for_tone(heard_by_input(studio))
        live.stop()


def test_input_can_be_declined(studio, desktop):
    desktop.plug_in_microphone(hearing="speakers")
    with play(studio, desktop, TONE + EAR, "--input-device", "none") as live:
        live.expect("latency")
        live.play_on(0.5)
        assert desktop.captures() == 0
        live.stop()
        assert "warning" not in live.log and not studio.read_sound("heard.wav").any()


def test_a_stalled_input_leaves_the_output_alone(studio, desktop):
    desktop.add_sink("room")
    desktop.plug_in_microphone(hearing="room")
    with play(studio, desktop, TONE + EAR) as live, desktop.listening() as speakers:
        wait_for(desktop.captures, "the input")
        desktop.pactl("suspend-sink", "room", "1")
        live.expect("Input is silent")
        wait_for_tone(speakers)
        live.stop()


def test_the_music_outlasts_a_suspended_sink_and_fades_back_in(studio, desktop):
    with play(studio, desktop, TONE, "--reconnect", "--record", "take.wav") as live, \
            desktop.listening() as speakers:
        wait_for_tone(speakers)
        desktop.pactl("suspend-sink", "speakers", "1")
        live.expect("has gone away")
        live.play_on(0.5)
        before = len(speakers())
        desktop.pactl("suspend-sink", "speakers", "0")
        live.expect("is back")
        live.play_on(0.5)
        wait_for_tone(speakers)
        after = speakers()[before:]
        live.stop()

    # What was left in the buffer comes first, then silence.
    silent = np.convolve(after != 0, np.ones(64), "valid") == 0
    rises = np.flatnonzero(silent[:-1] & ~silent[1:]) + 64
    assert any(np.abs(after[at:at + RATE // 200]).max() < 0.02
               and np.abs(after[at:at + RATE // 10]).max() > 0.49 for at in rises)

    take = studio.read_sound("take.wav")[:-RATE // 2]
    np.testing.assert_array_equal(take, studio.render(TONE, seconds=len(take) / RATE))


def test_the_sound_follows_the_default_away_from_a_suspended_sink(studio, desktop):
    desktop.add_sink("phones")
    desktop.pactl("set-default-sink", "speakers")
    with play(studio, desktop, TONE, "--reconnect") as live, desktop.listening("phones") as phones:
        live.expect("latency")
        desktop.pactl("suspend-sink", "speakers", "1")
        live.expect("has gone away")
        desktop.pactl("set-default-sink", "phones")
        wait_for_tone(phones)
        live.stop()


def test_without_reconnect_a_suspended_sink_ends_the_program(studio, desktop):
    with play(studio, desktop, TONE) as live:
        live.expect("latency")
        desktop.pactl("suspend-sink", "speakers", "1")
        live.finish(status=1)
        assert re.search("error: .* has gone away", live.log)


def test_output_and_input_outlast_the_server(studio, desktop):
    desktop.plug_in_microphone(hearing="speakers")
    with play(studio, desktop, TONE + EAR, "--reconnect") as live:
        heard = heard_by_input(studio)
        wait_for_tone(heard)
        desktop.kill()
        live.expect("goes on unheard")
        live.play_on(1)
        desktop.start()
        desktop.plug_in_microphone(hearing="speakers")
        live.expect("is back")
        wait_for_tone(heard)
        live.stop()
        assert "Expression" not in live.log


@pytest.mark.parametrize("together", [False, True], ids=["alone", "with_pulseaudio"])
def test_a_jack_server_that_only_brings_midi_may_die(studio, desktop, together):
    with jack_server(studio.folder, period=1024) as jack:
        desktop.env["JACK_DEFAULT_SERVER"] = jack.name
        with play(studio, desktop, TONE + "midi.open()", "--device", "default",
                  "--reconnect") as live:
            live.expect("latency")
            if together:
                desktop.kill()
                live.expect("goes on unheard")
            jack.process.kill()
            jack.process.wait()
            live.play_on(0.6)
            jack.start()
            jack.wait_for_port("reelpatch:in")
            if together:
                desktop.start()
                live.expect("is back")
            live.stop()


def test_a_frozen_server_holds_up_neither_lua_nor_quitting(studio, desktop):
    with play(studio, desktop, TONE, "--reconnect") as live:
        live.expect("latency")
        live.play_on(0.6)
        desktop.process.send_signal(signal.SIGSTOP)
        live.expect("has gone away")
        live.send(EAR)
        live.play_on(3.5)  # by when the output is being opened again
        assert "boom" in live.send('error("boom")', status=1).stderr
        live.stop()


def test_an_underrun_is_counted_and_not_printed(studio, desktop):
    with play(studio, desktop, TONE) as live:
        live.expect("latency")
        live.play_on(0.5)
        before = int(live.value("status().underruns"))
        live.process.send_signal(signal.SIGSTOP)
        time.sleep(0.6)
        live.process.send_signal(signal.SIGCONT)
        live.play_on(0.3)
        assert int(live.value("status().underruns")) > before
        assert live.log.count("\n") == 1
