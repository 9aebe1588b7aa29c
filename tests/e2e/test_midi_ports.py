"""MIDI ports over JACK: their timing, and their coming and going."""

import contextlib
import subprocess

import numpy as np

from stage import Instance, jack_server, wait_for

PATCH = """
    notes, keys = Notes{}, midi.open(%s)
    keys:notes(notes); connect(notes:port("gate"), out, { amount = 0.5 })
    keys:on("note_on", function(message) print("on", message.note) end)
    keys:on("note_off", function(message) print("off", message.note) end)
"""

# A note of 1,000 frames, in a loop that falls anywhere in a period.
TAPPING = ("jack_midiseq", "tester", 2411, 0, 69, 1000)

# Its note-off comes just before each note-on, so the key is as good as always down.
HOLDING = ("jack_midiseq", "tester", 4800, 1, 69, 4799)


@contextlib.contextmanager
def client(jack, *command):
    process = subprocess.Popen(list(map(str, command)), env=jack.env, stdout=subprocess.DEVNULL,
                               stderr=subprocess.DEVNULL)
    try:
        yield process
    finally:
        process.terminate()
        process.wait()


def connect(jack, source, destination):
    """A port is listed before its client is active, and cannot be connected until then."""
    def is_connected():
        jack.run("jack_connect", source, destination, check=False)
        return destination in jack.run("jack_lsp", "-c", source)
    wait_for(is_connected, f"a cable to {destination}")


def onsets(samples):
    """The first frame of each sound that follows a silence."""
    sounding = np.flatnonzero(samples)
    return sounding[1:][np.diff(sounding) > 500]


def wait_for_gates(player, count):
    wait_for(lambda: player.value("notes.active") == str(count), f"{count} open gates")


def test_a_note_sounds_on_its_own_frame_even_while_lua_is_stuck(studio):
    studio.write("patch.lua", PATCH % "'tester'")
    with jack_server(studio.folder, period=256) as jack, client(jack, *TAPPING), \
            client(jack, "jack_midisine"), \
            Instance(studio, "repl", "patch.lua", env=jack.env) as player:
        player.expect("off\t69")
        connect(jack, "tester:out", "midisine:midi_in")
        assert "tester:out" in studio.run("devices", env=jack.env).stdout
        print("print('stuck') while true do end", file=player.process.stdin, flush=True)
        player.expect("stuck")
        jack.run("jack_rec", "-f", studio.path("both.wav"), "-d", 1, "-b", 32, "-B", 1 << 17,
                 "midisine:audio_out", "reelpatch:out_0")
        player.stop()
    sine, gate = map(onsets, studio.read_sound("both.wav").T)
    delays = [onset - sine[abs(sine - onset).argmin()] for onset in gate[1:-1]]
    assert len(delays) > 10 and 0 <= np.median(delays) <= 2 * 256
    assert np.ptp(np.percentile(delays, [15, 85])) <= 16  # a busy machine may drop a period


def test_a_port_comes_late_leaves_with_a_key_down_and_returns(studio):
    studio.write("patch.lua", PATCH % "'tester'")
    with jack_server(studio.folder, period=1024) as jack, \
            Instance(studio, "play", "patch.lua", env=jack.env) as player:
        player.expect("there is no MIDI port 'tester'")
        for visit in (1, 2):
            with client(jack, *HOLDING):
                player.expect("listening to the MIDI port 'tester:out'", times=visit)
                wait_for_gates(player, 1)
            player.expect("the MIDI port 'tester:out' has gone", times=visit)
            wait_for_gates(player, 0)
        wait_for(lambda: player.log.split()[-2:] == ["off", "69"], "the handler's note-off")
        player.stop()
        assert player.log.count("MIDI port") == 5


def test_the_server_comes_late_dies_and_returns(studio):
    studio.write("patch.lua", PATCH % "")
    with jack_server(studio.folder, period=1024) as jack:
        jack.stop()
        with Instance(studio, "play", "patch.lua", "--no-audio", env=jack.env) as player:
            player.expect("there is no MIDI system")
            for _ in range(2):
                jack.start()
                with client(jack, *HOLDING):
                    wait_for_gates(player, 1)
                    jack.stop()
                    wait_for_gates(player, 0)
            jack.start()
            player.stop()


def test_a_sender_that_is_also_connected_by_hand_is_heard_once(studio):
    studio.write("patch.lua", PATCH % "")
    with jack_server(studio.folder, period=1024) as jack, client(jack, *TAPPING), \
            Instance(studio, "play", "patch.lua", env=jack.env) as player:
        player.expect("off\t69")
        assert "reelpatch-01:in" in jack.run("jack_lsp", "--aliases")
        connect(jack, "tester:out", "reelpatch:in")
        player.expect("off\t69", times=player.log.count("off\t69") + 12)
        last = [line for line in player.log.splitlines() if line.endswith("\t69")][-8:]
        assert all(one != other for one, other in zip(last, last[1:]))
        player.stop()
