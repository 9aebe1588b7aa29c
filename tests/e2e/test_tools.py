"""help, graph, and what is generated from the descriptors."""

import json
import os
import re
import subprocess

import numpy as np
import pexpect
import pytest
import soundfile

from conftest import PROGRAM, ROOT, TIMEOUT


@pytest.mark.parametrize("page", ["modules", "functions", "controls"])
def test_a_reference_page_is_not_stale(studio, page):
    written = studio.run("help", "--as", "markdown", page).stdout
    assert (ROOT / f"docs/{page}.md").read_text() == written


def test_the_reference_is_of_modules_unless_another_is_named(studio):
    assert studio.run("help", "--as", "markdown").stdout.startswith("# Modules")
    assert "did you mean 'functions'" in studio.run("help", "--as", "markdown", "funtions",
                                                    status=1).stderr


def test_help_on_a_module_a_function_and_a_command(studio):
    assert re.search(r"gain +0 to 16 \(1\), input", studio.run("help", "Vca").stdout)
    assert "clock.sync(beats, offset)" in studio.run("help", "clock").stdout
    assert "--seconds N" in studio.run("help", "render").stdout
    assert "did you mean 'Filter'" in studio.run("help", "filtr", status=1).stderr


@pytest.mark.parametrize("subject, expected", [
    ("out.ramp", "Module:ramp(param, to"), ("Looper{}.multiply", "Looper:multiply(times)"),
    ("Looper{}.remove", "Module:remove()"), ("transport.seek", "transport:seek(beats)"),
    ("clock.cancel", "clock.cancel("), ("midi.open", "midi.open(")])
def test_help_on_a_method(studio, subject, expected):
    assert studio.run_patch(f"help({subject})", seconds=0.01).stdout.startswith(expected)


def test_every_built_in_has_help(studio):
    result = studio.run_patch("""
        local lua = {}
        for name in io.popen("lua5.4 -e 'for name in pairs(_G) do print(name) end'"):lines() do
            lua[name] = true
        end
        for _, name in ipairs(require("host").global_names()) do
            if not lua[name] then help(name) end
        end""", "--unsafe")
    assert "connect(...)" in result.stdout and "Oscillator:" in result.stdout


def test_the_editor_definitions_are_lua(studio):
    text = studio.run("help", "--as", "luals").stdout
    subprocess.run(["luac5.4", "-p", studio.write("reelpatch.lua", text)], check=True)
    assert '---@field wave? "sine"|"saw"|"square"|"triangle"' in text


def test_dot_shows_ports_and_feedback_and_keeps_names_as_text(studio):
    name = 'a" ]; b -> c {<p>|\\N&amp;\\'
    studio.write("patch.lua", f"""
        local odd = Vca{{ name = [==[{name}]==] }}
        print("not for stdout")
        connect(Lfo{{}}, odd:port("gain")); connect(odd, odd, out)""")
    dot = studio.run("graph", "patch.lua").stdout
    drawn = json.loads(subprocess.check_output(["dot", "-Tjson"], input=dot, text=True))
    texts = [step.get("text") for node in drawn["objects"] for step in node["_ldraw_"]]
    assert len(drawn["objects"]) == 3 and name in texts and "gain" in texts
    assert sorted(edge.get("label", "") for edge in drawn["edges"]) == ["", "", "feedback"]


@pytest.mark.parametrize("words, expected", [
    ("reelpatch ren", "render"),
    ("reelpatch render --sec", "--seconds"),
    ("reelpatch render --format s2", "s24"),
    ("reelpatch help Osc", "Oscillator"),
])
def test_bash_completion(studio, words, expected):
    *_, before, word = words.split()
    script = studio.run("help", "--as", "bash").stdout + f"""
        COMP_WORDS=({words}); COMP_CWORD={len(words.split()) - 1}
        _reelpatch reelpatch {word} {before}; echo "${{COMPREPLY[@]}}" """
    assert subprocess.check_output(["bash", "-c", script], text=True).strip() == expected


@pytest.mark.parametrize("name, arguments, expected", [
    ("a.wav", [], ("WAV", "FLOAT", 48000, 2, 4810)),
    ("a.WAV", ["--format", "s16", "--rate=44100", "--channels", "1"],
     ("WAV", "PCM_16", 44100, 1, 4419)),
    ("a.flac", [], ("FLAC", "PCM_24", 48000, 2, 4810)),
])
def test_render_gives_the_format_and_length_asked_for(studio, name, arguments, expected):
    studio.write("patch.lua", "connect(Oscillator{}, out)")
    result = studio.run("render", "patch.lua", "-o", name, "--seconds", 0.1002, *arguments)
    info = soundfile.info(studio.path(name))
    assert (info.format, info.subtype, info.samplerate, info.channels, info.frames) == expected
    assert result.stdout == result.stderr == ""


def test_render_shows_progress_on_a_terminal(studio):
    studio.write("patch.lua", "")
    output = pexpect.run(f"'{PROGRAM}' render patch.lua -o a.wav --seconds 1", cwd=studio.folder,
                         env=os.environ, timeout=TIMEOUT)
    assert b"#] 100%" in output


def test_render_gives_a_file_to_input_modules_at_their_rate(studio):
    time = np.arange(44100) / 44100
    studio.write_sound("voice.wav", 0.5 * np.sin(2 * np.pi * 1000 * time), rate=44100)
    out = studio.render("connect(Input{}, out)", "--input", "voice.wav", seconds=1.5)[:, 0]
    expected = 0.5 * np.sin(2 * np.pi * 1000 * np.arange(48000) / 48000)
    assert np.abs(out[:48000] - expected)[500:-500].max() < 1e-4 and not out[50000:].any()
    assert "it is the input" in studio.refuse("", "--input", "out.wav")
