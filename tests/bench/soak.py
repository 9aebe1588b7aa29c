"""Plays on JACK and then on PulseAudio while things go wrong; docs/performance.md has the method.

Exits with status 1 on a gap that the program caused, a stuck note, growth or an exit.
"""

import argparse
import collections
import contextlib
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterator, Optional

import numpy as np
import soundfile

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))

from conftest import RATE, Studio  # noqa: E402
from desktop import pulse_desktop  # noqa: E402
from soaking import judge, music  # noqa: E402
from soaking.faults import FAULTS, Fault  # noqa: E402
from soaking.machine import Holdings, Machine, holdings, now  # noqa: E402
from soaking.show import EVENTS_PER_TURN, Failure, Show  # noqa: E402
from stage import Instance, jack_server  # noqa: E402

# The program's fade at its end is no gap.
LAST_FRAMES = RATE // 2

UNDO_STEPS = 100


@dataclass
class Plan:
    server: str
    seconds: float  # a round that has begun is finished
    seed: int
    buffer: int = 1024
    song_seconds: int = 180
    grace: float = 0.0  # how long a gap may be before the program is blamed, for slow builds
    faults: Optional[list[Fault]] = None  # in place of all that suit the server


@dataclass
class Report:
    figures: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    gaps: list[tuple[str, judge.Gap]] = field(default_factory=list)
    faults: list[tuple[float, str]] = field(default_factory=list)
    rests: list[Holdings] = field(default_factory=list)


def rest(show: Show) -> Holdings:
    """What the program holds with the music gone, also from the history of undo."""
    for name in music.EXTRAS:
        show.type(music.removal(name))
    show.ask("hush()")  # the edits before it need the music
    show.save(music.FIXED)
    for step in range(UNDO_STEPS):
        show.type(f"song_meter.window = {0.1 + 0.01 * step / UNDO_STEPS}")
    show.ask("collectgarbage()")
    readings = []
    for _ in range(3):
        show.play_on(0.15)
        readings.append(holdings(show.player.process.pid))
    return Holdings(*map(min, zip(*readings)))


def perform(show: Show, plan: Plan, report: Report) -> None:
    """Each round has every fault once, in an order of its own."""
    end = now() + plan.seconds
    faults = plan.faults or FAULTS[plan.server]
    report.faults.append((now(), "the start"))
    show.begin()
    report.rests.append(holdings(show.player.process.pid))
    while len(report.rests) == 1 or now() < end:
        show.save(music.patch(show.chance))
        with show.under_load():
            for fault in show.chance.sample(faults, len(faults)):
                report.faults.append((now(), fault.__name__))
                fault(show)
        report.rests.append(rest(show))

    # The last voices must end by themselves.
    report.faults.append((now(), "the end"))
    show.expect_silence("drums.active == 0", "stuck note in the Sampler")
    show.play_on(2 * LAST_FRAMES / RATE)
    show.stop_listening()


def channel(path: Path, number: int) -> Iterator[np.ndarray]:
    frames = max(soundfile.info(path).frames - LAST_FRAMES, 0)
    return (block[:, number] for block in soundfile.blocks(path, 1 << 16, frames=frames))


