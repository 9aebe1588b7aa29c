"""Looper under seeded runs of calls. LOOPER_SEEDS=500 makes a longer sweep."""

import os
import random
from dataclasses import dataclass, field

import numpy as np
import pytest

from conftest import RATE
from signals import noise, sine

SEEDS = range(int(os.environ.get("LOOPER_SEEDS", 8)))
BPM, BARS, FEEDBACK = 1200, 60, 0.75
BAR = RATE * 240 // BPM
BODY = slice(256, BAR - 512)  # of a bar, clear of the fades at its ends


@dataclass
class Step:
    bars: list = field(default_factory=list)
    take: int = 0
    origin: int = 0
    playing: bool = False


class Model:
    """A loop pedal that knows only whole bars, and copies the loop for every step."""

    def __init__(self, file):
        self.steps, self.index, self.takes = [Step()], 0, 0
        self.writing = None
        self.song = 0
        self.file = file

    @property
    def step(self):
        return self.steps[self.index]

    @property
    def place(self):
        return (self.song - self.step.origin) % len(self.step.bars)

    def add(self, step):
        self.index += 1
        self.steps[self.index:] = [step]

    def finish(self):
        if self.writing == "take":
            self.step.origin, self.step.playing = self.song, True
        self.writing = None

    def replace(self, bars):
        self.finish()
        self.takes += 1
        self.add(Step(bars, self.takes, self.song, bool(bars)))

    def record(self):
        self.replace([])
        self.writing = "take"

    def overdub(self):
        if self.writing == "layer":
            return
        self.finish()
        if not self.step.bars:
            return self.record()
        if not self.step.playing:
            self.play()
        self.add(Step(list(self.step.bars), self.step.take, self.step.origin, True))
        self.writing = "layer"

    def play(self):
        if not self.writing:
            self.step.origin, self.step.playing = self.song, bool(self.step.bars)
        self.finish()

    def stop(self):
        self.finish()
        self.step.playing = False

    def clear(self):
        if self.step.bars:
            self.replace([])

    def load(self):
        self.replace(list(self.file))

    def multiply(self, times):
        dubs = self.writing == "layer"
        self.finish()
        step = self.step
        if step.bars:
            self.add(Step(step.bars * times, step.take, self.song - self.place, step.playing))
        if dubs:
            self.overdub()

    def retrace(self, direction, place_heard):
        if not 0 <= self.index + direction < len(self.steps):
            return
        self.finish()
        left, place = self.step, self.step.bars and self.place
        self.index += direction
        if left.take != self.step.take or not left.bars or not self.step.bars:
            return
        self.step.playing = left.playing
        if len(self.step.bars) == len(left.bars):
            self.step.origin = left.origin
        elif left.playing:
            # Which lap of a multiple comes back is the one thing taken from the program.
            lap = min(len(left.bars), len(self.step.bars))
            self.step.origin = self.song - (place % lap + place_heard // lap * lap)

    def run(self, sound):
        """Gives a bar of output."""
        heard = np.zeros(BAR)
        if self.writing == "take":
            self.step.bars.append(sound)
        elif self.step.playing:
            heard = self.step.bars[self.place]
            if self.writing:
                self.step.bars[self.place] = heard * FEEDBACK + sound
        self.song += 1
        return heard


def at_bar(bar, lua):
    return f"at({bar * 240 / BPM}, function() {lua} end)\n"


def render(studio, source, options, lines):
    patch = f"""transport.bpm = {BPM} l = Looper{{ dry = 0, feedback = {FEEDBACK}, {options} }}
                connect({source}, l, out)\n"""
    done = studio.run_patch(patch + "".join(lines), "--no-limiter", seconds=BARS * 240 / BPM)
    return studio.read_sound("out.wav")[:, 0], done.stdout


@pytest.mark.parametrize("seed", SEEDS)
def test_it_sounds_as_a_model_of_layers_does(studio, seed):
    rng = random.Random(seed)
    latency = rng.choice([0, 1, 777, 3000])
    sound = noise((BARS + 2) * 240 / BPM).reshape(-1, BAR)
    studio.write_sound("two.wav", sound[BARS:].ravel())
    calls = rng.choices(["record", "overdub", "play", "stop", "clear", "load", "multiply", "undo",
                         "redo", "cancel", "seek", "nothing"],
                        [2, 6, 3, 1, 1, 1, 1.5, 5, 3, 1, 2, 5], k=BARS)
    calls[0] = "record"
    numbers = [rng.randint(2, 3) if call == "multiply" else rng.randint(0, 9) for call in calls]
    lines = []
    for bar, (call, number) in enumerate(zip(calls, numbers)):
        early = max(bar - 0.3, 0)
        if call in ("undo", "redo", "clear"):
            lines.append(at_bar(bar, f"l:{call}()"))
        elif call == "seek":
            lines.append(at_bar(bar, f"transport:seek({4 * number})"))
        elif call == "cancel":
            lines.append(at_bar(early, "l:load('two.wav') l:multiply(2) l:record() l:cancel()"))
        elif call != "nothing":
            argument = {"load": "'two.wav'", "multiply": number}.get(call, "")
            lines.append(at_bar(early, f"l:{call}({argument})"))
        lines.append(at_bar(bar + 0.5, "print(l.position, l.undos, l.redos)"))
    studio.write_sound("a.wav", np.concatenate([np.zeros(latency), sound.ravel()]))
    out, printed = render(studio, "SampleLoader{ file = 'a.wav', loop = false }",
                          f"latency = {latency / RATE}", lines)

    model = Model(sound[BARS:])
    for bar, (call, number, line) in enumerate(zip(calls, numbers, printed.splitlines())):
        position, undos, redos = map(float, line.split())
        if call in ("undo", "redo"):
            model.retrace(-1 if call == "undo" else 1, int(position * RATE / BAR))
        elif call == "seek":
            model.song = number
        elif call == "multiply":
            model.multiply(number)
        elif call not in ("cancel", "nothing"):
            getattr(model, call)()
        story = f"latency {latency}, bar {bar}: {calls[:bar + 1]}"
        assert (undos, redos) == (model.index, len(model.steps) - 1 - model.index), story
        assert np.allclose(out[bar * BAR:][BODY], model.run(sound[bar])[BODY], atol=1e-5), story
    assert bar == BARS - 1


@pytest.mark.parametrize("seed", SEEDS)
def test_no_run_of_calls_clicks(studio, seed):
    rng = random.Random(seed)
    studio.write_sound("cut.wav", 0.1 * sine(83, 0.31, 44100), 44100)
    calls = 4 * ["l:overdub()", "l:undo()"] + 2 * ["l:record()", "l:play()", "l:redo()"] + [
        "l:stop()", "l:clear()", "l:cancel()", "l:multiply(2)", "l:load('cut.wav')",
        "l.speed = -1", "l.speed = 1", "transport:seek(5.3)", "transport:pause()",
        "transport:stop()", "transport:play()", "transport:play()", "transport:play()"]
    lines, bar = [at_bar(0.5, "l:record()")], 1.5
    while bar < BARS:
        lines.append(at_bar(bar, rng.choice(calls)))
        bar += rng.choice([0, 0.01, 0.04, 0.3, 1.1]) * rng.random()
    options = f"quantize = {rng.choice([0, 1])}, latency = {rng.choice([0, 0.013, 0.06])}"
    out, _ = render(studio, "Oscillator{ freq = 61.7, gain = 0.1 }", options, lines)
    assert np.abs(out).max() > 0.09
    # Layers that start on a zero crossing, or are cut short, have corners of about 0.001 each.
    bends = np.abs(np.diff(out, 2))
    time = np.argmax(bends > 3e-3) / RATE
    story = [line for line in lines if time - 0.5 < float(line[3:line.index(",")]) < time + 0.01]
    assert bends.max() < 3e-3, f"{options}: at {time} s, after {story}"
