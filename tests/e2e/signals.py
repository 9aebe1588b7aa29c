"""Test sounds for the playback tests, and ways to measure what comes back."""

import re

import numpy as np

from conftest import RATE


def loader(options):
    return f"a = SampleLoader{{ file = 'a.wav', {options} }} connect(a, out)\n"


def choices(studio, module, param):
    """The choices of a parameter, as the module's descriptor has them."""
    line = re.search(rf"^  {param} +(.*) \(", studio.run("help", module).stdout, re.MULTILINE)
    return re.findall(r'"(\w+)"', line[1])


def ramp(seconds, rate=RATE):
    """Each frame holds its own time, so the output shows the position."""
    return (np.arange(round(seconds * rate)) / rate).astype(np.float32)


def sine(hz, seconds, rate=RATE):
    """It starts away from zero, where a hard edge would show."""
    return np.sin(1 + 2 * np.pi * hz * np.arange(round(seconds * rate)) / rate)


def noise(seconds):
    return np.random.default_rng(1).uniform(-0.5, 0.5, round(seconds * RATE)).astype(np.float32)


def bend(signal):
    """The largest second difference, which shows corners as well as steps."""
    return np.abs(np.diff(signal, 2)).max()


def sinad_db(signal, hz):
    """The best-fitting sine of exactly this frequency, against all the rest."""
    phase = 2 * np.pi * hz * np.arange(len(signal)) / RATE
    basis = np.column_stack([np.sin(phase), np.cos(phase)])
    tone = basis @ np.linalg.lstsq(basis, signal, rcond=None)[0]
    return 10 * np.log10(np.sum(tone**2) / np.sum((signal - tone) ** 2))


def strongest_hz(signal):
    size = 1 << 18
    return np.abs(np.fft.rfft(signal * np.hanning(len(signal)), size)).argmax() * RATE / size


def onsets(signal):
    """The times at which hits reach 0.3 of the highest peak, in seconds."""
    loud = np.flatnonzero(np.abs(signal) > 0.3 * np.abs(signal).max())
    return loud[np.diff(loud, prepend=-RATE) > 0.08 * RATE] / RATE
