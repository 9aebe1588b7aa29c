"""Bad input gets a clear refusal, and nothing is lost."""

import os
import resource
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from conftest import PROGRAM, TIMEOUT, Studio


@pytest.mark.parametrize("line, words", [
    ("Oscilator{}", ["did you mean 'Oscillator'"]),
    ("Osc{}", ["did you mean 'Oscillator'"]),
    ("Filter{ cutof = 1 }", ["no parameter 'cutof'", "did you mean 'cutoff'"]),
    ("print(tone.cutof)", ["did you mean 'cutoff'"]),
    ("tone.q = -3", ["q must be from", "not -3"]),
    ("tone.q = 0 / 0", ["q must be from", "not nan"]),
    ("tone.q = 'high'", ["must be a number"]),
    ("tone.mode = 'lowpas'", ["did you mean 'lowpass'"]),
    ("tone.cutoff = Lfo{}", ["use connect"]),
    ("connect(tone, otu)", ["'otu' is not defined", "did you mean 'out'"]),
    ("connect(Lfo{}, tone:port('cutof'))", ["did you mean 'cutoff'"]),
    ("connect(Lfo{}, tone:port('mode'))", ["takes no cable"]),
    ("connect(tone:port('q'), out)", ["cannot start there"]),
    ("connect(tone, out, { amuont = 1 })", ["did you mean 'amount'"]),
    ("tone:remove(); tone.q = 1", ["has been removed"]),
    ("SampleLoader{ file = 'absent.wav' }", ["absent.wav"]),
    ("SampleLoader{ file = 'bd' }.trigger()", ["with a colon"]),
    ("out = Vca{}", ["'out' is the master"]),
    ("transport.bmp = 1", ["did you mean 'bpm'"]),
    ("transport:loop(4, 2)", ["after the start"]),
    ("clock.sleep(1)", ["clock.run"]),
    ("clock.slep(1)", ["did you mean 'sleep'"]),
    ("at(0.5, function() error('mine') end)", ["mine"]),
    ("error({})", ["table value"]),
    ("local function f() return 1 + f() end f()", ["stack overflow"]),
    ("tone.mode = \u201clowpass\u201d", ["curly quotes"]),
    ("print('\u00e9') h\u00f6he = 2", ["near '\u00f6'", "only ASCII"]),
    ("tone.q = 2 \U0001f3b9", ["near '\U0001f3b9'"]),
    ("\033[1mtone.q = 2", ["colour codes"]),
    ("tone.q\u00a0= 2", ["no-break space"]),
    ("local t = ('x'):rep(3 << 29)", ["out of memory", "512 MB"]),
    ("while true do Vca{} end", ["too many modules"]),
    ("for _ = 1, 100 do Granular{} end for _ = 1, 5500 do Delay{} end", ["4 GB of memory"]),
    ("for _ = 1, 50000 do Delay{} end", ["too many modules", "memory"]),
    ("local m = {} for i = 1, 700 do m[i] = Vca{} end "
     "for _, a in ipairs(m) do for _, b in ipairs(m) do connect(a, b) end end",
     ["too many cables"]),
])
def test_a_mistake_gives_file_line_and_cause(studio, line, words):
    studio.write("out.wav", "earlier")
    message = studio.refuse("tone = Filter{}\n" + line)
    assert all(word in message for word in ["error: patch.lua:2: ", *words]), message
    assert studio.path("out.wav").read_text() == "earlier"
    assert sorted(os.listdir(studio.folder)) == ["out.wav", "patch.lua"]


def test_lua_that_never_yields_is_stopped(tmp_path):
    loops = [
        "while true do pcall(function() while true do end end) end",
        "while true do xpcall(error, function() while true do end end) end",
        "clock.run(function() while true do clock.sleep(0) end end)",
        "at(0, function() while true do reload('absent.lua') end end)",
        "string.find(('a'):rep(99), ('a*'):rep(40) .. 'b')",
    ]

    def refusal(number):
        return Studio(tmp_path / str(number)).refuse("\n" + loops[number])

    # Side by side, since each takes the whole limit.
    with ThreadPoolExecutor(len(loops)) as pool:
        for message in pool.map(refusal, range(len(loops))):
            assert "patch.lua:2: Lua ran for 5 s without yielding" in message


