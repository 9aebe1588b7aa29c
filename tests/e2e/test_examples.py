"""Every example patch plays: at once, cleanly, and at a level that needs no limiter."""

import numpy as np
import pytest

from conftest import RATE, ROOT

EXAMPLES = sorted((ROOT / "patches").glob("*.lua"))
SECONDS = 12
DEMO_BARS = 32
DEMO_SECTIONS = 8


def decibels(samples):
    return 10 * np.log10(np.mean(np.square(samples, dtype=np.float64)) + 1e-20)


def render(studio, patch, *length):
    # A copy, since a patch may write files beside itself.
    studio.write(patch.name, patch.read_text())
    result = studio.run("render", patch.name, "-o", "out.wav", "--no-limiter", *length)
    assert result.stderr == ""
    return studio.read_sound("out.wav")


@pytest.mark.parametrize("patch", EXAMPLES, ids=lambda patch: patch.stem)
def test_an_example_is_audible_and_sanely_levelled(studio, patch):
    samples = render(studio, patch, "--seconds", SECONDS)
    assert np.isfinite(samples).all()
    assert 0.1 < np.abs(samples).max() < 1
    assert -32 < decibels(samples) < -10
    assert decibels(samples[:2 * RATE]) > -45
    assert decibels(samples[-2 * RATE:]) > -45
    assert abs(decibels(samples[:, 0]) - decibels(samples[:, 1])) < 3
    assert abs(samples.mean()) < 0.01


@pytest.mark.parametrize("patch", EXAMPLES, ids=lambda patch: patch.stem)
def test_a_saved_example_sounds_the_same(studio, patch):
    result = studio.run_patch(patch.read_text() + '\nsave("saved.lua")', seconds=3)
    assert "could not save" not in result.stderr
    studio.run("render", "saved.lua", "-o", "again.wav", "--seconds", 3)
    assert np.abs(studio.read_sound("again.wav") - studio.read_sound("out.wav")).max() < 1e-5


def test_the_demo_starts_at_once_and_develops_without_clipping(studio):
    samples = render(studio, ROOT / "patches" / "demo.lua", "--bars", DEMO_BARS)
    assert np.abs(samples).max() < 1
    assert decibels(samples[:RATE // 4]) > -30
    treble = np.diff(samples, axis=0)
    brightness = [decibels(section) for section in np.array_split(treble, DEMO_SECTIONS)]
    assert max(brightness) - min(brightness) > 3
