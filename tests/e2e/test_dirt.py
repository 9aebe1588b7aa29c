"""`reelpatch dirt` and dirt{}, on a timer, sent packets of Tidal's form over loopback."""

import os
import re
import socket
import subprocess
import time

import numpy as np
import pytest

from conftest import PROGRAM, RATE, TIMEOUT
from osc import bundle, message, play

# Far more than a sender needs, so that a busy machine makes nothing late.
NOTICE = 0.6


class Server:
    """The running program, and a socket that talks to it."""

    def __init__(self, studio, *arguments):
        self.studio = studio
        studio.write_sound("sounds/click/0.wav", np.full(480, 0.5))
        studio.write_sound("sounds/level/0.wav", np.full(10 * RATE, 0.5))
        command = [PROGRAM, *arguments, "--no-audio", "--samples", "sounds", "--record", "out.wav"]
        self.process = subprocess.Popen(
            command, cwd=studio.folder, text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT, env={**os.environ, "XDG_RUNTIME_DIR": str(studio.folder)})
        self.log = ""
        self.port = int(self.wait_for(r"listening for Tidal on \S+ port (\d+)")[1])
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        self.socket.settimeout(TIMEOUT)
        self.greet()

    def wait_for(self, pattern):
        for line in self.process.stdout:
            self.log += line
            if found := re.search(pattern, line):
                return found
        pytest.fail(self.log)

    def send(self, *packets, port=None):
        for packet in packets:
            self.socket.sendto(packet, ("127.0.0.1", port or self.port))

    def greet(self):
        """Once this returns, all that was sent before has been taken in."""
        self.send(message("/dirt/hello"))
        assert self.socket.recv(4096) == message("/dirt/hello/reply")

    def finish(self, at=0):
        """Stop at a time, and give the recording and the counts."""
        self.greet()
        time.sleep(max(0, at - time.time()) + 0.3)
        self.process.terminate()
        counts = self.wait_for(r"OSC: (\d+) events, (\d+) late, (\d+) malformed, (\d+) dropped")
        assert self.process.wait(TIMEOUT) == 0
        return self.studio.read_sound("out.wav"), tuple(map(int, counts.groups()))


@pytest.fixture
def serve(studio):
    servers = []

    def start(*arguments):
        servers.append(Server(studio, *(arguments or ("dirt", "--port", "0"))))
        return servers[-1]

    yield start
    for server in servers:
        server.process.kill()
        server.process.communicate()
        server.socket.close()


def onsets(channel):
    loud = np.abs(channel) > 0.01
    return np.flatnonzero(loud & ~np.roll(loud, 1))


def test_the_handshake_offers_every_bus_under_its_own_number(serve):
    server = serve()
    server.send(message("/dirt/handshake"))
    assert server.socket.recv(4096) == message(
        "/dirt/handshake/reply", "&serverHostname", "127.0.0.1", "&serverPort", server.port,
        "&controlBusIndices", *range(128))


def test_time_tags_give_exact_spacing_in_any_order_of_arrival(serve):
    server = serve()
    start = time.time() + NOTICE
    offsets = [1001 * step for step in (3, 0, 7, 1, 12, 5)]
    server.send(bundle(start, *(bundle(start + offset / RATE, play(s="click", n=0.0, orbit=0))
                                for offset in offsets)))
    sound, counts = server.finish(start + 0.3)
    found = onsets(sound[:, 0])
    assert found - found[0] == pytest.approx(sorted(offsets), abs=1)
    assert counts == (6, 0, 0, 0)


def test_late_events_play_at_once_and_bad_packets_are_counted(serve):
    server = serve()
    event = play(s="click")
    server.send(b"", b"junk", event[:-4], message("/dirt/play", "s"), play(s="x" * 5000),
                message("/eval", "os.exit(3)"), bundle(time.time() - 5, event))
    sound, counts = server.finish()
    assert len(onsets(sound[:, 0])) == 1
    assert counts == (1, 1, 5, 0)


