"""A crash or a closed terminal loses neither what was typed nor what was looped."""

import re
import signal

import numpy as np
import pexpect
import pytest

from conftest import PROGRAM, RATE, TIMEOUT
from stage import Instance, environment, wait_for

LOOPED = """
    voice, looper = Noise{}, Looper{ bars = 0.25, quantize = 1, dry = 0 }
    connect(voice, looper, out)
    looper:record()"""


def start_again(studio):
    return studio.run("repl", "--no-audio", env=environment(studio.folder)).stderr


def recovered_patches(studio):
    return list(studio.folder.glob("state/reelpatch/recovered/*/patch.lua"))


def test_a_crash_loses_neither_what_was_typed_nor_what_was_looped(studio):
    with Instance(studio, "repl", "--no-audio") as live:
        wait_for(lambda: list(studio.folder.glob("reelpatch/*")), "the socket")
        live.send(LOOPED)
        live.send('d1(s("~ ~ ~ cp"))')
        wait_for(lambda: any("looper:load" in path.read_text() and "cp" in path.read_text()
                             for path in recovered_patches(studio)), "the loop to be kept")
        assert start_again(studio) == ""
    told = start_again(studio)
    [patch], [typed] = re.findall(r"repl '(.*)'", told), re.findall(r"is in '(.*)'", told)
    assert "looper:record()" in open(typed).read()
    studio.run("render", patch, "-o", "again.wav", "--seconds", 1)
    assert np.abs(studio.read_sound("again.wav")[RATE // 2:]).max() > 0.1
    assert start_again(studio) == ""


@pytest.mark.parametrize("closes", [True, False])
def test_a_closed_terminal_keeps_the_last_line_and_quitting_keeps_nothing(studio, closes):
    repl = pexpect.spawn(str(PROGRAM), ["repl", "--no-audio"], cwd=studio.folder, timeout=TIMEOUT,
                         env=environment(studio.folder), encoding="utf-8", ignore_sighup=False)
    repl.sendline('tone = Filter{ cutoff = 1234 } print(6 * 7)')
    repl.expect("42")
    if closes:
        repl.ptyproc.fileobj.close()
        repl.kill(signal.SIGHUP)
    else:
        repl.sendline("exit")
    repl.wait()
    kept = [path.read_text() for path in recovered_patches(studio)]
    assert ["cutoff = 1234" in text for text in kept] == [True] * closes
    assert ("cut short" in start_again(studio)) == closes
