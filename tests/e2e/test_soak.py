"""A short form of tests/bench/soak.py, and proof that each of its checks can fail."""

import os
import sys

import numpy as np
import pytest

from conftest import RATE, ROOT
from stage import ROOMY_BUFFER

sys.path.insert(0, str(ROOT / "tests" / "bench"))

import soak  # noqa: E402
from soaking import faults, judge, machine, music, show  # noqa: E402

SEED = int(os.environ.get("REELPATCH_SOAK_SEED", 1))


def one_round(folder, server, chosen):
    # The grace is for sanitizers, under which a reload alone can make Lua late.
    return soak.soak(soak.Plan(server, seconds=0, seed=SEED, buffer=ROOMY_BUFFER, song_seconds=8,
                               grace=0.25, faults=chosen), folder)


@pytest.mark.parametrize("server, chosen", [
    ("jack", [faults.jack_dies, faults.program_is_suspended]),
    ("pulseaudio", [fault for fault in faults.FAULTS["pulseaudio"] if fault != faults.jack_dies]),
], ids=["jack", "pulseaudio"])
def test_the_music_outlasts_a_round_of_faults(tmp_path, server, chosen):
    report = one_round(tmp_path, server, chosen)
    assert not report.failures, "\n".join(report.figures + report.failures)


def test_gaps_a_held_note_and_leaks_are_all_found(tmp_path):
    def sabotage(stage):
        stage.expect("diary:seek() > 100", "the pulses never began")
        stage.type("tone.gain, tape.gain = 0, 0")
        stage.play_on(0.1)
        stage.type(f"tone.gain, tape.gain = {music.TONE_LEVEL}, 1; keys:note_on(60, 1)")
        stage.type("files = {} for i = 1, 40 do files[i] = io.open('patch.lua') end")
        # By the sound's own clock, which runs slow on a busy machine.
        stage.type(f"""local last = status().seconds + {stage.lookahead} + 0.5
                       while status().seconds < last do os.execute('sleep 0.05') end""")
        stage.ask("true")

    report = one_round(tmp_path, "jack", [sabotage])
    for failure in ("gap in the tone", "gap in the looping player", "stuck note at the end",
                    "growing descriptors"):
        assert failure in "\n".join(report.failures)

    # Who is blamed for these depends on how busy the machine is.
    found = {gap.what for cause, gap in report.gaps if cause != "fault" and gap.seconds > 0.05}
    assert {"late pulse", "gap at the server"} <= found


def test_an_exit_is_found(tmp_path):
    report = one_round(tmp_path, "jack", [lambda stage: stage.player.process.terminate()])
    assert report.failures[0].startswith("exit with status 0")


def test_a_key_that_is_never_let_go_is_found(tmp_path, monkeypatch):
    def sabotage(stage):
        with faults.keys_down(stage):
            stage.ask("keys:note_on(20, 1)")
            monkeypatch.setattr(show, "STUCK_SECONDS", 0.5)

    (failure,) = one_round(tmp_path, "jack", [sabotage]).failures
    assert failure == "stuck note, in sabotage"


@pytest.mark.parametrize("damage", [
    lambda tone: np.delete(tone, 5000),
    lambda tone: np.delete(tone, slice(5000, 5000 + 1024)),
    lambda tone: np.insert(tone, 5000, np.zeros(64)),
    lambda tone: np.where(np.arange(len(tone)) < 5000, tone, 0),
], ids=["a frame lost", "a buffer lost", "a block of silence", "silence"])
def test_a_break_in_the_tone_is_placed_even_between_two_blocks(damage):
    tone = music.TONE_LEVEL * np.sin(2 * np.pi * music.TONE_HZ * np.arange(RATE) / RATE)
    assert judge.tone_breaks(np.split(tone, [5000])) == []
    (first, _), = judge.tone_breaks(np.split(damage(tone), [5000]))
    assert first == 4999


def steady_machine(waiting, others):
    """Both are in seconds a second."""
    result = machine.Machine()
    result.samples = [machine.Sample(t, waiting * t, others * t, 0) for t in np.arange(0, 9, 0.025)]
    return result


def test_a_gap_is_ours_unless_an_outage_or_other_processes_explain_it():
    due = np.arange(1, 8, music.PULSE_FRAMES / RATE)
    diary = np.column_stack([due, due + 0.2 * (due > 4), due > 4])
    gate = np.arange(7 * RATE) % music.PULSE_FRAMES < 100
    assert list(judge.late_pulses(gate, diary, lookahead=0.04)) == []
    gate[4 * RATE:round(4.2 * RATE)] = False

    for (gap,) in (judge.late_pulses(gate, diary, 0.04), judge.underruns(diary, period=0.02)):
        assert gap.seconds == pytest.approx(0.18, abs=0.015)
        assert judge.cause(gap, [(1, 3)], steady_machine(0.05, 0.3), grace=0) == "ours"
        assert judge.cause(gap, [], steady_machine(2, 0.1), grace=0) == "ours"
        assert judge.cause(gap, [], steady_machine(2, 1.8), grace=0) == "machine"
        assert judge.cause(gap, [(3, 4.1)], steady_machine(0, 0), grace=0) == "fault"


@pytest.mark.parametrize("name, leak", [("megabytes", 4), ("descriptors", 1), ("threads", 1)])
def test_a_leak_in_every_round_is_growth_and_a_cache_is_not(name, leak):
    level = [machine.Holdings(20, 20, 13)] + [machine.Holdings(150, 25, 17)] * 30
    level[1:3] = [machine.Holdings(70, 21, 14)] * 2
    assert list(judge.growth(level)) == list(judge.growth(level[:4])) == []
    leaking = [held._replace(**{name: getattr(held, name) + leak * i})
               for i, held in enumerate(level)]
    (failure,) = judge.growth(leaking)
    assert failure.startswith(f"growing {name}")
