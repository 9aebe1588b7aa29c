"""The prompt, through a pipe and through a real pseudo-terminal."""

import contextlib
import signal
import termios

import numpy as np
import pexpect
import pytest

from conftest import PROGRAM, RATE, TIMEOUT
from stage import Instance, environment, wait_for

TONE = "tone = Oscillator{ freq = 100, gain = 0.5 } connect(tone, out)"
RUNAWAY = 'tone.gain = 0 print("run" .. "ning") while true do pcall(error) end'
UP = "\x1b[A"


def piped(studio, lines, *arguments):
    return studio.run("repl", "--no-audio", *arguments, input=lines,
                      env=environment(studio.folder))


@contextlib.contextmanager
def terminal(studio, *arguments):
    env = dict(environment(studio.folder), TERM="xterm", INPUTRC="/dev/null", LC_ALL="C.UTF-8")
    repl = pexpect.spawn(str(PROGRAM), ["repl", "--no-audio", *arguments], cwd=studio.folder,
                         env=env, encoding="utf-8", timeout=TIMEOUT)
    repl.delaybeforesend = None
    try:
        repl.expect_exact("> ")
        yield repl
    finally:
        repl.close(force=True)


def enter(repl, keys, prompt="> "):
    """Type a line, and give what is printed before the next prompt."""
    repl.sendline(keys)
    repl.expect_exact("\r\n")
    repl.expect_exact(prompt)
    return repl.before


def leave(repl):
    repl.sendeof()
    repl.expect(pexpect.EOF)
    assert repl.wait() == 0


def test_a_pipe_gives_values_and_no_prompts(studio):
    result = piped(studio, 'x = 20\r\n\nx + 1\nfor i = 1, 2 do\n   print(i)\nend\n"a", nil')
    assert (result.stdout, result.stderr) == ("21\n1\n2\na\tnil\n", "")


def test_a_pipe_carries_on_after_mistakes(studio):
    studio.write("patch.lua", "oops()")
    result = piped(studio, "x = = 1\nerror('no')\na\0b\n1 + 1\nif true then", "patch.lua")
    errors = result.stderr.splitlines()
    assert result.stdout == "2\n"
    assert len(errors) == 5 and all(line.startswith("error: ") for line in errors)
    assert "patch.lua:1:" in errors[0] and "near <eof>" in errors[-1]


def test_a_long_pipe_loses_no_line(studio):
    assert piped(studio, "n = 0\n" + "n = n + 1\n" * 8000 + "n").stdout == "8000\n"


def test_saving_mends_a_patch_that_failed_at_first(studio):
    studio.write("patch.lua", "oops()")
    with Instance(studio, "repl", "patch.lua", "--no-audio") as live:
        live.expect("error: patch.lua:1:")
        studio.write("patch.lua", 'print("mended")')
        live.expect("mended")
        live.process.stdin.close()
        live.finish()


def test_values_errors_and_statements_of_several_lines(studio):
    with terminal(studio) as repl:
        assert "42" in enter(repl, "6 * 7")
        assert "error: stdin:1:" in enter(repl, "oops()")
        enter(repl, "function twice(x)", ">> ")
        enter(repl, "return x .. x", ">> ")
        enter(repl, "end")
        assert "éé" in enter(repl, 'twice("é")')
        leave(repl)


def test_history_outlasts_the_program(studio):
    with terminal(studio) as repl:
        enter(repl, "print(6 *", ">> ")
        enter(repl, "7)")
        enter(repl, "2 ^ 10")
        assert "1024" in enter(repl, UP)
        leave(repl)
    with terminal(studio) as repl:
        repl.sendline(UP + UP)
        repl.expect_exact("42\r\n")


@pytest.mark.parametrize("keys, result", [
    ("Oscil\t{ wave = \"saw\" }.wave", "saw"),
    ("tone.fre\t + 1", "101"),
    ('SampleLoader{ file = "bre\t" }.duration > 0', "true"),
])
def test_tab_completes(studio, keys, result):
    with terminal(studio) as repl:
        enter(repl, TONE)
        printed = enter(repl, keys)
        assert result in printed and "error" not in printed


def test_a_message_clears_the_line_and_puts_it_back(studio):
    with terminal(studio) as repl:
        repl.send("1000 + 2")
        repl.expect_exact("1000 + 2")
        studio.run("send", input='print("news")', env=environment(studio.folder))
        repl.expect_exact("> 1000 + 2")
        assert repl.before.endswith("\x1b[K\rnews\r\n")
        assert "1234" in enter(repl, "34")


def test_ctrl_c_drops_what_was_typed(studio):
    with terminal(studio) as repl:
        enter(repl, "if true then", ">> ")
        repl.send("nonsense")
        repl.expect_exact("nonsense")
        repl.sendintr()
        repl.expect_exact("\r\n> ")
        assert "42" in enter(repl, "6 * 7")


def test_ctrl_c_stops_a_runaway_line_and_ctrl_d_fades_out(studio):
    studio.write("patch.lua", TONE)
    with terminal(studio, "patch.lua", "--record", "take.wav") as repl:
        repl.sendline(RUNAWAY)
        repl.expect_exact("running")
        repl.sendintr()
        repl.expect_exact("interrupted")
        repl.expect_exact("> ")
        assert "0.5" in enter(repl, "tone.gain")
        wait_for(lambda: studio.path("take.wav").stat().st_size > 4 * RATE, "half a second")
        leave(repl)
    take = studio.read_sound("take.wav")[:, 0]
    tone = 0.5 * np.sin(2 * np.pi * 100 * np.arange(RATE // 3) / RATE)
    np.testing.assert_allclose(take[:len(tone)], tone, atol=1e-3)
    assert take[-1] == 0 and np.abs(np.diff(take)).max() < 0.0072


def test_ctrl_c_stops_a_runaway_line_from_a_pipe_and_then_quits(studio):
    studio.write("patch.lua", TONE)
    with Instance(studio, "repl", "patch.lua", "--no-audio") as live:
        print(RUNAWAY, file=live.process.stdin, flush=True)
        live.expect("running")
        live.process.send_signal(signal.SIGINT)
        live.expect("interrupted")
        assert live.value("tone.gain") == "0.5"
        live.process.send_signal(signal.SIGINT)
        live.finish()


def test_sigterm_gives_the_terminal_back(studio):
    with terminal(studio) as repl:
        assert not termios.tcgetattr(repl.child_fd)[3] & termios.ICANON
        repl.kill(signal.SIGTERM)
        repl.expect(pexpect.EOF)
        assert repl.wait() == 0
        assert termios.tcgetattr(repl.child_fd)[3] & termios.ICANON
