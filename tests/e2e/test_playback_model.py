"""Random mixes of changes, against a model of where the head should be.

REELPATCH_SEEDS sets how many mixes are tried for each engine and file rate.
"""

import copy
import os
import random
from dataclasses import dataclass

import numpy as np
import pytest

from conftest import RATE
from signals import choices, loader

SEEDS = int(os.environ.get("REELPATCH_SEEDS", 1))
BLOCK = 64
LENGTH = 8
STEPS = 40
GLIDE = 0.01

# Under these errors a synced head is trimmed into place, which the model leaves to other tests.
TRIMMED = {"song": 0.101, "range": 0.0011}


@dataclass
class Model:
    """A looping head, in seconds. It knows the manual and nothing of the engine."""

    sync: bool = False
    speed: float = 1
    start: float = 0
    end: float = LENGTH
    cue: float = None
    bpm: float = 120
    playing: bool = True
    beats: float = 0
    at: float = 0
    waiting: bool = False  # at its start, after a stop
    frame: float = 1 / RATE  # of the file
    is_modelled: bool = True

    def pace(self, speed):
        return speed * (self.bpm / 120 if self.sync else 1)

    def wrap(self, place):
        return self.start + (place - self.start) % (self.end - self.start)

    def inside(self, place):
        """With no place, where the range begins in the direction of travel."""
        last = self.end - self.frame if self.speed < 0 else self.end
        if place is None:
            return last if self.speed < 0 else self.start
        return min(max(place, self.start), last)

    def apart(self, a, b):
        length = self.end - self.start
        return abs((a - b + length / 2) % length - length / 2)

    def in_song(self):
        return self.inside(self.cue) + self.beats / 2 * self.speed

    def target(self, change, moved):
        """Where a change makes the head jump, or None."""
        if "seek" in change or "trigger" in change:
            self.waiting = False
            return self.inside(change.get("seek", self.cue))
        if self.waiting:
            return self.in_song() if self.sync else self.inside(self.cue)
        if "cue" in change:
            return self.inside(self.cue)
        if self.sync and (moved or "locate" in change):
            error = self.apart(self.at, self.in_song())
            self.is_modelled = error > TRIMMED["range" if moved else "song"]
            return self.in_song()
        return None

    def apply(self, change):
        before = copy.copy(self)
        self.start, self.end = change.get("range", (self.start, self.end))
        for name in ("speed", "cue", "sync", "bpm", "playing"):
            setattr(self, name, change.get(name, getattr(self, name)))
        if "stop" in change:
            self.beats, self.playing, self.waiting = 0, change.get("playing", False), True
        self.beats = change.get("locate", self.beats)

        is_pushed = not self.start <= self.at < self.end
        if self.at >= self.end if self.speed < 0 else self.at < self.start:
            self.at = self.inside(None)
        target = self.target(change, (self.start, self.end) != (before.start, before.end))
        if target is not None:
            self.at = target
        elif self.playing and not is_pushed:
            self.at -= self.pace(self.speed - before.speed) * (GLIDE - 1 / RATE) / 2
            # Some engines cannot glide through zero.
            self.is_modelled = self.speed * before.speed > 0
        self.at = self.wrap(self.at)

    def run(self, seconds):
        if self.playing:
            self.waiting = False
            self.at = self.wrap(self.at + self.pace(self.speed) * seconds)
            self.beats += seconds * self.bpm / 60


LUA = {
    "speed": "a.speed = {}", "range": "a.from, a.to = {0[0]}, {0[1]}", "cue": "a.cue = {}",
    "sync": "a.sync = {}", "bpm": "transport.bpm = {}", "stop": "transport:stop()",
    "playing": "transport[{} and 'play' or 'pause'](transport)", "locate": "transport:seek({})",
    "seek": "a:seek({})", "trigger": "a:trigger()",
}


def draw_change(chance):
    start = chance.randrange(12) / 2
    options = {
        "speed": chance.choice([-2, -1, -0.5, 0.5, 1, 1.25, 2]),
        "range": (start, start + chance.choice([1, 1.5, 2])),
        "cue": chance.randrange(80) / 10,
        "sync": chance.random() < 0.7,
        "bpm": chance.choice([90, 120, 133, 174]),
        "playing": chance.random() < 0.8,
        "locate": chance.randrange(200) / 7,
        "trigger": True,
        "seek": chance.randrange(80) / 10,
        "stop": True,
    }
    weights = [4, 3, 1, 2, 2, 3, 3, 1, 1, 0.4]
    names = chance.choices(list(options), weights, k=chance.randint(1, 3))
    return {name: options[name] for name in LUA if name in names}


def make_mix(seed, rate):
    """A script, and the frames on which it prints the position, each with the model by then."""
    chance, model = random.Random(seed), Model(frame=1 / rate)
    lines, checks, frame = [], [], 1000
    model.run(frame / RATE)
    while len(checks) < STEPS:
        change, tried = draw_change(chance), copy.copy(model)
        tried.apply(change)
        if not tried.is_modelled or {"seek", "trigger"} <= set(change):
            continue
        calls = " ".join(LUA[name].format(value) for name, value in change.items()).lower()
        lines.append(f"at({frame} / {RATE}, function() {calls} end)")
        frames = chance.randrange(80, 110) * BLOCK - frame % BLOCK  # where readouts are exact
        model, frame = tried, frame + frames
        model.run(frames / RATE)
        lines.append(f"at({frame} / {RATE}, function() print(a.position) end)")
        checks.append((frame, copy.copy(model), calls))
        frames = chance.randrange(BLOCK)
        frame += frames
        model.run(frames / RATE)
    return "\n".join(lines), checks


def swell(rate):
    """A tone whose level tells the position, which any engine keeps."""
    time = np.arange(LENGTH * rate) / rate
    return time / LENGTH * np.sin(2 * np.pi * 2000 * time)


def check_mix(studio, engine, seed, rate):
    script, checks = make_mix(seed, rate)
    printed = studio.run_patch(loader(f"engine = '{engine}'") + script, "--no-limiter",
                               seconds=checks[-1][0] / RATE + 0.01).stdout.split()
    out = studio.read_sound("out.wav")[:, 0]
    assert len(printed) == STEPS
    for position, (frame, model, calls) in zip(printed, checks):
        where = f"{engine}, seed {seed}, frame {frame}, after {calls}: {model}"
        assert model.apart(float(position), model.at) < 0.05 / RATE, where
        heard = np.sqrt(2 * np.mean(out[frame - 480:frame] ** 2)) * LENGTH
        if not model.playing:
            assert heard == 0, where
        elif model.apart(model.at, model.start) > 0.2:
            assert heard == pytest.approx(model.at, abs=0.1, rel=0.15), where


@pytest.mark.parametrize("rate", [44_100, 48_000])
def test_the_head_is_where_the_model_says_on_every_engine(studio, rate):
    studio.write_sound("a.wav", swell(rate), rate)
    for number, engine in enumerate(choices(studio, "SampleLoader", "engine")):
        for seed in range(SEEDS * (4 if engine == "varispeed" else 1)):
            check_mix(studio, engine, rate + 1000 * number + seed, rate)
