"""The built-in kit, as the build renders it."""

import numpy as np
import pytest

from conftest import PROGRAM, RATE

KIT = PROGRAM.parent / "share" / "reelpatch" / "kit"

# Where the middle of each sound's energy lies, in Hz.
BANDS = {
    "bd": (45, 110), "tom": (100, 170), "sn": (160, 400), "rim": (400, 900), "cp": (1000, 2200),
    "hh": (7000, 12000), "oh": (7000, 12000), "break": (50, 300),
}


def median_frequency(sound):
    energy = np.cumsum(np.abs(np.fft.rfft(sound, 2 * RATE)) ** 2)
    return np.searchsorted(energy, energy[-1] / 2) / 2


@pytest.mark.parametrize("name", BANDS)
def test_a_sound_starts_at_once_and_dies_away(studio, name):
    sound = studio.read_sound(KIT / f"{name}.wav")[:, 0]
    assert -3 < 20 * np.log10(np.abs(sound).max()) < -1
    assert np.abs(sound[:8]).max() > 0.1
    assert np.abs(sound[-RATE // 200:]).max() < 1e-4
    assert abs(sound.mean()) < 1e-5
    low, high = BANDS[name]
    assert low < median_frequency(sound) < high


def test_the_break_is_one_bar_with_a_kick_first_and_snares_on_the_backbeat(studio):
    bar = studio.read_sound(KIT / "break.wav")[:, 0]
    assert len(bar) == 2 * RATE
    first, second, _, fourth = (median_frequency(beat[:RATE // 10]) for beat in np.split(bar, 4))
    assert first < 130
    assert 160 < second < 400
    assert 160 < fourth < 400
