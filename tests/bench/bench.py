"""reelpatch's benchmarks. Run them with scripts/bench; docs/performance.md explains them."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import soundfile

import workloads
from workloads import RATE

HERE = Path(__file__).resolve().parent
BUILD = HERE.parents[1] / "build"
PROGRAM = BUILD / "reelpatch"
DEMO = HERE.parents[1] / "patches/demo.lua"
REPEATS = 3


@dataclass
class Cost:
    cpu: float
    wall: float
    megabytes: float
    output: str


def cost_of(command, repeats=REPEATS):
    """The cheapest of some runs of the whole process."""
    costs = []
    for _ in range(repeats):
        with tempfile.NamedTemporaryFile("r") as peak:
            # Measured from a small parent: a child of Python would start with its memory.
            started = time.perf_counter()
            child = subprocess.Popen(["/usr/bin/time", "-f", "%M", "-o", peak.name, *command],
                                     stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
            output = child.stdout.read()
            _, status, usage = os.wait4(child.pid, 0)
            wall = time.perf_counter() - started
            assert status == 0, output
            cpu = usage.ru_utime + usage.ru_stime
            costs.append(Cost(cpu, wall, int(peak.read()) / 1024, output))
    return min(costs, key=lambda cost: cost.cpu)


def render(folder, lua, seconds, *options, repeats=REPEATS, output="ours.wav"):
    (folder / "patch.lua").write_text(lua)
    return cost_of([PROGRAM, "render", folder / "patch.lua", "-o", folder / output,
                    "--seconds", str(seconds), *options], repeats)


def level_of(path):
    return 20 * np.log10(soundfile.read(path)[0].std())


def peers(folder):
    """CPU time for each voice and frame. The levels show that both did the same work."""
    seconds = 20
    has_peer = shutil.which("scsynth")
    print(f"{'ns per voice-frame':26}{'reelpatch':>10}{'scsynth':>10}{'ratio':>8}   dBFS")
    for name, make in {
        "voices, cubic": workloads.voices,
        "voices, sinc": partial(workloads.voices, interpolation="sinc"),
        "voices, cubic, 64 files": partial(workloads.voices, files=64),
        "voices, sinc, 64 files": partial(workloads.voices, interpolation="sinc", files=64),
        "hits": workloads.hits,
        "grains": workloads.grains,
        "graph": workloads.chains,
    }.items():
        work = make(folder, seconds)
        per_frame = 1e9 / (work.voice_seconds * RATE)
        ours = render(folder, work.lua, seconds).cpu * per_frame
        row, levels = f"{name:26}{ours:10.2f}", f"{level_of(folder / 'ours.wav'):.1f}"
        if has_peer:
            theirs = cost_of(work.score.command(folder / "theirs.wav")).cpu * per_frame
            row += f"{theirs:10.2f}{theirs / ours:8.1f}"
            levels += f" and {level_of(folder / 'theirs.wav'):.1f}"
        print(f"{row:54}   {levels}", flush=True)


def quality(folder):
    """The default sinc on full-scale sines: the worst case over speeds from 0.25 to 4."""
    size, sinads, aliases = 1 << 16, [], []
    for hz in (1000, 10_000, 18_000):
        tone = np.sin(2 * np.pi * hz * np.arange(RATE) / RATE)
        soundfile.write(folder / "sine.wav", np.tile(tone, 8), RATE, subtype="FLOAT")
        for speed in [*np.geomspace(0.25, 4, 48), 1.001]:
            render(folder, f'connect(SampleLoader{{ file = "sine.wav", speed = {speed} }}, out)',
                   1.6, "--no-limiter", repeats=1)
            sound = soundfile.read(folder / "ours.wav", start=8192, frames=size)[0][:, 0]
            power = np.abs(np.fft.rfft(sound * np.kaiser(size, 24))) ** 2
            is_tone = np.abs(np.fft.rfftfreq(size, 1 / RATE) - hz * speed) < 12
            if hz * speed < 20_000:
                sinads.append(10 * np.log10(power[is_tone].sum() / power[~is_tone].sum()))
            elif hz * speed > 28_000:  # it would fold back below 20 kHz
                aliases.append(10 * np.log10(2 * np.mean(sound ** 2)))
    print(f"sinc: SINAD at least {min(sinads):.1f} dB, aliases at most {max(aliases):.1f} dB")


def stretch(folder):
    """The share of one core that a stereo Rubber Band voice takes, and slices against varispeed."""
    seconds = 20
    workloads.copy_as_wav("loop_amen_full", folder / "loop.wav")
    settings = {"unity": (1, 0), "speed 1.25, +7": (1.25, 7), "speed 0.25, +24": (0.25, 24)}
    print(f"{'':10}" + "".join(f"{name:>18}" for name in settings))
    for kind in ("finer", "cheaper"):
        costs = [render(folder, f"""connect(SampleLoader{{ file = "loop.wav", engine = "rubberband",
                    stretch = "{kind}", speed = {speed}, pitch = {pitch} }}, out)""", seconds,
                        repeats=1).cpu for speed, pitch in settings.values()]
        print(f"{kind:10}" + "".join(f"{cost / seconds:18.1%}" for cost in costs), flush=True)
    print(f"\n{'slice over varispeed':24}" + "".join(f"{name:>18}" for name in SLICED))
    for kind in ("sinc", "cubic"):
        ratios = [cost_of_loops(folder, "slice", kind, *setting)
                  / cost_of_loops(folder, "varispeed", kind, *setting)
                  for setting in SLICED.values()]
        print(f"{kind:24}" + "".join(f"{ratio:18.2f}" for ratio in ratios), flush=True)


SLICED = {"speed 0.5": (0.5, 0), "speed 0.9": (0.9, 0), "speed 1.25, +7": (1.25, 7)}


def cost_of_loops(folder: Path, engine: str, kind: str, speed: float, pitch: float) -> float:
    """CPU seconds for 64 loops that play for 10 s, less the cost of setting them up."""
    lua = f"""for i = 1, 64 do
        connect(SampleLoader{{ file = "loop.wav", engine = "{engine}", interpolation = "{kind}",
            speed = {speed}, pitch = {pitch}, cue = i / 10, gain = 0.01 }}, out)
    end"""
    return float(render(folder, lua, 10.1).cpu - render(folder, lua, 0.1).cpu)


REWIRING = """
clock.run(function()
    while true do
        local extra = Filter{}
        connect(Oscillator{ name = "extra", gain = 0.01 }, extra, out)
        clock.sleep(0.01)
        extra:remove()
    end
end)"""


def blocks(folder):
    """The audio thread's CPU time for each buffer of 128 frames, which lasts 2,667 us."""
    print(f"{'us per 128 frames':36}{'median':>8}{'99.9%':>8}{'worst':>8}")
    cubic, sinc = (workloads.voices(folder, 1, kind).lua for kind in ("cubic", "sinc"))
    for name, lua in {"512 voices, cubic": cubic, "the same, rewired every 10 ms": cubic + REWIRING,
                      "512 voices, sinc": sinc}.items():
        (folder / "patch.lua").write_text(lua)
        times = subprocess.check_output([BUILD / "tests/block_times", folder / "patch.lua"])
        figures = np.percentile(np.array(times.split(), dtype=float), [50, 99.9, 100])
        print(f"{name:36}" + "".join(f"{figure:8.0f}" for figure in figures), flush=True)