def test_time_spent_suspended_counts_against_no_limit(studio):
    studio.write("patch.lua", """
        at(0.5, function()
            local started = os.clock()
            repeat until os.clock() > started + 0.2
            print("running")
            repeat until io.open("continued")
        end)""")
    with subprocess.Popen([PROGRAM, "render", "patch.lua", "-o", "out.wav", "--seconds", "1"],
                          cwd=studio.folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as job:
        job.stdout.readline()
        job.send_signal(signal.SIGSTOP)
        time.sleep(11)
        job.send_signal(signal.SIGCONT)
        time.sleep(0.5)
        studio.write("continued", "")
        assert job.wait(TIMEOUT) == 0, job.stderr.read()


@pytest.mark.parametrize("line", [
    "os.execute('touch escaped')",
    "local run = io.popen; run('touch escaped')",
    "io.open('escaped', 'w')",
    "io.open('../secret.txt')",
    "os.remove('patch.lua')",
    "debug.sethook()",
    "package.loadlib('libc.so.6', 'system')",
    "require('socket')",
    "dofile('../secret.txt')",
    "string.dump(print)",
    "assert(load('\\27Lua'))",
    "load('os.execute(\"touch escaped\")')()",
    "setmetatable({}, { __gc = print })",
    "save('../escaped.lua')",
    "save('link/escaped.lua')",
    "save('escaped.sh')",
    "save('patch.lua')",
])
def test_the_sandbox_names_unsafe(tmp_path, line):
    (tmp_path / "secret.txt").write_text("return 1")
    studio = Studio(tmp_path / "patch")
    studio.path("link").symlink_to(tmp_path)
    assert "--unsafe" in studio.refuse(line)
    assert not list(tmp_path.glob("**/escaped*")) and studio.path("patch.lua").read_text() == line


def test_unsafe_lifts_the_sandbox(studio):
    studio.run_patch("io.open('made', 'w'):close(); assert(debug.traceback)", "--unsafe")
    assert studio.path("made").exists()


def test_require_finds_files_beside_the_patch(studio):
    studio.write("set/parts/bass.lua", "bass = Oscillator{}; return 7")
    studio.write("set/song.lua", "print(require('parts.bass'), require('parts.bass'), bass.name)")
    assert studio.run("check", "set/song.lua").stdout.split() == ["7", "7", "bass"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_any_common_encoding_gives_the_same_sound(studio, encoding):
    studio.write_sound("caf\u00e9 \u20ac.wav", np.sin(np.arange(999)) / 2)
    patch = '#!/bin/false\nconnect(SampleLoader{ file = "caf\u00e9 \u20ac.wav" }, out)\n'
    expected = studio.render(patch)
    assert expected.any()
    assert (studio.render(patch.replace("\n", "\r\n").encode(encoding)) == expected).all()


def test_the_locale_changes_nothing(studio):
    subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", studio.path("de_DE")],
                   check=True)
    german = {**os.environ, "LOCPATH": str(studio.folder), "LC_ALL": "de_DE"}
    result = studio.run_patch("print(0.5, tonumber('0.25'), ('\\xe4'):upper():byte())",
                              seconds=0.5, env=german)
    assert result.stdout.split() == ["0.5", "0.25", "228"]
    assert len(studio.read_sound("out.wav")) == 24000


@pytest.mark.parametrize("patch", [
    "SampleLoader{ file = 'out.wav' }", "at(0.5, function() SampleLoader{ file = 'out.wav' } end)"])
def test_rendering_over_a_sample_is_refused(studio, patch):
    before = studio.write_sound("out.wav", np.ones(10)).read_bytes()
    assert "one of the patch's samples" in studio.refuse(patch)
    assert studio.path("out.wav").read_bytes() == before


def test_a_full_disk_leaves_the_earlier_file(studio):
    studio.write("out.wav", "earlier")
    result = studio.run_patch(
        "connect(Noise{}, out)", status=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9999, 9999)))
    assert "out.wav" in result.stderr and studio.path("out.wav").read_text() == "earlier"


def test_ctrl_c_leaves_the_earlier_file(studio):
    studio.write("out.wav", "earlier")
    studio.write("patch.lua", "at(1, function() print('going'); while true do end end)")
    with subprocess.Popen([PROGRAM, "render", "patch.lua", "-o", "out.wav", "--seconds", "2"],
                          cwd=studio.folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as job:
        job.stdout.readline()
        job.send_signal(signal.SIGINT)
        assert job.wait(TIMEOUT) == 1 and b"interrupted" in job.stderr.read()
    assert studio.path("out.wav").read_text() == "earlier"
    assert sorted(os.listdir(studio.folder)) == ["out.wav", "patch.lua"]


@pytest.mark.parametrize("arguments, words", [
    ("rendr", "did you mean 'render'"),
    ("render", "needs a PATCH"),
    ("render a.lua --seconds 1", "-o FILE"),
    ("render a.lua -o a.wav", "--seconds N or --bars N"),
    ("render a.lua -o a.wav --secnds 1", "did you mean '--seconds'"),
    ("render a.lua -o a.wav --seconds -1", "--seconds must be from"),
    ("render a.lua -o a.wav --seconds 1 --format s8", '"s16", "s24" or "f32"'),
    ("check a.lua b.lua", "does not expect 'b.lua'"),
])
def test_wrong_usage_is_status_2(studio, arguments, words):
    assert words in studio.run(*arguments.split(), status=2).stderr


@pytest.mark.parametrize("voices, change", [(1, "keys.voices = 16"), (16, "connect(keys, bus)")])
@pytest.mark.parametrize("reloads", [False, True])
def test_the_memory_limit_names_the_line_that_widens(studio, voices, change, reloads):
    rack = f"""keys, bus = Notes{{ voices = {voices} }}, Vca{{}}
        for _ = 1, 400 do connect(bus, Delay{{}}) end
        {"connect(keys, bus)" if voices == 1 else ""}
    """
    studio.write("wide.lua", rack + change)
    edit = "assert(reload('wide.lua'))" if reloads else change
    message = studio.refuse(f"{rack}at(0, function() {edit} end)")
    # To a reload, a parameter is part of its module's line.
    line = 1 if reloads and voices == 1 else 4
    assert f"{'wide' if reloads else 'patch'}.lua:{line}: this widens too many modules" in message