def test_an_event_from_a_wrong_clock_plays_soon(serve):
    server = serve()
    server.send(bundle(time.time() + 3600, play(sound="click:0")))
    sound, _ = server.finish(time.time() + 0.3)
    assert len(onsets(sound[:, 0])) == 1


def test_a_bus_moves_a_playing_voice_and_panic_ends_it(serve):
    server = serve()
    start = time.time() + NOTICE
    # The second port is ours to send to only if the program got it.
    bus_port = 57110 if "open too" in server.log else None
    server.send(bundle(start - 0.1, message("/dirt/setControlBus", 2, -1.0)),
                bundle(start, play(s="level", pan="c2")),
                bundle(start + 0.4, play(s="superpanic")))
    server.send(bundle(start + 0.2, message("/c_set", 2, 1.0)), port=bus_port)
    sound, _ = server.finish(start + 0.6)
    first = onsets(sound[:, 0])[0]
    left, right, after = (sound[first + int(when * RATE)] for when in (0.1, 0.35, 0.55))
    assert left == pytest.approx([0.2, 0], abs=1e-3)
    assert right == pytest.approx([0, 0.2], abs=1e-3)
    assert not after.any()


def test_a_flood_is_cut_to_the_limit(serve):
    server = serve()
    packet = bundle(0, *[message("/x")] * 4000)
    deadline = time.time() + TIMEOUT
    os.set_blocking(server.process.stdout.fileno(), False)
    while "faster than the limit" not in server.process.stdout.readline():
        assert time.time() < deadline
        server.send(packet)
    os.set_blocking(server.process.stdout.fileno(), True)
    time.sleep(0.5)
    assert server.finish()[1][3] > 0


FOLLOWING_PATCH = """
drums = Sampler{ dialect = "superdirt" }
notes = Notes{}
both = Merge{}
connect(drums, Split{}, both)
connect(notes, both:port("in2"))
connect(both, out)
dirt{ sampler = drums, port = 0 }
d1(note("c*4"):sustain(0.01), notes)
"""


def test_a_patch_follows_tidals_tempo_and_cycle(studio, serve):
    studio.write("patch.lua", FOLLOWING_PATCH)
    server = serve("play", "patch.lua")
    start = time.time() + NOTICE
    server.send(*(bundle(start + step / 8, play(_id_="1", s="click", cps=2.0, delta=0.125,
                                                cycle=300 + step / 4)) for step in range(6)))
    sound, _ = server.finish(start + 0.7)
    tidal, ours = onsets(sound[:, 0]), onsets(sound[:, 1])
    assert ours[ours >= tidal[0] - 1][:6] == pytest.approx(tidal, abs=1)


def test_a_reload_keeps_the_port_and_dropping_the_call_frees_it(studio, serve):
    studio.write("second.lua", "dirt{ port = 0 } print('second') at(1, function() "
                               "reload('third.lua') end)")
    studio.write("third.lua", "at(1.1, function() print('third') end)")
    studio.write("patch.lua", "dirt{ port = 0 } at(0.3, function() reload('second.lua') end)")
    server = serve("play", "patch.lua")
    server.wait_for("^second")
    server.greet()
    server.wait_for("^third")
    assert server.log.count("listening") == 1
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.1", server.port))


def test_a_port_in_use_is_named(studio):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as holder:
        holder.bind(("127.0.0.1", 0))
        port = holder.getsockname()[1]
        refusal = studio.run("dirt", "--no-audio", "--port", port, status=1).stderr
    assert f"cannot listen on 127.0.0.1 port {port}" in refusal


@pytest.mark.parametrize("code, text", [
    ('dirt{ bind = "0.0.0.0" }', "needs --unsafe"),
    ("dirt{ prot = 1 }", "did you mean 'port'?"),
    ("dirt{ port = 70000 }", "from 0 to 65535"),
    ("dirt{ sampler = Vca{} }", "sampler must be a Sampler, not a Vca"),
])
def test_wrong_options_are_refused_even_in_a_render(studio, code, text):
    assert text in studio.refuse(code)
