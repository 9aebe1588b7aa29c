"""A running program with its servers, a player at its prompt, and an ear on its output."""

import contextlib
import itertools
import random
import re
import socket
import subprocess
import threading
import time
from typing import Callable, ContextManager, Iterator, Optional

import numpy as np

from conftest import RATE, Studio
from desktop import Desktop
from osc import bundle
from soaking import judge, music
from soaking.machine import now, repeating
from stage import Instance, JackServer

TURN_SECONDS = 0.25
EVENTS_PER_TURN = 8

# Only there to end a hang, even on a crowded machine.
PATIENCE_SECONDS = 40

# Of music, so longer than any sound that the soak starts.
STUCK_SECONDS = 20

ERROR = re.compile("^(error.*)\n", re.MULTILINE)


class Failure(Exception):
    """The show cannot go on."""


def end_client(process: subprocess.Popen) -> None:
    """JACK's tools close their client in a signal handler, which can hang."""
    process.terminate()
    try:
        process.wait(3)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


class Ear:
    """Records the left channel as the server has it, from the tone's return to the next outage."""

    def __init__(self, show: "Show") -> None:
        self.path = show.studio.path("heard.wav")
        self.path.write_bytes(b"")
        self.sizes: list[tuple[int, float]] = []
        if show.desktop:
            self.channels, self.header = 2, 0
            with self.path.open("wb") as file:
                self.process = show.desktop.spawn(
                    "parec", "-d", "speakers.monitor", "--format=s32le", "--channels=2",
                    f"--rate={RATE}", "--latency-msec=20", stdout=file)
        else:
            self.channels, self.header = 1, 44
            self.process = show.jack_client("jack_rec", "-f", self.path, "-d", 3600, "-b", 32,
                                            "-B", 1 << 20, "reelpatch:out_0")
        self.first_frame: Optional[int] = None

    def frames(self) -> int:
        frames = max(self.path.stat().st_size - self.header, 0) // (4 * self.channels)
        self.sizes.append((frames, now()))
        return frames

    def read(self, start: int, end: int) -> np.ndarray:
        samples = np.fromfile(self.path, "<i4", (end - start) * self.channels,
                              offset=self.header + 4 * self.channels * start)
        return samples[::self.channels] / 2**31

    def hears_tone(self) -> bool:
        end = self.frames()
        start = end - RATE // 50
        if start >= 0 and not judge.tone_breaks([self.read(start, end)]):
            self.first_frame = start
        return self.first_frame is not None

    def close(self, period: float) -> tuple[float, list[judge.Gap]]:
        """Gives the seconds that it heard, and their gaps."""
        end = self.frames()
        end_client(self.process)
        if self.first_frame is None:
            return 0, []
        frames, times = np.array(sorted(self.sizes)).T
        gaps = []
        for first, last in judge.tone_breaks([self.read(self.first_frame, end)]):
            before, after = np.searchsorted(frames, self.first_frame + np.array([first, last]))
            gaps.append(judge.Gap("gap at the server", times[max(before - 1, 0)] - 2 * period,
                                  times[after], max((last - first) / RATE, period / 2)))
        return (end - self.first_frame) / RATE, gaps