# No block runs between the two frames, so this times the edit and its plan alone.
TIMED_EDIT = """
at(6400 / 48000, function()
    local started = os.clock()
    %s
    at(6401 / 48000, function() print("edit", os.clock() - started) end)
end)"""


def edit_milliseconds(folder, lua, edit):
    outputs = [render(folder, lua + TIMED_EDIT % edit, 0.14, repeats=1).output for _ in range(5)]
    return 1000 * min(float(output.split("edit")[-1]) for output in outputs)


def scale(folder):
    """Ten times the modules, cables and events."""
    print(f"{'':16}{'CPU s':>8}{'MB':>8}{'one cable, ms':>15}{'reload, ms':>12}")
    for modules in (500, 5000, 50_000):
        lua = workloads.chains(folder, 1, modules // 4).lua
        (folder / "next.lua").write_text(lua + "\nconnect(Noise{}, out)")
        cost = render(folder, lua, 2)
        cable = edit_milliseconds(folder, lua, "connect(Noise{}, out)")
        whole = edit_milliseconds(folder, lua, 'reload("next.lua")')
        print(f"{modules:>8} modules{cost.cpu:8.2f}{cost.megabytes:8.0f}{cable:15.1f}{whole:12.1f}")
    for seconds in (10, 100):
        cost = render(folder, workloads.hits(folder, seconds).lua, seconds)
        print(f"{1000 * seconds:>8} events {cost.cpu:8.2f}{cost.megabytes:8.0f}", flush=True)


def endurance(folder):
    """Peak memory over a minute and over an hour of the demo, and the time to its first frame."""
    demo = DEMO.read_text()
    first = min(render(folder, demo, 64 / RATE, repeats=1).wall for _ in range(10))
    print(f"start, render one block of the demo and exit: {1000 * first:.0f} ms")
    for seconds in (60, 3600):
        cost = render(folder, demo, seconds, "--format", "s16", repeats=1, output="long.wav")
        print(f"{seconds} s of the demo: {cost.megabytes:.1f} MB, {cost.cpu:.1f} s of CPU")


def live(_folder):
    """From saving a file to hearing the change, on a JACK dummy server."""
    subprocess.run([sys.executable, "-B", HERE / "save_to_sound.py"], check=True)


def main():
    runs = (peers, quality, stretch, blocks, scale, endurance, live)
    sections = {run.__name__: run for run in runs}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("section", nargs="*", help=f"any of {', '.join(sections)}; default all")
    for name in parser.parse_args().section or sections:
        if name not in sections:
            parser.error(f"there is no section '{name}'")
        print(f"\n{name}: {sections[name].__doc__}", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            sections[name](Path(folder))


if __name__ == "__main__":
    main()
