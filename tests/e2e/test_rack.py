"""What the rack's modules keep steady: across sample rates, and under modulation."""

import numpy as np
import pytest
import soundfile


def band_db(sound, rate, low, high):
    """The power between two frequencies."""
    power = np.abs(np.fft.rfft(sound * np.hanning(len(sound))) / len(sound)) ** 2
    hz = np.fft.rfftfreq(len(sound), 1 / rate)
    return 10 * np.log10(power[(hz >= low) & (hz < high)].sum())


def render_at(studio, rate, patch, seconds):
    studio.run_patch(patch, "--no-limiter", "--rate", str(rate), seconds=seconds)
    return soundfile.read(studio.folder / "out.wav")[0][:, 0]


@pytest.mark.parametrize("rate", [22050, 44100, 96000, 192000])
@pytest.mark.parametrize("color", ["white", "pink", "brown"])
def test_noise_is_as_loud_in_the_audible_band_at_any_rate(studio, color, rate):
    patch = f"connect(Noise{{ color = '{color}' }}, out)"
    reference, sound = (render_at(studio, each, patch, 4) for each in (48000, rate))
    for band in (1000, 4000), (1000, 20000 if rate > 40000 else 6000):
        expected = band_db(reference, 48000, *band)
        assert band_db(sound, rate, *band) == pytest.approx(expected, abs=0.35)
    assert np.abs(sound).max() <= 1


def test_white_noise_spreads_evenly_at_a_high_rate(studio):
    sound = render_at(studio, 96000, "connect(Noise{}, out)", 1)
    shares = np.histogram(sound, 8, (-1, 1))[0] / len(sound)
    assert shares == pytest.approx(1 / 8, abs=0.01)


@pytest.mark.parametrize("decay, size, freq, amount", [
    (20, 0.6, 1, 0.1), (20, 0.6, 0.1, 0.3), (20, 0.5, 7, 0.4),
    (100, 0.05, 0.1, 0.05), (100, 0.05, 12.5, 0.05), (100, 0.05, 1, 0.002),
])
def test_a_reverb_keeps_its_tail_while_its_size_moves(studio, decay, size, freq, amount):
    patch = f"""n = Noise{{ gain = 0.3 }} at(0.5, function() n.gain = 0 end)
                r = Reverb{{ decay = {decay}, size = {size}, damping = 0, mix = 1 }}
                connect(n, r, out) """
    cable = f"connect(Lfo{{ freq = {freq} }}, r:port('size'), {{ amount = {amount} }})"
    still, moved = (render_at(studio, 48000, patch + each, 8)[-96000:] for each in ("", cable))
    for *band, within in (0, 500, 3), (500, 4000, 3), (0, 20000, 1.5):
        assert abs(band_db(moved, 48000, *band) - band_db(still, 48000, *band)) < within
