"""Users' own audio files and folders, through the program."""

import resource

import numpy as np
import pytest
import soundfile

from conftest import RATE
from signals import sine, strongest_hz
from stage import ROOMY_BUFFER, Instance

SECONDS = 0.25


def once(name):
    return f"connect(SampleLoader{{ file = [[{name}]], loop = false }}, out)"


def sounding_seconds(signal):
    return (np.flatnonzero(np.abs(signal) > 0.1)[-1] + 1) / RATE


@pytest.mark.parametrize("name, rate, options", [
    ("a.wav", 8000, dict(subtype="PCM_U8")),
    ("a.WAV", 22050, dict(subtype="PCM_24", endian="BIG")),
    ("a.wav", 384_000, dict(subtype="DOUBLE", format="WAVEX")),
    ("a.aiff", 12345, dict(subtype="PCM_24")),
    ("flac.wav", 96000, dict(subtype="PCM_16", format="FLAC")),
    ("no extension", 44100, dict(subtype="MPEG_LAYER_III", format="MP3")),
    ("l'été \"live\"/ça va.ogg", 11025, dict(subtype="VORBIS")),
    ("a.opus", 24000, dict(subtype="OPUS", format="OGG")),
])
def test_a_file_plays_at_its_own_pitch_and_length(studio, name, rate, options):
    tone = 0.5 * sine(1000, SECONDS, rate)
    # It fades, since the player lets a cut end ring on.
    fade = np.minimum(1, np.arange(len(tone))[::-1] / (0.005 * rate))
    studio.write_sound(name, tone * fade, rate, **options)
    assert studio.run_patch(once(name), seconds=0.5).stderr == ""
    left = studio.read_sound("out.wav")[:, 0]
    assert strongest_hz(left) == pytest.approx(1000, abs=0.5)
    assert sounding_seconds(left) == pytest.approx(SECONDS, abs=0.003)


def test_extra_channels_wrap_round_unless_the_output_has_them(studio):
    levels = np.array([1, 2, 4, 8, 16]) / 64
    studio.write_sound("a.wav", np.tile(levels, (RATE, 1)))
    assert list(studio.render(once("a.wav"), seconds=0.1)[2400] * 64) == [21, 10]
    assert list(studio.render(once("a.wav"), "--channels", 5, seconds=0.1)[2400]) == list(levels)


def test_a_truncated_file_plays_what_it_has_with_one_warning(studio):
    path = studio.write_sound("a.wav", 0.5 * sine(1000, 2 * SECONDS))
    path.write_bytes(path.read_bytes()[:path.stat().st_size // 2])
    warnings = studio.run_patch(once("a.wav") + once("a.wav"), "--no-limiter").stderr.splitlines()
    assert len(warnings) == 1 and "a.wav' is truncated" in warnings[0]
    left = studio.read_sound("out.wav")[:, 0]
    assert left[1000:11_900] == pytest.approx(sine(1000, SECONDS)[1000:11_900], abs=1e-6)
    assert not left[14_000:].any()


def test_samples_that_are_not_finite_are_zeroed(studio):
    sound = (0.5 * sine(1000, SECONDS)).astype(np.float32)
    sound[[5000, 6000]] = np.nan, np.inf
    studio.write_sound("a.wav", sound)
    left = studio.render(once("a.wav"))[:, 0]
    assert np.array_equal(left[1000:10_000], np.nan_to_num(sound, posinf=0)[1000:10_000])


@pytest.mark.parametrize("name, cause", [
    ("amne.wav", "did you mean 'amen.wav'?"),
    ("braek", "did you mean 'break'?"),
    ("amen.wav", "not an audio file"),
])
def test_a_bad_file_is_refused_with_its_line(studio, name, cause):
    studio.write("amen.wav", "<html>404</html>")
    message = studio.refuse("\n" + once(name))
    assert "patch.lua:2" in message and cause in message


def test_a_users_bank_hides_the_kits(studio):
    studio.write_sound("mine/bd/only.wav", 0.5 * sine(3000, SECONDS))
    left = studio.render(once("bd:7"), "--samples", "mine")[:, 0]
    assert strongest_hz(left) == pytest.approx(3000, abs=0.5)


def test_samples_lists_banks_with_their_indices(studio):
    for name in ["bd/2.wav", "bd/10.wav", "bd/a.FLAC", "bd/B.aif", "bd/.c.wav", "bd/a.txt",
                 "Zap.ogg", "notes/read me.txt"]:
        studio.write(f"lib/{name}", "")
    assert studio.run("samples", "lib").stdout.splitlines() == [
        "Zap:0  Zap.ogg", "bd:0  10.wav", "bd:1  2.wav", "bd:2  B.aif", "bd:3  a.FLAC"]
    assert "break:0" in studio.run("samples").stdout
    assert "no audio files" in studio.run("samples", "lib/notes", status=1).stderr
    assert "did you mean 'lib'?" in studio.run("samples", "lbi", status=1).stderr


@pytest.mark.parametrize("name, subtype", [("o.flac", "PCM_24"), ("o.AIFF", "FLOAT"),
                                           ("o.ogg", "VORBIS")])
def test_the_extension_picks_the_format_of_a_render(studio, name, subtype):
    studio.write("patch.lua", once("bd"))
    studio.run("render", "patch.lua", "-o", name, "--seconds", SECONDS)
    info = soundfile.info(studio.path(name))
    assert (info.subtype, info.frames) == (subtype, SECONDS * RATE)


def test_a_full_disk_leaves_the_earlier_render_and_no_debris(studio):
    studio.write("out.wav", "earlier")
    result = studio.run_patch(once("bd"), status=1, preexec_fn=lambda: resource.setrlimit(
        resource.RLIMIT_FSIZE, (100_000, 100_000)))
    assert "cannot write 'out.wav'" in result.stderr
    assert studio.path("out.wav").read_text() == "earlier"
    assert sorted(path.name for path in studio.folder.iterdir()) == ["out.wav", "patch.lua"]


def test_an_m4a_is_named_with_a_way_to_convert_it(studio):
    studio.write("a.m4a", b"\0\0\0\x20ftypM4A " + bytes(500))
    message = studio.refuse(once("a.m4a"))
    assert "patch.lua:1" in message and "M4A" in message and "ffmpeg" in message


def test_a_song_loaded_while_playing_is_checked_at_once_and_sounds_as_in_a_render(studio):
    studio.write_sound("song.flac", np.linspace(0.1, 0.9, 30 * RATE), subtype="PCM_24")
    studio.write("fake.flac", "<html>404</html>")
    studio.write("empty.lua", "print('ready')")
    with Instance(studio, "play", "empty.lua", "--no-audio", "--no-limiter", "--buffer",
                  ROOMY_BUFFER, "--record", "live.wav") as player:
        player.expect("ready")
        assert "not an audio file" in player.send(once("fake.flac"), status=1).stderr
        player.send("song = SampleLoader{ file = 'song.flac', from = 20 } connect(song, out)")
        assert float(player.value("song.duration")) == 30
        player.play_on(1)
        player.stop()
    live = studio.read_sound("live.wav")[:, 0]
    top = live.argmax()
    heard = live[top - RATE // 4:top - RATE // 8]
    song = studio.read_sound("song.flac")[:, 0]
    place = np.searchsorted(song, heard[0])
    assert place > 20 * RATE and np.array_equal(heard, song[place:place + len(heard)])
