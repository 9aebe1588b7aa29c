"""What the kernel says of the program, and of the machine's share in holding it up."""

import bisect
import contextlib
import os
import re
import threading
import time
from pathlib import Path
from typing import Callable, ContextManager, Iterator, NamedTuple

TICK = 1 / os.sysconf("SC_CLK_TCK")
SAMPLE_SECONDS = 0.025


def now() -> float:
    """The clock of /proc/uptime, which Lua can read too."""
    return time.clock_gettime(time.CLOCK_BOOTTIME)


@contextlib.contextmanager
def repeating(step: Callable[[], None], pause: float) -> Iterator[None]:
    """On a thread of its own, until the end of a `with` block."""
    done = threading.Event()

    def repeat() -> None:
        while not done.wait(pause):
            step()

    thread = threading.Thread(target=repeat)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


class Holdings(NamedTuple):
    megabytes: float
    descriptors: int
    threads: int


def holdings(pid: int) -> Holdings:
    kilobytes = re.search(r"RssAnon:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return Holdings(int(kilobytes[1]) / 1024, len(os.listdir(f"/proc/{pid}/fd")),
                    len(os.listdir(f"/proc/{pid}/task")))


def words_of(path: str) -> list[bytes]:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        return os.read(descriptor, 512).split()
    finally:
        os.close(descriptor)


class Sample(NamedTuple):
    """All but the time are running totals, in seconds."""

    time: float
    waited: float  # for a core, by the threads of the program and the servers
    others_ran: float  # every process but the program
    frozen: float  # by which the sampling itself woke late, as when a host takes a virtual core


class Machine:
    def __init__(self) -> None:
        self.samples: list[Sample] = []
        self.waits: dict[str, float] = {}

    def held_up(self, start: float, end: float) -> float:
        """For how long the machine can be blamed. Our threads waiting for each other is not."""
        first = max(bisect.bisect(self.samples, (start,)) - 1, 0)
        last = min(bisect.bisect(self.samples, (end,)), len(self.samples) - 1)
        _, waited, others_ran, frozen = (
            after - before for before, after in zip(self.samples[first], self.samples[last]))
        return min(waited, max(others_ran, 0) + 2 * TICK) + frozen

    def new_waiting(self, pids: list[int]) -> float:
        waits = {}
        for pid in pids:
            with contextlib.suppress(OSError):  # it may end at any moment
                for thread in os.listdir(f"/proc/{pid}/task"):
                    with contextlib.suppress(OSError, IndexError):
                        waits[thread] = int(words_of(f"/proc/{pid}/task/{thread}/schedstat")[1])
        total = sum(wait - self.waits.get(thread, 0) for thread, wait in waits.items())
        self.waits = waits
        return total / 1e9

    def sample(self, program: int, servers: list[int], overslept: float) -> None:
        last = self.samples[-1] if self.samples else Sample(0, 0, 0, 0)
        user, nice, system, _, _, irq, soft_irq, stolen = map(int, words_of("/proc/stat")[1:9])
        ours = sum(map(int, words_of(f"/proc/{program}/stat")[13:15]))
        self.samples.append(Sample(
            now(), last.waited + self.new_waiting([program, *servers]),
            (user + nice + system + irq + soft_irq + stolen - ours) * TICK,
            last.frozen + overslept))

    def watching(self, program: int, servers: Callable[[], list[int]]) -> ContextManager[None]:
        def watch() -> None:
            late = now() - self.samples[-1].time - SAMPLE_SECONDS if self.samples else 0
            with contextlib.suppress(OSError):  # the program has ended
                self.sample(program, servers(), late if late > TICK else 0)
        return repeating(watch, SAMPLE_SECONDS)