def examine(show: Show, plan: Plan, machine: Machine, report: Report) -> None:
    take, witnesses = show.studio.path("take.wav"), show.studio.path("witnesses.wav")
    for name, blocks in (("tone", channel(take, 0)), ("looping player", channel(witnesses, 1))):
        report.failures += [f"gap in the {name} at {first / RATE:.3f} s, {last - first} frames"
                            for first, last in judge.tone_breaks(blocks) if last > RATE // 20]
    if soundfile.read(witnesses, start=-LAST_FRAMES)[0][:, 2].any():
        report.failures.append("stuck note at the end")

    diary = np.loadtxt(show.studio.path("diary.txt"), ndmin=2)
    gate = np.concatenate([block > 0.5 for block in channel(witnesses, 0)])
    for gap in (*judge.late_pulses(gate, diary, show.lookahead),
                *judge.underruns(diary, show.period), *show.heard_gaps):
        cause = judge.cause(gap, show.outages, machine, plan.grace)
        report.gaps.append((cause, gap))
        if cause == "ours":
            during = [name for time, name in report.faults if time <= gap.end][-2:]
            report.failures.append(
                f"{gap.what} of {1000 * gap.seconds:.0f} ms at "
                f"{np.interp(gap.end, diary[:, 1], diary[:, 0]):.2f} s, after {', '.join(during)}")

    first, last = machine.samples[0], machine.samples[-1]
    others = (last.others_ran - first.others_ran) / (last.time - first.time)
    report.figures += [
        f"{len(gate) / RATE:.0f} s, {len(report.faults) - 2} faults, {show.turns} edits, "
        f"{show.turns * EVENTS_PER_TURN} OSC events; {show.heard_seconds:.0f} s heard at the "
        f"server; other processes took {others:.2f} cores"]
    for what in ("gap at the server", "underrun", "late pulse"):
        causes = collections.Counter(cause for cause, gap in report.gaps if gap.what == what)
        report.figures.append(f"{what}: {causes['ours']} ours, {causes['machine']} the machine's, "
                              f"{causes['fault']} in outages")


def soak(plan: Plan, folder: Path) -> Report:
    studio, machine, report = Studio(folder), Machine(), Report()
    music.write_sounds(studio, plan.song_seconds)
    studio.write("patch.lua", music.FIXED)
    # Lua's diary needs --unsafe, and the limiter would duck the tone under the music.
    options = ["--reconnect", "--record", "take.wav", "--unsafe", "--no-limiter"]
    with contextlib.ExitStack() as stack:
        jack = stack.enter_context(jack_server(folder, plan.buffer))
        desktop, env = None, jack.env
        if plan.server == "pulseaudio":
            desktop = stack.enter_context(pulse_desktop())
            env = dict(desktop.env, JACK_DEFAULT_SERVER=jack.name)
            options += ["--device", "default", "--buffer", plan.buffer]
        player = stack.enter_context(Instance(studio, "repl", "patch.lua", *options, env=env))
        show = Show(studio, player, jack, desktop, plan.seed)
        stack.callback(show.log.close)
        stack.callback(show.stop_listening)
        try:
            with machine.watching(player.process.pid, show.watch_ear):
                perform(show, plan, report)
            show.ask("diary:flush()")
            player.process.terminate()
            show.until(lambda: player.process.poll() is not None, "it does not quit")
            if player.process.returncode:
                report.failures.append(f"exit with status {player.process.returncode} at the end")
            examine(show, plan, machine, report)
        except Failure as failure:
            report.failures.append(f"{failure}, in {report.faults[-1][1]}")
    report.failures += judge.growth(report.rests)
    if rounds := report.rests[1:]:
        report.figures.append(f"after round 1 and round {len(rounds)}, and at most: " + "; ".join(
            f"{name} {readings[0]:.0f}, {readings[-1]:.0f}, {max(readings):.0f}"
            for name, readings in zip(Holdings._fields, zip(*rounds))))
    return report


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=1200, help="in all (1200)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--server", choices=FAULTS, help="only this one")
    parser.add_argument("--buffer", type=int, default=Plan.buffer, help="frames (%(default)s)")
    parser.add_argument("--keep", type=Path, help="a new folder for the logs and recordings")
    arguments = parser.parse_args()
    servers = [arguments.server] if arguments.server else list(FAULTS)
    failed = False
    for server in servers:
        with tempfile.TemporaryDirectory() as temporary:
            folder = arguments.keep.resolve() / server if arguments.keep else Path(temporary)
            report = soak(Plan(server, arguments.seconds / len(servers), arguments.seed,
                               arguments.buffer), folder)
        print(f"{server}, seed {arguments.seed}: {'FAILED' if report.failures else 'passed'}",
              *report.figures, *report.failures, sep="\n  ", flush=True)
        failed = failed or bool(report.failures)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
