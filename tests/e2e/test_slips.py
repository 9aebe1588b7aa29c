"""What is valid Lua but not what was meant gets a word, or the obvious result."""

import pytest

from stage import Instance, environment


@pytest.mark.parametrize("lua, words", [
    ('d1(note("c e g"))', ["patch.lua:1: the pattern names no sound", ':s("saw")']),
    ('d1 = s("bd")', ["patch.lua:1: this replaces the function d1", "d1(...)"]),
    ("f = Filter{} connect(Oscillator{}, f)", ["nothing is connected to out", "ends at f"]),
    ("f = Filter{} connect(f, out)", ["nothing is connected to f"]),
    ("v = Vca{ gain = 0 } connect(Noise{}, v, Delay{}, out)", ["v.gain is 0"]),
    ("n = Noise{ bypass = true } connect(n, out)", ["n is bypassed"]),
    ("n = Noise{} connect(n, out, { amount = 0 })", ["from n has an amount of 0"]),
    ("a = SampleLoader{} connect(a, out)", ["a has no file"]),
    ("a = SampleLoader{ file = bd } connect(a, out)", ['needs quotes: file = "bd"']),
    ('drums = Sampler{} d1(s("bd"), drums)', ["nothing is connected to out", "ends at drums"]),
])
def test_a_patch_that_cannot_sound_is_told_why(studio, lua, words):
    rendered = studio.run_patch(lua, seconds=0.1).stderr
    checked = studio.run("check", "patch.lua").stderr
    played = studio.run("play", "patch.lua", "--no-audio", "--seconds", 0.05,
                        env=environment(studio.folder)).stderr
    assert "the render is silent" in rendered and "is fine" not in checked
    for message in (rendered, checked, played):
        assert all(word in message for word in ["warning: ", *words]), message


@pytest.mark.parametrize("lua, cause", [
    ("", "has no module"),
    ("e, v = Envelope{}, Vca{ gain = 0 } connect(Noise{}, v, out) connect(e, v:port('gain'))",
     "nothing opened e's gate"),
    ("connect(Input{}, out)", "--input"),
    ('transport:stop() d1(s("bd"))', "the transport is not playing"),
    ("connect(Sampler{}, out)", "nothing played"),
])
def test_a_silent_render_gives_the_likely_cause(studio, lua, cause):
    assert cause in studio.run_patch(lua, seconds=0.1).stderr


@pytest.mark.parametrize("lua", [
    'd1("bd sn")',
    'd1(s("bd")) d2(cps(0.6))',
    "n = Noise{} at(0.05, function() connect(n, out) end)",
    "v = Vca{ gain = 0 } connect(Noise{}, v, out) connect(Lfo{}, v:port('gain'))",
    "v = Vca{ gain = saw } connect(Noise{}, v, out)",
    "d1 = Delay{} connect(Noise{}, d1, out) count = count or 0",
])
def test_a_patch_that_sounds_gets_no_warning(studio, lua):
    assert studio.run_patch(lua, seconds=0.2).stderr == ""
    assert "is fine" in studio.run("check", "patch.lua").stderr


def test_check_finds_a_chain_that_misses_out_beside_one_that_sounds(studio):
    studio.write("patch.lua", "connect(Noise{}, out) echo = Delay{} connect(Oscillator{}, echo)")
    assert "ends at echo does not reach out" in studio.run("check", "patch.lua").stderr


@pytest.mark.parametrize("lua", ["Filter{ mode = highpass }", "Filter{\nmode = highpass\n}"])
def test_a_choice_without_quotes_is_named(studio, lua):
    assert 'needs quotes: mode = "highpass"' in studio.run_patch(lua, seconds=0.01).stderr


@pytest.mark.parametrize("lua, words", [
    ("Oscillator{ wave = saw }", 'needs quotes: wave = "saw"'),
    ("Lfo{}.wave = square", 'needs quotes: wave = "square"'),
    (r'SampleLoader{ file = "sfx\a.wav" }', "part folders with /"),
    (r'SampleLoader{ file = "sfx\kick.wav" }', "part folders with /"),
    (r'SampleLoader{ file = "C:\users\x.wav" }', "part folders with /"),
    (r'SampleLoader{ file = "sfx\\kick.wav" }', "part folders with /"),
    ("seq = Sequencer{ values = { 1 } } seq.values[0] = 2", "counted from 1"),
])
def test_a_slip_is_refused_with_its_cause(studio, lua, words):
    message = studio.refuse(lua)
    assert "patch.lua:1: " in message and words in message, message


def test_a_list_changes_in_place_but_a_copy_does_not(studio):
    result = studio.run_patch("""
        seq = Sequencer{ values = { 60, 62, 64 } }
        seq.values[1] = 70
        seq.values[2], seq.values[3] = seq.values[3], 1
        table.insert(seq.values, 5)
        local copy = seq.values
        copy[1] = 0
        print(table.concat(seq.values, " "))""", seconds=0.01)
    assert result.stdout == "70 64 1 5\n"


@pytest.mark.parametrize("lua, arguments, words", [
    ("", "--plot out.wav", "both the output and the plot"),
    ("", "--plot ./here/out.wav", "both the output and the plot"),
    ("connect(Noise{ name = 'mix' }, out)", "--stems . --plot mix.wav", "the plot and a stem"),
    ("connect(Noise{ name = 'mix' }, out)", "--stems here -o mix.wav", "the output and a stem"),
    ("connect(Noise{}, Recorder{ file = 'out.wav' })", "", "the patch writes it too"),
])
def test_two_outputs_cannot_share_a_file(studio, lua, arguments, words):
    studio.path("here").symlink_to(".")
    assert words in studio.refuse(lua, *arguments.split(), seconds=0.1)
    assert not list(studio.folder.glob("*.wav"))


def test_bare_words_do_what_was_meant(studio):
    typed = 'help\nhelp Vca\nd1(s("bd"))\nhush\nstatus\nexit\nprint("too late")\n'
    result = studio.run("repl", "--no-audio", input=typed, env=environment(studio.folder))
    assert all(words in result.stdout for words in ("Players", "Vca: ", "CPU load"))
    assert "too late" not in result.stdout and "error" not in result.stderr
    own = studio.run("repl", "--no-audio", input="exit = 3\nexit\n", env=environment(studio.folder))
    assert own.stdout == "3\n"


def test_send_takes_code_as_an_argument(studio):
    with Instance(studio, "repl", "--no-audio", "--socket", "live") as repl:
        repl.process.stdin.write('print("ready")\n')
        repl.process.stdin.flush()
        repl.expect("ready")
        assert repl.send("ignored", "--socket", "live", "-e", "-1 + 3").stdout == "2\n"
        assert "not both" in repl.send("", "-e", "1", "a.lua", status=2).stderr
