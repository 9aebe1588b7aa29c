"""Finds the gaps in what was recorded, and says who caused each."""

from typing import Iterable, Iterator, NamedTuple

import numpy as np

from conftest import RATE
from soaking.machine import TICK, Holdings, Machine
from soaking.music import PULSE_FRAMES, TONE_HZ, TONE_LEVEL

MOST_TONE_ERROR = 1e-3
JOIN_FRAMES = 64

# The cause of a gap lies up to a buffer before it, and the kernel reports a wait once it is over.
MARGIN_SECONDS = 0.05

# The first rounds start the threads and fill the caches that are made on demand.
WARMING_ROUNDS = 5
FIRST_GROWTH = Holdings(megabytes=400, descriptors=24, threads=8)
LATER_GROWTH = Holdings(megabytes=32, descriptors=2, threads=1)


class Gap(NamedTuple):
    """It came about between two readings of the machine's clock."""

    what: str
    start: float
    end: float
    seconds: float


def runs(frames: np.ndarray, apart: int) -> list[np.ndarray]:
    return np.split(frames, np.flatnonzero(np.diff(frames) > apart) + 1) if len(frames) else []


def tone_breaks(blocks: Iterable[np.ndarray]) -> list[tuple[int, int]]:
    """The first and last frame of each stretch that does not go on with the tone, at its level."""
    step = 2 * np.pi * TONE_HZ / RATE
    wrong, carried, start = [np.zeros(0, int)], np.zeros(0), 1
    for block in blocks:
        x = np.concatenate([carried, block])
        bend = x[2:] - 2 * np.cos(step) * x[1:-1] + x[:-2]
        level = np.hypot(x[1:-1], (x[2:] - x[:-2]) / (2 * np.sin(step)))
        is_right = (abs(bend) < MOST_TONE_ERROR) & (abs(level - TONE_LEVEL) < 10 * MOST_TONE_ERROR)
        wrong.append(start + np.flatnonzero(~is_right))
        carried, start = x[-2:], start + len(bend)
    return [(run[0], run[-1]) for run in runs(np.concatenate(wrong), JOIN_FRAMES)]


def late_pulses(gate: np.ndarray, diary: np.ndarray, lookahead: float) -> Iterator[Gap]:
    """The diary has a row for each pulse: when it was due, when Lua sent it, and the underruns."""
    onsets = np.append(np.flatnonzero(gate[1:] & ~gate[:-1]) + 1, len(gate))
    due = np.arange(round(diary[0, 0] * RATE), len(gate), PULSE_FRAMES)
    late = onsets[np.searchsorted(onsets, due)] - due
    for run in runs(np.flatnonzero(late), 1):
        # Pulses that came all at once leave no mark, so the next may be the first to be seen.
        frames = late[run].max()
        seconds = (frames - PULSE_FRAMES * (frames % PULSE_FRAMES == 0)) / RATE
        first, last = diary[np.minimum(run[[0, -1]], len(diary) - 1), 1]
        yield Gap("late pulse", first - seconds - lookahead, last, seconds)


def underruns(diary: np.ndarray, period: float) -> Iterator[Gap]:
    """A server that waits for us hears no gap where a sound card would, so these count too."""
    reach = int(period * RATE / PULSE_FRAMES) + 2
    lag = diary[:, 1] - diary[:, 0]
    for rows in runs(np.flatnonzero(np.diff(diary[:, 2])) + 1, reach):
        first, last = max(rows[0] - reach - 1, 0), min(rows[-1] + reach, len(diary))
        lost = lag[rows[-1]:last].min() - lag[first:rows[0]].min() - period - TICK
        yield Gap("underrun", diary[first, 1], diary[last - 1, 1], max(lost, period / 2))


def cause(gap: Gap, outages: list[tuple[float, float]], machine: Machine, grace: float) -> str:
    if any(start <= gap.end and gap.start <= end for start, end in outages):
        return "fault"
    held_up = machine.held_up(gap.start - MARGIN_SECONDS, gap.end + MARGIN_SECONDS)
    return "machine" if held_up + grace >= gap.seconds else "ours"


def growth(rests: list[Holdings]) -> Iterator[str]:
    """Takes a reading from the start, and one from the rest after each round."""
    half = (len(rests) + 2) // 2
    for name, readings, first, later in zip(Holdings._fields, zip(*rests), FIRST_GROWTH,
                                            LATER_GROWTH):
        if max(readings) > readings[0] + first:
            yield f"growing {name}: from {readings[0]:.0f} at the start to {max(readings):.0f}"
        elif half > WARMING_ROUNDS:
            early, late = max(readings[1:half]), min(readings[-3:])
            if late > early + later:
                yield f"growing {name}: from {early:.0f} to {late:.0f}"
