"""render --plot and --stems."""

import os

import numpy as np
from PIL import Image

from conftest import RATE

MIX = """
bass = Oscillator{ freq = 55, gain = 0.9 }
connect(bass, out, { amount = 0.8 })
connect(SampleLoader{ name = "../up/and out", file = "break" }, out)
at(0.3001, function() hiss = Noise{}; connect(hiss, out) end)
at(0.6, function() bass:remove() end)
"""


def test_stems_sum_to_the_mix(studio):
    mix = studio.render(MIX, "--stems", "stems", "--no-limiter", seconds=0.9999)
    names = sorted(os.listdir(studio.folder / "stems"))
    assert names == ["_._up_and out.wav", "bass.wav", "hiss.wav"]
    stems = [studio.read_sound(f"stems/{name}") for name in names]
    assert np.abs(sum(stems) - mix).max() < 1e-6 < np.abs(mix).max() - 1
    assert np.flatnonzero(stems[2][:, 0])[0] == round(0.3001 * RATE) + 1


def test_a_failed_render_writes_no_stem_and_no_plot(studio):
    studio.write("stems/bass.wav", "earlier")
    studio.refuse(MIX + "at(0.9, error)", "--stems", "stems", "--plot", "plot.png")
    assert os.listdir(studio.folder / "stems") == ["bass.wav"]
    assert studio.path("stems/bass.wav").read_text() == "earlier"
    assert not studio.path("plot.png").exists()


def test_a_stem_does_not_replace_its_own_sample(studio):
    studio.write_sound("loop.wav", np.ones(9))
    patch = "loop = SampleLoader{ file = 'loop.wav' }; connect(loop, out)"
    assert "one of the patch's samples" in studio.refuse(patch, "--stems", ".")


def brightness(path):
    return np.asarray(Image.open(path).convert("L"), dtype=float)


def test_the_plot_shows_a_tone_where_and_when_it_sounds(studio):
    studio.run_patch("at(1, function() connect(Oscillator{ freq = 1000, gain = 0.5 }, out) end)",
                     "--plot", "plot.png", seconds=2)
    picture = brightness(studio.path("plot.png"))
    waveform, spectrogram = picture[44:154, 72:1116], picture[280:620, 72:1116]
    row = 340 * np.log(24000 / 1000) / np.log(24000 / 30)
    assert abs(spectrogram[:, 800].argmax() - row) < 2
    assert spectrogram[:, :490].max() < 5
    assert abs((waveform[:, 800] > 128).sum() - 54) <= 2 and (waveform[:, 200] > 64).sum() <= 2
    assert picture[:, :66].max() > 180, "the axes have labels"
