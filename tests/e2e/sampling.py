"""A Sampler with a few test sounds, for the tests that measure its controls."""

import numpy as np

from conftest import RATE
from signals import ramp

CENTRE = np.sqrt(0.5)

# Leaves the sound as it is, on the left.
PLAIN = "amp = 1, pan = 0, "


class Player:
    """Its sounds last a second: `level` is 0.5, `ramp` its own time, and `tone` is 1 kHz."""

    def __init__(self, studio):
        self.studio = studio
        self.add("level", np.full(RATE, 0.5))
        self.add("ramp", ramp(1))
        self.add("tone", 0.5 * np.sin(2 * np.pi * 1000 * ramp(1).astype(float)))
        self.add("click", np.eye(1, RATE)[0])
        self.messages = ""

    def add(self, name, samples, rate=RATE):
        self.studio.write_sound(f"sounds/{name}.wav", samples, rate)

    def run(self, lua, seconds=1.5, options="", flags=("--no-limiter",), wiring="connect(p, out)"):
        """Stereo frames of a patch in which `p` is the Sampler."""
        patch = f"p = Sampler{{ samples = 'sounds', {options} }} {wiring}\n{lua}"
        self.messages = self.studio.run_patch(patch, *flags, seconds=seconds).stderr
        return self.studio.read_sound("out.wav")

    def left(self, controls, dialect="native", **options):
        """One event at full level."""
        return self.run(f"p:play{{ {PLAIN}{controls} }}", options=f"dialect = '{dialect}'",
                        **options)[:, 0]


def at(seconds, controls, sampler="p"):
    return f"at({seconds}, function() {sampler}:play{{ {PLAIN}{controls} }} end)\n"


def frame(seconds):
    return round(seconds * RATE)


def length(signal):
    """Seconds to the last frame that is not silent."""
    sounding = np.flatnonzero(signal)
    return (sounding[-1] + 1) / RATE if len(sounding) else 0


def largest_step(signal):
    return np.abs(np.diff(signal)).max()


def gain_at(impulse_response, hz):
    turns = np.arange(len(impulse_response)) * hz / RATE
    return abs(np.sum(impulse_response * np.exp(-2j * np.pi * turns)))


def decibels(ratio):
    return 20 * np.log10(ratio)
