"""Tempo detection, hits by number, and the warnings of speeds that cannot be played."""

import os
import re
from pathlib import Path

import numpy as np
import pytest

from conftest import RATE
from test_slice import HITS, LOOP, MS, assert_on_time, attacks, burst, drums, laps, sine

SONIC_PI = Path("/usr/share/sonic-pi/samples")
LOOPS = int(os.environ.get("TEMPO_LOOPS", 60))
LOW_RATE = 22050


def listed(studio, folder="loops"):
    """The tempo and beats of each file that has them, by its stem."""
    lines = studio.run("samples", folder, "--tempo").stdout
    return {stem: (float(bpm), float(beats)) for stem, bpm, beats
            in re.findall(r"  (.*)\.\w+  (\S+) BPM, (\S+) beats", lines)}


def groove(random, beats, bpm, steps=4, swing=0.0, looseness=0.0):
    """Kicks, snares and hats by chance, likelier on strong steps. Tails wrap, as in a real loop."""
    time = np.arange(LOW_RATE // 4) / LOW_RATE
    noise = random.normal(0, 0.4, len(time))
    kick = np.sin(2 * np.pi * (50 * time + 2 * (1 - np.exp(-time / 0.02)))) * np.exp(-time / 0.06)
    snare = (noise + 0.4 * np.sin(2 * np.pi * 190 * time)) * np.exp(-time / 0.04)
    hat = 0.25 * np.diff(noise, prepend=0) * np.exp(-time / 0.012)
    metre = next(count for count in (4, 3, 5, 7, 2) if beats % count == 0)
    hat_every = random.choice([1, 2]) if steps == 4 else 1
    sound = np.zeros(round(beats * 60 / bpm * LOW_RATE))
    for step in range(beats * steps):
        beat, part = divmod(step, steps)
        weak = 0.25 if 2 * part == steps else 0.1
        backbeat = beat % metre % 2 == 1
        chances = [weak, weak / 2] if part else [0.3, 0.9] if backbeat else [0.9, 0.05]
        chances = [1 if step == 0 else chances[0], chances[1], 0.9 * (step % hat_every == 0)]
        at = (step + swing * (step % 2)) / steps * 60 / bpm + random.normal(0, looseness)
        for drum, chance in zip((kick, snare, hat), chances):
            if random.random() < chance:
                frames = (max(round(at * LOW_RATE), 0) + np.arange(len(drum))) % len(sound)
                sound[frames] += 0.4 * random.uniform(0.6, 1) * drum
    return sound


def test_loops_of_any_length_metre_and_feel(studio):
    random = np.random.default_rng(5)
    lengths = [3, 4, 6, 8, 12, 16, 5, 7, 24, 14]
    feels = [{}, {"swing": 0.2}, {}, {"looseness": 0.006}, {"steps": 3}, {}]
    wanted = {}
    for index in range(LOOPS):
        name = "".join(chr(ord("a") + int(digit)) for digit in str(index))
        wanted[name] = lengths[index % len(lengths)]
        feel = feels[index // len(lengths) % len(feels)]
        sound = groove(random, wanted[name], random.uniform(85, 160), **feel)
        studio.write_sound(f"loops/{name}.wav", sound, LOW_RATE)
    found = listed(studio)
    wrong = {name: (beats, found.get(name)) for name, beats in wanted.items()
             if found.get(name, (0, 0))[1] != beats}
    print(len(wrong), "of", LOOPS, "are wrong")
    assert len(wrong) <= 0.1 * LOOPS, wrong


@pytest.mark.parametrize("per_beat", [1, 2])
def test_plain_clicks_are_counted(studio, per_beat):
    cases = [(3, 120), (4, 90), (6, 100), (6, 140), (12, 133.3), (16, 150), (5, 110), (12, 96)]
    for letter, (beats, bpm) in zip("abcdefgh", cases):
        sound = np.zeros(round(beats * 60 / bpm * RATE))
        for step in range(beats * per_beat):
            sound[round(step / per_beat * 60 / bpm * RATE):][:60 * MS] = burst(RATE, 0)
        studio.write_sound(f"loops/{letter}.wav", sound)
    assert [beats for _, beats in listed(studio).values()] == [beats for beats, _ in cases]


@pytest.mark.skipif(not SONIC_PI.is_dir(), reason="sonic-pi-samples is not installed")
def test_real_loops_are_a_power_of_two_and_real_drums_are_no_loops(studio):
    for pattern in ("loop_*", "drum_*", "bd_*", "sn_*", "guit_*"):
        for path in SONIC_PI.glob(pattern):
            studio.path(f"loops/{path.name}").symlink_to(path)
    found = listed(studio)
    assert sum(beats in (2, 4, 8, 16, 32) for _, beats in found.values()) >= 14
    assert found["loop_amen"] == (136.88, 4) and found["loop_tabla"][1] == 16
    assert [name for name in found if not name.startswith("loop_")] == []


def test_there_is_no_telling_without_a_rhythm(studio):
    random = np.random.default_rng(3)
    scattered = np.zeros(7 * RATE)
    for frame in random.integers(0, 6.9 * RATE, 40):
        scattered[frame:][:60 * MS] += 0.5 * burst(RATE, 1)
    sounds = [sine(110), np.zeros(RATE), random.normal(0, 0.1, 2 * RATE), scattered,
              np.pad(burst(RATE, 0), (0, RATE)), np.ones(1)]
    for letter, sound in zip("abcdef", sounds):
        studio.write_sound(f"loops/{letter}.wav", sound)
    assert listed(studio) == {}


def test_a_name_comes_before_the_hits_if_it_is_a_tempo(studio):
    names = {"a 90bpm": (90, 3), "b_BPM-87.5": (87.5, 2.9167), "c_150_Am": (150, 5),
             "d_808_60 BPM_150": (60, 2), "e_101": (120, 4), "f_909": (120, 4), "180_g": (180, 6)}
    for name in names:
        studio.write_sound(f"loops/{name}.wav", drums())
    assert listed(studio) == names


def test_the_kit_s_loops_have_their_tempos(studio):
    lua = """for _, file in ipairs({ "break", "riff", "rimloop", "bd" }) do
                local a = SampleLoader{ file = file }
                print(a.detected_beats, a.detected_bpm and math.floor(a.detected_bpm + 0.5))
             end"""
    assert studio.run_patch(lua).stdout.split() == "4 120 8 104 3 132 nil nil".split()


@pytest.mark.parametrize("player", [
    'SampleLoader{ file = "in.wav", auto_tempo = true }',
    'SampleLoader{ file = "in.wav", auto_tempo = true, engine = "slice", source_bpm = 50 }',
    'Playhead{ file = "in.wav", auto_tempo = true }, SampleReader{ file = "in.wav" }',
])
def test_auto_tempo_syncs_and_joins_in_time(studio, player):
    studio.write_sound("in.wav", drums())
    sound = studio.render(f"transport.bpm = 90 at(0.9, function() connect({player}, out) end)",
                          seconds=3.9)
    assert_on_time(sound[:, 0], laps(3)[4:] / 0.75)


def test_a_loop_that_is_cut_a_little_off_its_stated_tempo_does_not_drift(studio):
    studio.write_sound("120bpm.wav", drums()[:-5 * MS])
    sound = studio.render('connect(SampleLoader{ file = "120bpm.wav", auto_tempo = true }, out)',
                          seconds=3 * LOOP - 0.1)
    assert attacks(sound[:, 0])[::len(HITS)] / RATE == pytest.approx([0, LOOP, 2 * LOOP], abs=1e-4)


def test_beats_overrules_auto_tempo_and_no_tempo_is_said(studio):
    studio.write_sound("in.wav", drums())
    studio.write_sound("drone.wav", sine(100))
    sound = studio.render('connect(SampleLoader{ file = "in.wav", auto_tempo = true, beats = 2 }, '
                          'out)')
    assert_on_time(sound[:, 0], HITS / 2)
    result = studio.run_patch('transport.bpm = 90 '
                              'connect(SampleLoader{ file = "drone.wav", auto_tempo = true }, out)')
    assert result.stderr.count("cannot tell its file's tempo") == 1
    assert studio.read_sound("out.wav")[:, 0] == pytest.approx(sine(100, 1), abs=1e-6)


def test_patterns_play_hits_by_number(studio):
    studio.write_sound("bank/loop/in.wav", drums())
    sound = studio.render('d1(s("loop*4"):hit("3 0 -1 12"))', "--samples", "bank", seconds=LOOP)
    assert_on_time(sound[:, 0], np.arange(4) * LOOP / 4)
    for frame, number in zip(attacks(sound[:, 0]), (3, 0, 9, 2)):
        heard = sound[frame:][:25 * MS, 0]
        assert 0.7 * heard / heard[0] == pytest.approx(burst(RATE, number)[:25 * MS], abs=1e-5)


@pytest.mark.parametrize("lua, warning", [
    ('a = SampleLoader{ file = "break", engine = "rubberband", beats = 32 }', "0.25 to 4"),
    ('a = SampleLoader{ file = "break", engine = "rubberband", beats = 4 } '
     'at(0.05, function() transport.bpm = 600 end)', "0.25 to 4"),
    ('a = SampleLoader{ file = "break", beats = 0.001, speed = 2 }', "4096"),
    ('a = SampleReader{ file = "break", engine = "rubberband" } '
     'connect(Playhead{ speed = 5 }, a)', "varispeed"),
    ('a = SampleSfx{ folder = "bd", engine = "rubberband", speed = 0.1 } a:trigger()', "0.25 to 4"),
    ('a = Sampler{} a:play{ s = "break", speed = 900, note = 12 }', "1000 times"),
    ('a = SampleLoader{ file = "break", engine = "slice", beats = 32 }', None),
    ('a = SampleLoader{ file = "break", engine = "rubberband" } '
     'at(0.05, function() a.speed = -1 end)', None),
])
def test_a_speed_is_as_asked_or_gets_one_warning(studio, lua, warning):
    said = studio.run_patch(f"{lua} connect(a, out)", seconds=0.2).stderr
    assert said.count(warning) == 1 if warning else "warning" not in said, said
