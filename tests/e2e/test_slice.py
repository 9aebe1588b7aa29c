"""The slice engine, and the hits that it plays, on sounds whose hits are known."""

import numpy as np
import pytest

from conftest import RATE
from stage import ROOMY_BUFFER, Instance, environment

MS = RATE // 1000
STEP = 0.125
HITS = STEP * np.array([0, 2, 3, 4, 6, 7, 8, 11, 12, 14])
LOOP = 16 * STEP


def burst(rate, number):
    """Starts at full level, and has a pitch of its own by which to know it."""
    time = np.arange(int(0.06 * rate)) / rate
    return 0.7 * np.cos(2 * np.pi * (900 + 310 * number) * time) * np.exp(-time / 0.008)


def drums(rate=RATE):
    sound = np.zeros(int(LOOP * rate))
    for number, time in enumerate(HITS):
        hit = burst(rate, number)
        sound[round(time * rate):][:len(hit)] += hit
    return sound


def sine(hz, seconds=LOOP):
    return 0.5 * np.sin(2 * np.pi * hz * np.arange(int(seconds * RATE)) / RATE)


def play(studio, sound, settings="", script="", seconds=4, rate=RATE):
    studio.write_sound("in.wav", sound, rate)
    return studio.render(f"""a = SampleLoader{{ file = "in.wav", engine = "slice", {settings} }}
                             connect(a, out) {script}""", seconds=seconds)[:, 0]


def attacks(sound):
    """The frames that are loud after 10 ms of quiet."""
    loud = np.flatnonzero(np.abs(sound) > 0.1)
    return loud[np.diff(loud, prepend=-RATE) > 10 * MS]


def laps(seconds, times=HITS, length=LOOP):
    every = (times + length * np.arange(seconds / length + 1)[:, None]).ravel()
    return every[every < seconds - 1e-6]


def assert_on_time(sound, seconds):
    found = attacks(sound)
    assert len(found) == len(seconds), (found / RATE, seconds)
    assert np.abs(found - seconds * RATE).max() < 0.5 * MS


def pitch_of(sound):
    return np.abs(np.fft.rfft(sound * np.hanning(len(sound)), RATE)).argmax()


