"""Plays on a JACK dummy server under saves, edits, patterns and OSC, and watches memory and voices.

Usage: soak.py [MINUTES]
"""

import random
import re
import socket
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))

from conftest import Studio  # noqa: E402
from osc import bundle, play  # noqa: E402
from stage import Instance, jack_server  # noqa: E402

TURN_SECONDS = 0.25
TURNS_PER_SAVE = 20
SOUNDS = ["bd", "sn", "hh", "oh", "cp", "tom", "rim", "break", "saw"]


def patch(chance):
    return f"""
        transport.bpm = {chance.randrange(90, 170)}
        tone, room = Filter{{ cutoff = {chance.randrange(300, 5000)} }}, Reverb{{}}
        loop = SampleLoader{{ file = "break", sync = true, gain = 0.2,
                             engine = "{chance.choice(["varispeed", "rubberband"])}" }}
        connect(loop, tone, {chance.choice(["Delay{}", "Chorus{}", "Drive{}"])}, room, out)
        connect(Granular{{ file = "{chance.choice(SOUNDS[:-1])}", gain = 0.1 }}, room)
        d1(s("bd({chance.randrange(3, 7)},8), hh*8?"):room(0.2))
        clock.run(function() while true do clock.sync(1); tone.q = 1 + math.random() end end)
        dirt{{ port = 0, follow = false }}"""


def edit(chance):
    name, sound = f"extra{chance.randrange(4)}", chance.choice(SOUNDS[:-1])
    return chance.choice([
        f"{name} = SampleLoader{{ file = '{sound}', gain = 0.1 }}; connect({name}, tone)",
        f"{name} = Delay{{ feedback = 0.3 }}; connect(tone, {name}, tone, {{ amount = 0.2 }})",
        f"{name} = Pads{{ gain = 0.1 }}; {name}:load(0, '{sound}'); {name}:play_sample(0, 1)",
        f"if {name} then {name}:remove(); {name} = nil end",
        f"d{chance.randrange(2, 5)}(s('{sound}*{chance.randrange(1, 9)}'):speed('1 -2'):cut(1))",
        f"tone.cutoff = sine:range(200, {chance.randrange(900, 4000)})",
        f"transport:seek({chance.randrange(64)})",
        "undo()",
        "pcall(error)",
    ])


def event(chance):
    return play(s=chance.choice(SOUNDS), speed=chance.choice([-2, -1, 0.5, 1, 1.5]),
                orbit=chance.randrange(12), cutoff=chance.uniform(200, 9000),
                room=chance.random() / 2, gain=0.6, delta=0.25)


def resident_megabytes(player):
    status = Path(f"/proc/{player.process.pid}/status").read_text()
    return int(re.search(r"VmRSS:\s*(\d+)", status)[1]) / 1024


def perform(studio, player, minutes):
    player.expect("listening for Tidal")
    player.play_on(0.1)
    chance, turn = random.Random(1), 0
    port = int(re.search(r"listening for Tidal on \S+ port (\d+)", player.log)[1])
    started = time.monotonic()
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as tidal:
        for minute in range(1, minutes + 1):
            while time.monotonic() < started + 60 * minute:
                turn += 1
                for i in range(8):
                    tidal.sendto(bundle(time.time() + 0.3 + i / 32, event(chance)),
                                 ("127.0.0.1", port))
                player.send(f"pcall(function() {edit(chance)} end)")
                if turn % TURNS_PER_SAVE == 0:
                    studio.write("patch.lua", patch(chance))
                time.sleep(TURN_SECONDS)
            print(f"minute {minute:2}: {resident_megabytes(player):6.1f} MB, "
                  f"{player.value('status().voices'):>3} voices, {turn} edits", flush=True)


def wind_down(studio, player):
    """Leave only the Samplers, with nothing to feed them."""
    player.send("hush()")
    for i in range(4):
        player.send(f"if extra{i} then extra{i}:remove() end")
    studio.write("patch.lua", "dirt{ port = 0, follow = false }")
    player.play_on(10)
    print(player.value("status()"))
    assert player.value("status().voices") == "0", "a voice is stuck"
    player.stop()
    assert "error" not in player.log


def main():
    with tempfile.TemporaryDirectory() as folder, jack_server(Path(folder), period=1024) as jack:
        studio = Studio(Path(folder))
        studio.write("patch.lua", patch(random.Random(0)))
        with Instance(studio, "play", "patch.lua", env=jack.env) as player:
            try:
                perform(studio, player, int(sys.argv[1]) if len(sys.argv) > 1 else 20)
                wind_down(studio, player)
            finally:
                print(re.sub(r"reloaded .*\n", "", player.log))


if __name__ == "__main__":
    main()
