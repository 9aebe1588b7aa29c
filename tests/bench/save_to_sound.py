"""How long a save takes to be heard, with 200 modules playing into a JACK dummy server.

Each save changes every filter and a level on the right channel. A JACK client of our own notes
when that level starts to move. Usage: save_to_sound.py [PERIOD...]
"""

import ctypes
import os
import queue
import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))

from conftest import RATE, TIMEOUT, Studio  # noqa: E402
from stage import Instance, jack_server  # noqa: E402

SAVES = 30
VOICES = 99
REST_SECONDS = 0.31
JACK_NO_START_SERVER = JACK_PORT_IS_INPUT = 1


def patch(version):
    lines = [f"both, marker = Merge{{}}, Math{{ offset = {version % 2 / 2} }}",
             'connect(marker, both:port("in2"))', "connect(both, out)"]
    for i in range(VOICES):
        lines += [f'osc{i} = Oscillator{{ wave = "saw", freq = {100 + i}, gain = 0.002 }}',
                  f"lp{i} = Filter{{ cutoff = {500 + 10 * version + i} }}",
                  f"connect(osc{i}, lp{i}, both)"]
    return "\n".join(lines + ['at(0.3, function() print("playing") end)'])


class Listener:
    """Puts the time of every moving stretch of one port in `moves`."""

    def __init__(self, server, source):
        os.environ["JACK_DEFAULT_SERVER"] = server.name
        self.jack = jack = ctypes.CDLL("libjack.so.0")
        jack.jack_client_open.restype = jack.jack_port_register.restype = ctypes.c_void_p
        jack.jack_port_get_buffer.restype = ctypes.POINTER(ctypes.c_float)
        self.moves = queue.Queue()
        self.level = 0.0
        self.client = ctypes.c_void_p(jack.jack_client_open(b"bench", JACK_NO_START_SERVER, None))
        self.port = ctypes.c_void_p(jack.jack_port_register(
            self.client, b"in", b"32 bit float mono audio", JACK_PORT_IS_INPUT, 0))
        signature = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_uint32, ctypes.c_void_p)
        self.callback = signature(self.process)
        jack.jack_set_process_callback(self.client, self.callback, None)
        jack.jack_activate(self.client)
        server.run("jack_connect", source, "bench:in")

    def process(self, frames, _):
        now = time.monotonic()
        samples = np.ctypeslib.as_array(self.jack.jack_port_get_buffer(self.port, frames), [frames])
        moved = np.flatnonzero(samples != self.level)
        if len(moved):
            self.moves.put(now + moved[0] / RATE)
        self.level = samples[-1]
        return 0

    def first_move_after(self, start):
        while (moment := self.moves.get(timeout=TIMEOUT)) < start:
            pass
        return moment

    def close(self):
        self.jack.jack_client_close(self.client)


def measure(studio, period):
    """Milliseconds from each save to the port."""
    studio.write("patch.lua", patch(0))
    delays = []
    with jack_server(studio.folder, period) as server, \
            Instance(studio, "play", "patch.lua", env=server.env) as live:
        live.expect("playing")
        listener = Listener(server, "PortAudio:out_1")
        for version in range(1, SAVES + 1):
            # Spread over a period, so that the worst moment to save is among them.
            time.sleep(REST_SECONDS + version / SAVES * period / RATE)
            text = patch(version)
            saved = time.monotonic()
            studio.write("patch.lua", text)
            delays.append(1000 * (listener.first_move_after(saved) - saved))
        listener.close()
        live.stop()
    return delays


def main():
    print(f"From save to sound, {2 * VOICES + 2} modules, {SAVES} saves (goal: under 100 ms)")
    for period in map(int, sys.argv[1:] or ("256", "1024")):
        with tempfile.TemporaryDirectory() as folder:
            delays = measure(Studio(Path(folder)), period)
        print(f"  period {period:5}: median {statistics.median(delays):.0f} ms, "
              f"worst {max(delays):.0f} ms")


if __name__ == "__main__":
    main()