def levels(sound, frames):
    return np.sqrt((sound[:len(sound) // frames * frames].reshape(-1, frames) ** 2).mean(axis=1))


def hits_of(studio, sound, rate=RATE):
    studio.write_sound("in.wav", sound, rate)
    lua = 'print(table.unpack(SampleLoader{ file = "in.wav" }.hits))'
    return np.array(studio.run_patch(lua, seconds=0.01).stdout.split(), dtype=float)


@pytest.mark.parametrize("rate", [22050, 44100, 96000])
def test_hits_are_found_over_a_bass_note_at_any_level(studio, rate):
    bass = 0.25 * np.sin(2 * np.pi * 55 * np.arange(int(LOOP * rate)) / rate)
    for gain in (1, 0.01):
        assert hits_of(studio, gain * (drums(rate) + bass), rate) == pytest.approx(HITS, abs=1e-4)


def test_hits_are_found_in_channels_that_cancel(studio):
    assert hits_of(studio, np.outer(drums(), [1, -1])) == pytest.approx(HITS, abs=1e-4)


def test_steady_sounds_have_one_hit_and_silence_has_none(studio):
    saw = (np.arange(2 * RATE) * 41 / RATE) % 1 - 0.5
    noise = np.random.default_rng(1).normal(0, 0.1, 2 * RATE)
    for sound in (sine(50), saw, noise, np.ones(3)):
        assert hits_of(studio, sound) == pytest.approx([0], abs=0.001)
    assert len(hits_of(studio, np.zeros(RATE))) == 0


@pytest.mark.parametrize("speed", [0.1, 0.5, 0.97, 1.37, 3])
def test_each_hit_is_an_exact_copy_on_its_beat(studio, speed):
    sound = play(studio, drums(), f"speed = {speed}")
    assert_on_time(sound, laps(4 * speed) / speed)
    for number, frame in enumerate(attacks(sound)[:-1]):
        original = burst(RATE, number % len(HITS))[:25 * MS]
        assert sound[frame:][:len(original)] == pytest.approx(original, abs=1e-6)


@pytest.mark.parametrize("rate", [44100, RATE])
def test_at_its_own_speed_it_is_the_file(studio, rate):
    sliced = play(studio, drums(rate), rate=rate)
    plain = play(studio, drums(rate), 'engine = "varispeed"', rate=rate)
    assert np.abs(sliced - plain).max() < 1e-4


@pytest.mark.parametrize("rate", [44100, RATE])
@pytest.mark.parametrize("seed", range(3))
def test_hits_stay_on_the_beat_through_leaps_just_before_them(studio, rate, seed):
    random = np.random.default_rng(seed)
    beats = 2 * laps(2 * LOOP)
    leaps = beats[1:] - random.choice([0.0005, 0.004, 0.012, 0.1], len(beats) - 1)
    tempos = random.uniform(50, 300, len(leaps))
    marks = np.concatenate([[0], leaps, [8]])
    times = np.concatenate([[0], np.cumsum(np.diff(marks) * 60 / np.concatenate([[120], tempos]))])
    script = "".join(f"at({time}, function() transport.bpm = {bpm} end)\n"
                     for time, bpm in zip(times[1:], tempos))
    sound = play(studio, drums(rate), "beats = 4", script, times[-1] - 0.02, rate)
    assert_on_time(sound, np.interp(beats, marks, times))
    assert min(np.abs(sound[frame:][:MS]).max() for frame in attacks(sound)) > 0.62


@pytest.mark.parametrize("pitch", [-12, 7, 24])
def test_pitch_transposes_and_leaves_the_time(studio, pitch):
    sound = play(studio, drums(), f"speed = 0.8, pitch = {pitch}", seconds=2)
    assert_on_time(sound, laps(1.6) / 0.8)
    assert pitch_of(sound[:10 * MS]) == pytest.approx(900 * 2 ** (pitch / 12), rel=0.02)


@pytest.mark.parametrize("speed", [0.3, 1, 2.2])
def test_backwards_each_hit_ends_whole_on_its_beat(studio, speed):
    sound = play(studio, drums(), f"speed = {-speed}", seconds=(LOOP + 0.1) / speed)
    ends = len(sound) - 1 - attacks(sound[::-1])
    assert ends / RATE == pytest.approx((LOOP - HITS) / speed, abs=0.0005)
    for number, frame in enumerate(ends):
        original = burst(RATE, number)[:25 * MS]
        assert sound[frame::-1][:len(original)] == pytest.approx(original, abs=1e-6)


@pytest.mark.parametrize("speed", [0.4, 1.7])
@pytest.mark.parametrize("start", [0.5, 0.5003, 0.45])
def test_a_range_loops_its_own_hits_alone(studio, speed, start):
    sound = play(studio, drums(), f"speed = {speed}, from = {start}, to = 1")
    inside = np.maximum(np.array([0.5, 0.75, 0.875]) - start, 0)
    assert_on_time(sound, laps(4 * speed, inside, 1 - start) / speed)


@pytest.mark.parametrize("bpm", [60, 200])
@pytest.mark.parametrize("script", [
    "transport:loop(1, 2)", "a.cue = 0.5 clock.run(function() while true do clock.sync(1) "
    "a:trigger() end end)"])
def test_a_jump_lands_on_a_whole_hit_and_leaves_the_next_unheard(studio, bpm, script):
    lua = f"transport.bpm = {bpm} a.gain = 0.5 {script}"
    sound = 2 * play(studio, drums(), "beats = 4", lua, seconds=5.9 * 60 / bpm)
    for beat in (2, 3, 4, 5):
        heard = sound[round(beat * 60 / bpm * RATE):][:25 * MS]
        assert heard == pytest.approx(burst(RATE, 3)[:25 * MS], abs=0.005)


def test_without_a_loop_nothing_beyond_the_range_is_heard(studio):
    sound = play(studio, drums(), "speed = 0.5, to = 0.5, loop = false", seconds=2)
    assert_on_time(sound, HITS[:3] / 0.5)


@pytest.mark.parametrize("speed", [0.25, 0.7, 1.5, 4, -0.5, -2])
@pytest.mark.parametrize("hz", [50, 441, 3001])
def test_a_held_note_keeps_its_pitch_and_level(studio, speed, hz):
    sound = play(studio, sine(hz), f"speed = {speed}", seconds=3)[RATE // 10:]
    assert pitch_of(sound[:RATE]) == pytest.approx(hz, rel=0.005)
    assert levels(sound, 20 * MS) == pytest.approx(0.5 / np.sqrt(2), rel=0.05)
    assert np.abs(np.diff(sound)).max() < 1.1 * np.abs(np.diff(sine(hz))).max()


@pytest.mark.parametrize("speed", [0.25, 0.6, 1.6, -0.6])
def test_a_note_under_the_hits_fills_the_gaps_without_a_click(studio, speed):
    sound = play(studio, drums() + 0.5 * sine(80), f"speed = {speed}")
    jagged = np.abs(np.diff(sound, 2))
    hits = laps(4 * speed + 1) if speed > 0 else laps(4 * -speed + 1, LOOP - HITS[::-1])
    between = np.ones(len(jagged), dtype=bool)
    for frame in np.round(hits / abs(speed) * RATE).astype(int):
        before, after = (MS, 60 * MS) if speed > 0 else (60 * MS, MS)
        between[max(frame - before, 0):frame + after] = False
    assert jagged[between].max() < 0.002
    assert levels(sound, 25 * MS).min() > 0.11


def test_a_slowed_tail_goes_on_dying_away(studio):
    time = np.arange(RATE // 4) / RATE
    crash = np.random.default_rng(2).normal(0, 0.2, len(time)) * np.exp(-time / 0.15)
    sound = play(studio, np.tile(crash, 4), "speed = 0.4", seconds=0.6)
    steps = np.diff(20 * np.log10(levels(sound, 20 * MS)))
    assert -3 < steps.min() and steps.max() < 1


def test_a_reader_slices_at_another_head(studio):
    studio.write_sound("in.wav", drums())
    sound = studio.render("""connect(Playhead{ file = "in.wav", speed = 0.6 },
                             SampleReader{ file = "in.wav", engine = "slice" }, out)""", seconds=4)
    assert_on_time(sound[:, 0], laps(2.4) / 0.6)
    assert pitch_of(sound[:10 * MS, 0]) == pytest.approx(900, rel=0.02)


def test_a_take_is_the_render_at_any_buffer_size(studio):
    lua = """transport.bpm = 83
             connect(SampleLoader{ file = "break", engine = "slice", auto_tempo = true }, out)
             d1(s("rimloop*8"):hit("2 0"))
             at(0.31, function() transport.bpm = 190 end)"""
    render = studio.render(lua, seconds=0.6)
    np.testing.assert_array_equal(studio.render(lua, "--buffer", 37, seconds=0.6), render)
    studio.run("play", "patch.lua", "--no-audio", "--seconds", 0.6, "--record", "take.wav",
               "--buffer", ROOMY_BUFFER, env=environment(studio.folder))
    np.testing.assert_array_equal(studio.read_sound("take.wav"), render)


def test_live_nothing_waits_for_the_hits_of_a_long_file(studio):
    studio.write_sound("long.wav", np.tile(drums(8000), 150), 8000, "PCM_16")
    studio.write("patch.lua", """
        a = SampleLoader{ file = "long.wav" }
        print(a.hits)
        clock.run(function()
           repeat clock.sleep(0.1) until a.hits
           print(#a.hits .. " hits")
        end)""")
    with Instance(studio, "play", "patch.lua", "--no-audio") as instance:
        instance.expect(" hits")
        assert "nil" in instance.log and f"{150 * len(HITS)} hits" in instance.log
