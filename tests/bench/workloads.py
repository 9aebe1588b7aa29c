"""The four workloads, each as a reelpatch patch and as the same piece for scsynth."""

import math
import random
from dataclasses import dataclass
from pathlib import Path

import soundfile

from scsynth import Graph, Score

RATE = 48_000
SONIC_PI = Path("/usr/share/sonic-pi/samples")
DRUMS = ["drum_cymbal_closed", "drum_cymbal_pedal", "drum_heavy_kick", "drum_snare_soft"]
CUBIC = 4  # scsynth's number for it


@dataclass
class Workload:
    lua: str
    score: Score
    voice_seconds: float  # summed over all voices


def copy_as_wav(name, path, mono=False):
    """Both engines read float WAV, so that neither spends time on decoding."""
    samples, rate = soundfile.read(SONIC_PI / f"{name}.flac", dtype="float32", always_2d=True)
    path.parent.mkdir(exist_ok=True)
    soundfile.write(path, samples.mean(axis=1) if mono else samples, rate, subtype="FLOAT")
    return soundfile.info(path)


def voices(folder, seconds, interpolation="cubic", files=1, count=512):
    """Stereo 44.1 kHz loops at speeds from 0.5 to 2."""
    graph = Graph("buffer", "step", "start", "gain")
    buffer, step, start, gain = graph.controls
    sides = graph.unit("PlayBuf", buffer, step, 1, start, 1, 0, outputs=2)
    graph.unit("Out", 0, *(graph.times(side, gain) for side in sides), outputs=0)
    score, lines, chance = Score(graph, seconds), [], random.Random(1)
    for number in range(files):
        info = copy_as_wav("loop_amen_full", folder / f"loop{number}.wav")
        score.load(number, info.name)
    for i in range(count):
        speed, level = 0.5 * 4 ** (i / (count - 1)), chance.uniform(0.005, 0.02)
        frame = chance.randrange(info.frames)
        score.start(0, i % files, speed * info.samplerate / RATE, frame, level)
        lines.append(f'connect(SampleLoader{{ file = "loop{i % files}.wav", speed = {speed}, '
                     f'cue = {frame / info.samplerate}, gain = {level}, '
                     f'interpolation = "{interpolation}" }}, out)')
    return Workload("\n".join(lines), score, count * seconds)


def hits(folder, seconds):
    """A thousand panned mono one-shots a second, each with an `at` line of its own."""
    graph = Graph("buffer", "step", "pan", "gain")
    buffer, step, pan, gain = graph.controls
    [sound] = graph.unit("PlayBuf", buffer, step, 1, 0, 0, 2)
    graph.unit("OffsetOut", 0, *graph.unit("Pan2", sound, pan, gain, outputs=2), outputs=0)
    score, chance, sounding = Score(graph, seconds), random.Random(2), 0
    drums = [copy_as_wav(name, folder / "drums" / f"{name}.wav") for name in DRUMS]
    for number, info in enumerate(drums):
        score.load(number, info.name)
    lines = ['kit = Sampler{ samples = "drums", interpolation = "cubic" }', "connect(kit, out)"]
    for i in range(round(1000 * seconds)):
        time, number = i / 1000, i % len(drums)
        speed, level, side = 2 ** chance.uniform(-1, 1), chance.uniform(0.01, 0.04), chance.random()
        score.start(time, number, speed * drums[number].samplerate / RATE, 2 * side - 1, level)
        lines.append(f'at({time}, function() kit:play{{ s = "{DRUMS[number]}", speed = {speed:.6f},'
                     f" amp = {level:.6f}, pan = {side:.6f} }} end)")
        sounding += min(drums[number].duration / speed, seconds - time)
    return Workload("\n".join(lines), score, sounding)


def grains(folder, seconds):
    """4,000 Hann grains of 100 ms a second, from anywhere in a mono file."""
    info = copy_as_wav("loop_amen_full", folder / "mono.wav", mono=True)
    span = info.duration - 0.21
    graph = Graph()
    [trigger] = graph.unit("Impulse", 4000, 0)
    [speed] = graph.unit("TExpRand", 0.5, 2, trigger)
    [position] = graph.unit("TRand", 0, span / info.duration, trigger)
    [pan] = graph.unit("TRand", -1, 1, trigger)
    sides = graph.unit("GrainBuf", trigger, 0.1, 0, speed, position, CUBIC, pan, -1, 512, outputs=2)
    graph.unit("Out", 0, *(graph.times(side, 0.03) for side in sides), outputs=0)
    score = Score(graph, seconds)
    score.load(0, info.name)
    score.start(0)
    lua = f"""connect(Granular{{ file = "mono.wav", density = 4000, size = 0.1, speed = 0,
        position = {span / 2}, spray = {span / 2}, pitch_spread = 12, pan_spread = 1, gain = 0.256,
        interpolation = "cubic" }}, out)"""
    return Workload(lua, score, 400 * (seconds - 0.05))


def chains(_folder, seconds, count=128):
    """A saw through a low pass whose cutoff follows an LFO at audio rate, and a gain."""
    graph = Graph("freq", "cutoff", "rate")
    freq, cutoff, rate = graph.controls
    [swept] = graph.unit("MulAdd", *graph.unit("SinOsc", rate, 0), 1000, cutoff)
    # BLowPass follows its cutoff within a block only if its 1/Q is at audio rate too.
    [low] = graph.unit("BLowPass", *graph.unit("Saw", freq), swept, *graph.unit("K2A", 1 / 4))
    level = graph.times(low, 2 / count)  # its Saw peaks at 0.5
    graph.unit("Out", 0, level, level, outputs=0)
    score, lines = Score(graph, seconds), []
    for i in range(count):
        place = 127 * i / (count - 1)
        settings = 55 * math.pow(16, place / 127), 1500 + 10 * place, 0.5 + place / 4
        score.start(0, *settings)
        lines.append("""do
            local osc = Oscillator{ wave = "saw", freq = %r }
            local tone = Filter{ cutoff = %r, q = 4 }
            connect(Lfo{ freq = %r }, tone:port("cutoff"), { amount = 1000 })
            connect(osc, tone, Vca{ gain = %r }, out)
        end""" % (*settings, 1 / count))
    return Workload("\n".join(lines), score, count * seconds)