class Show:
    def __init__(self, studio: Studio, player: Instance, jack: JackServer,
                 desktop: Optional[Desktop], seed: int) -> None:
        self.studio, self.player, self.jack, self.desktop = studio, player, jack, desktop
        self.chance = random.Random(seed)
        self.load_chance = random.Random(f"load {seed}")
        self.prompt = threading.RLock()
        self.log = player.log_path.open()
        self.said = ""
        self.questions = itertools.count()
        self.ear: Optional[Ear] = None
        self.outages: list[tuple[float, float]] = []
        self.heard_gaps: list[judge.Gap] = []
        self.heard_seconds = 0.0
        self.turns = 0
        self.period = self.lookahead = 0.0
        self.port = 0

    def begin(self) -> None:
        self.until(lambda: "listening for Tidal" in self.read_log(), "it never started")
        self.port = int(re.search(r"listening for Tidal on \S+ port (\d+)", self.said)[1])
        self.until(lambda: self.ask("status().seconds > 0.3") == "true", "it never played")
        self.period = int(self.ask("status().buffer")) / RATE
        self.lookahead = float(self.ask("status().lookahead"))
        self.type(music.PULSES)
        self.listen()

    def jack_client(self, *command: object) -> subprocess.Popen:
        return subprocess.Popen(["setpriv", "--pdeathsig", "KILL", *map(str, command)],
                                env=self.jack.env, stdout=subprocess.DEVNULL,
                                stderr=subprocess.DEVNULL)

    def read_log(self) -> str:
        start = self.said.rfind("\n") + 1
        self.said += self.log.read()
        if error := ERROR.search(self.said, start):
            raise Failure(error[1])
        return self.said

    def until(self, condition: Callable[[], object], complaint: str) -> None:
        deadline = now() + PATIENCE_SECONDS
        while not condition():
            if self.player.process.poll() is not None:
                raise Failure(f"exit with status {self.player.process.returncode}")
            if now() > deadline:
                raise Failure(complaint)
            time.sleep(0.03)

    def type(self, lua: str) -> None:
        with self.prompt, contextlib.suppress(BrokenPipeError):
            self.player.process.stdin.buffer.raw.write(" ".join(lua.split()).encode() + b"\n")

    def ask(self, lua: str) -> str:
        number, start = next(self.questions), len(self.said)
        answer = re.compile(f"answer {number}\t(.*)\n")
        self.type(f"print('answer {number}', ({lua}))")
        self.until(lambda: answer.search(self.read_log(), start), "the prompt is dead")
        return answer.search(self.said, start)[1]

    def expect(self, lua: str, complaint: str) -> None:
        self.until(lambda: self.ask(lua) == "true", complaint)

    def expect_silence(self, lua: str, complaint: str) -> None:
        end = float(self.ask("status().seconds")) + STUCK_SECONDS
        self.expect(f"{lua} or status().seconds > {end}", "the music has stopped")
        if self.ask(lua) != "true":
            raise Failure(complaint)

    def play_on(self, seconds: float) -> None:
        end = float(self.ask("status().seconds")) + seconds
        time.sleep(seconds)
        self.expect(f"status().seconds >= {end}", "the music has stopped")

    def save(self, patch: str) -> None:
        reloads = self.read_log().count("reloaded")
        self.studio.write("patch.lua", patch)
        self.until(lambda: self.read_log().count("reloaded") > reloads, "a save was not loaded")

    def send_osc(self, delay: float, message: bytes) -> None:
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as tidal:
            tidal.sendto(bundle(time.time() + delay, message), ("127.0.0.1", self.port))

    def is_away(self) -> bool:
        return self.read_log().count("goes on unheard") > self.said.count("is back")

    def listen(self) -> None:
        self.until(lambda: not self.is_away(), "the device never came back")
        if not self.desktop:
            self.until(lambda: "system:playback_1" in self.jack.run(
                "jack_lsp", "-c", "reelpatch:out_0", check=False), "the output is not connected")
        self.ear = Ear(self)
        self.until(self.ear.hears_tone, "the sound never came back")

    def stop_listening(self) -> None:
        ear, self.ear = self.ear, None
        if ear:
            seconds, gaps = ear.close(self.period)
            self.heard_seconds += seconds
            self.heard_gaps += gaps

    @contextlib.contextmanager
    def outage(self) -> Iterator[None]:
        """For a fault that itself stops the sound. It lasts until the server has the tone again."""
        self.stop_listening()
        self.outages.append((now(), float("inf")))
        yield
        self.listen()
        self.outages[-1] = (self.outages[-1][0], now())

    def under_load(self) -> ContextManager[None]:
        """Edits and OSC events keep coming, whatever else goes on."""
        def play() -> None:
            for i in range(EVENTS_PER_TURN):
                self.send_osc(0.3 + i / 32, music.event(self.load_chance))
            self.type(music.edit(self.load_chance))
            self.turns += 1
        return repeating(play, TURN_SECONDS)

    def watch_ear(self) -> list[int]:
        """Dates what has been heard so far, and gives the processes that bring it to the ear."""
        ear = self.ear
        if ear:
            ear.frames()
        return [part.process.pid for part in (self.jack, self.desktop, ear) if part]
