"""Where two things meet on one frame: jumps with knobs, cables and hits, and the ends of files."""

import numpy as np
import pytest

from conftest import RATE
from signals import bend, choices, loader, noise, onsets, ramp

EXACT = "interpolation = 'linear', "


def wave(hz, seconds, rate=RATE):
    return 0.5 * np.sin(2 * np.pi * hz * np.arange(round(seconds * rate)) / rate)


def clicks(rate=RATE):
    """A hit of 0.8 on each beat at 120 BPM."""
    beat = np.arange(8 * rate) % (rate // 2) / rate
    return 0.8 * np.exp(-beat * 1000) * np.cos(2 * np.pi * 2000 * beat)


def play(studio, patch, seconds=1):
    return studio.render(patch, "--no-limiter", seconds=seconds)[:, 0]


def at(seconds, calls):
    return f"at({seconds}, function() {calls} end)\n"


def frame(seconds):
    return round(seconds * RATE)


def peak(signal, start, end):
    return np.abs(signal[frame(start):frame(end)]).max()


def largest_step(signal):
    return np.abs(np.diff(signal)).max()


@pytest.mark.parametrize("options, calls, position", [
    ("sync = true", "a.speed = 2 transport:seek(5)", 5.2),
    ("sync = true", "a.pitch = 12 transport:seek(5)", 5.2),
    ("loop = false", "a.speed = -1 a:trigger()", 7.9 - 1 / RATE),
    ("", "a.speed = 3 a.cue = 2", 2.3),
    ("", "transport:stop() a.speed = -2 transport:play()", 7.8 - 1 / RATE),
    ("sync = true, speed = 0", "a.speed = 2", 1.2),
    ("beats = 16", "a.beats = 8", 1.2),
    ("", "connect(Sequencer{ values = { 0.5 } }, a:port('speed'))"
         + at(0.52, "a.speed = 2 a:seek(1)"), 1.2)])
def test_a_jump_takes_a_knob_at_its_target(studio, options, calls, position):
    studio.write_sound("a.wav", ramp(8))
    out = play(studio, loader(EXACT + options) + at(0.5, calls), 0.7)
    assert out[frame(0.6)] == pytest.approx(position, abs=2e-6)


@pytest.mark.parametrize("options", ["", "sync = true"])
def test_a_trigger_takes_a_cable_on_its_own_frame(studio, options):
    studio.write_sound("a.wav", ramp(8))
    out = play(studio, loader(EXACT + "fade = 0, " + options) + """transport.bpm = 133
        s = Sequencer{ values = { 6, 4, 2, 0.5 }, beats = 0.5 }
        connect(s, a:port("from")) connect(s:port("gate"), a:port("trigger"))""")
    assert [out[frame(step * 30 / 133)] for step in range(4)] == [6, 4, 2, 0.5]


@pytest.mark.parametrize("rate", [44_100, 48_000])
def test_a_hit_at_the_landing_place_keeps_its_attack(studio, rate):
    studio.write_sound("a.wav", clicks(rate), rate)
    for engine in choices(studio, "SampleLoader", "engine"):
        script = at(0.2, "a:trigger()") + at(0.4, "a:seek(1.997)")
        script += at(0.6, "transport:pause() a:seek(3)") + at(0.7, "transport:play()")
        out = play(studio, loader(f"cue = 1, engine = '{engine}'") + script, 0.8)
        assert min(peak(out, time, time + 0.01) for time in (0.2, 0.4, 0.7)) > 0.7, engine


@pytest.mark.parametrize("rate, bpm", [(44_100, 120), (48_000, 133)])
def test_a_song_loop_plays_its_first_hit_and_not_the_one_past_its_end(studio, rate, bpm):
    """In turn, the loop's own hit is taken out of the file, and then the one past its end."""
    for silent in (0, 1):
        sound = clicks(rate)
        sound[(2 + silent) * rate // 2:(3 + silent) * rate // 2] = 0
        studio.write_sound("a.wav", sound, rate)
        for engine in choices(studio, "SampleLoader", "engine"):
            out = play(studio, loader(f"sync = true, engine = '{engine}'") +
                       f"transport.bpm = {bpm} transport:seek(2) transport:loop(2, 3)", 1.1)
            wraps = [lap * 60 / bpm for lap in (1, 2)]
            heard = [peak(out, time - 0.01, time + 0.02) for time in wraps]
            assert all(0.6 < level < 0.95 if silent else level < 0.03 for level in heard), (
                engine, heard)


@pytest.mark.parametrize("hz", [30.4, 101.3])
@pytest.mark.parametrize("hits", [0, 1])
def test_jumps_in_a_low_sine_do_not_click_even_next_to_hits(studio, hz, hits):
    """The first jump of each pair lands 2 ms before a hit, and the second leaves 1 ms before it."""
    studio.write_sound("a.wav", wave(hz, 8) + hits * clicks())
    script = "".join(at(n / 10, f"a:seek({n} - 0.002)") + at(n / 10 + 0.001, f"a:seek({n} + 0.1)")
                     for n in range(1, 8))
    assert largest_step(play(studio, loader("cue = 0.1") + script)) < 0.015


@pytest.mark.parametrize("move", [
    at(2.63, "a.from, a.to = 4, 8"), at(2.63, "a.to = 1.5"),
    "a.to = 8 connect(Sequencer{ values = { 0, 4 }, beats = 5.26 }, a:port('from'))"])
def test_a_synced_loop_that_is_moved_or_resized_stays_on_the_beat(studio, move):
    studio.write_sound("a.wav", clicks())
    out = play(studio, loader("sync = true, to = 4") + move, 4.2)
    assert onsets(out) == pytest.approx(np.arange(9) / 2, abs=1 / RATE)


@pytest.mark.parametrize("options, mark", [
    ("", 0), ("", 0.2), ("speed = -1", 0), ("speed = 1.6", 0)])
def test_a_mark_on_the_seam_fires_on_every_lap(studio, options, mark):
    studio.write_sound("a.wav", wave(100, 0.2, 44_100), 44_100)
    out = play(studio, f"""connect(Playhead{{ file = 'a.wav', {options} }},
                                   HeadMark{{ mark = {mark} }}, out)""", 4.05)
    assert np.sum(np.diff(out[100:]) > 0) == (32 if "1.6" in options else 20)


def players(studio):
    """Every way to play a.wav to an end."""
    for speed in (1, 1.2, -0.7):
        for engine in choices(studio, "SampleLoader", "engine"):
            options = f"file = 'a.wav', speed = {speed}, engine = '{engine}'"
            yield f"p = SampleLoader{{ {options}, loop = false }}"
        for engine in choices(studio, "SampleSfx", "engine"):
            yield (f"p = SampleSfx{{ folder = 'a.wav', speed = {speed}, engine = '{engine}' }}"
                   + at(0.03, "p:trigger()"))
        for engine in choices(studio, "SampleReader", "engine"):
            yield (f"p = SampleReader{{ file = 'a.wav', engine = '{engine}' }}"
                   f"connect(Playhead{{ to = 0.3, speed = {speed} }}, p)")
        event = f"s = 'bank', speed = {speed}, amp = 1, pan = 0"
        yield "p = Sampler{}" + at(0.03, f"p:play{{ {event} }}")
    yield "p = Grid{} p:load(1, 'a.wav') p:set_cell(2, 1, 1, { pitch = 3 })"
    yield "p = Grid{} p:preview('a.wav')"
    yield "p = Pads{} p:load(0, 'a.wav') p:play_sample(0)"
    yield "p = Granular{ file = 'a.wav' }"


@pytest.mark.parametrize("seconds, rate", [(0.2, 48_000), (0.2025, 44_100)])
def test_no_player_clicks_where_a_file_ends(studio, seconds, rate):
    for name in ("a.wav", "sounds/bank/a.wav"):
        studio.write_sound(name, wave(100, seconds, rate), rate)
    for player in players(studio):
        out = play(studio, f"samples('sounds') {player} connect(p, out)", 0.5)
        assert np.abs(out).max() > 0.1 and largest_step(out) < 0.02, player


@pytest.mark.parametrize("dialect, second, steps", [
    ("native", "cut = 1, gain = 0", False), ("superdirt", "cut = 1, gain = 0", True),
    ("native", "gain = 0", False)])
def test_a_loud_low_sample_is_cut_and_ends_gently(studio, dialect, second, steps):
    studio.write_sound("sounds/bank/a.wav", 2 * wave(50, 0.305))
    out = play(studio, f"""samples('sounds') p = Sampler{{ dialect = '{dialect}' }} connect(p, out)
        p:play{{ s = 'bank', cut = 1, pan = 0, amp = 1 }}""" +
               at(0.105, f"p:play{{ s = 'bank', {second} }}"), 0.4)
    assert (largest_step(out) / np.abs(out).max() > 0.02) == steps


@pytest.mark.parametrize("player, calls", [
    ("SampleSfx{ folder = 'a.wav' } p:trigger()", "p.speed = 2"),
    ("SampleSfx{ folder = 'a.wav' } p:trigger()", "p.pitch = 12"),
    ("Pads{} p:load(0, 'a.wav') p:play_sample(0)", "p:set_speed(2)"),
    ("SampleLoader{ file = 'a.wav' }", "p.scrub = 0.1")])
def test_speeds_glide(studio, player, calls):
    studio.write_sound("a.wav", wave(100, 1))
    out = play(studio, f"p = {player} connect(p, out)" + at(0.1, calls), 0.2)
    assert bend(out[100:]) < 0.0005


def test_a_one_shot_starts_at_the_speed_that_it_is_given(studio):
    studio.write_sound("a.wav", ramp(1))
    out = play(studio, f"p = SampleSfx{{ {EXACT} folder = 'a.wav' }} connect(p, out)" +
               at(0.1, "p.speed = -1 p.pitch = 12 p:trigger()"), 0.3)
    assert out[frame(0.2)] == pytest.approx(0.8 - 1 / RATE, abs=1e-6)


def reader(options):
    return f"r = SampleReader{{ file = 'a.wav', {options} }} connect(r, out)\n"


@pytest.mark.parametrize("offset", [0, 0.03, -0.03])
def test_a_short_file_wraps_under_a_long_head(studio, offset):
    sound = np.sin(2 * np.pi * 7 * ramp(0.1) / 0.1).astype(np.float32)
    studio.write_sound("a.wav", sound)
    head = "connect(Playhead{ to = 0.4 }, r)"
    out = play(studio, reader(f"loop = true, offset = {offset}") + head)
    assert np.array_equal(out, np.roll(np.tile(sound, 10), -frame(offset)))


def test_without_loop_a_reader_is_silent_outside_its_file(studio):
    studio.write_sound("a.wav", noise(0.2))
    out = play(studio, reader("offset = -0.1") + "connect(Playhead{ to = 1 }, r)")
    assert not out[:frame(0.1)].any() and not out[frame(0.31):].any()
    assert np.array_equal(out[frame(0.1):frame(0.3)], noise(0.2))


@pytest.mark.parametrize("head", ["", "connect(Playhead{ speed = 0.25 }, r)"])
@pytest.mark.parametrize("hz, depth", [(3, 0.3), (440, 0.1)])
def test_a_signal_addresses_a_file_on_its_own_frame(studio, head, hz, depth):
    studio.write_sound("a.wav", ramp(2, 44_100), 44_100)
    places = 0.5 + depth * np.sin(2 * np.pi * hz * ramp(0.5).astype(float))
    studio.write_sound("places.wav", places)
    out = play(studio, reader(EXACT) + head +
               "connect(SampleLoader{ file = 'places.wav' }, r:port('offset'))", 0.45)
    expected = places + (0.25 * ramp(0.5) if head else 0)
    assert np.abs(out - expected[:len(out)])[frame(0.02):].max() < 1e-6


def test_a_ramp_of_times_copies_a_file(studio):
    studio.write_sound("a.wav", noise(1))
    studio.write_sound("places.wav", ramp(1))
    out = play(studio, reader("") +
               "connect(SampleLoader{ file = 'places.wav' }, r:port('offset'))", 0.9)
    assert np.array_equal(out, noise(1)[:len(out)])


@pytest.mark.parametrize("leap", [
    at(0.1, "r.offset = 0.5051"), at(0.1, "r.offset = 0.0002"),
    "connect(Sequencer{ values = { 0, 0.3051, 0.1027 } }, r:port('offset'))"])
def test_an_offset_that_leaps_is_crossfaded(studio, leap):
    studio.write_sound("a.wav", wave(100, 2))
    out = play(studio, reader("") + "connect(Playhead{ to = 1 }, r)" + leap, 0.5)
    assert largest_step(out) < 0.012 and peak(out, 0.4, 0.5) > 0.49


def test_a_synced_cloud_follows_seeks_pauses_and_stops(studio):
    studio.write_sound("a.wav", wave(200, 8))
    show = "print(g.playhead) "
    printed = studio.run_patch(
        "g = Granular{ file = 'a.wav', sync = true, position = 1 } connect(g, out)" +
        at(0.1, "transport:seek(6)") + at(0.2, show + "transport:pause()") +
        at(0.4, show + "transport:play()") + at(0.5, show + "transport:stop()") +
        at(0.6, show + "transport:play()") + at(0.7, show), seconds=0.8).stdout
    assert list(map(float, printed.split())) == pytest.approx([4.1, 4.1, 4.2, 1, 1.1], abs=0.002)
    out = studio.read_sound("out.wav")[:, 0]
    assert peak(out, 0.211, 0.4) == peak(out, 0.511, 0.6) == 0 and peak(out, 0.7, 0.8) > 0.3
    assert largest_step(out) < 0.02
