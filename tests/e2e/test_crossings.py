"""Random sets, in which every live feature meets every other. REELPATCH_SEEDS plays more."""

import os
import re
import time
from collections import Counter

import numpy as np
import pytest

from random_sets import HAND_NOTE, Performer, types_by_name
from stage import Instance, environment, wait_for

FIRST_SEED = int(os.environ.get("REELPATCH_FIRST_SEED", 0))
SEEDS = range(FIRST_SEED, FIRST_SEED + int(os.environ.get("REELPATCH_SEEDS", 2)))
STEPS, SONGS = 150, 3
CHEAPLY = ("--rate", 16_000)

# The performer's own mistake is to use a global that has gone.
OUR_FAULT = re.compile(r"reelpatch/\S+:\d|attempt to (?!.*(global|'held'))|bad argument"
                       r"|could not land|non-finite|Sanitizer|runtime error|stack overflow"
                       r"|/recovered/.* was not saved")

MODULES = "for _, m in ipairs(require('host').modules()) do %s end"

LET_GO = [
    "transport.quantize = 0",
    "clock.cancel_all() hush() transport:play() midi.open('no such port'):clear()",
    MODULES % f"if m.type == 'Notes' then m:note_off({HAND_NOTE}) end",
]

# panic() knows only the modules that patterns and keys have played.
STOP = "panic() " + MODULES % ("if m.type == 'Pads' then m:stop_all() end "
                               "if m.type == 'Sampler' then m:panic() end")

VOICES = ("local s, types = status(), '' for _, m in ipairs(s.modules) do "
          "if (m.voices or 0) > 0 then types = types .. ' ' .. m.type end end "
          "print('voices at ' .. s.seconds .. types)")


@pytest.fixture
def types(tmp_path_factory):
    return types_by_name(tmp_path_factory.getbasetemp())


def check_messages(text):
    faults = [line for line in text.splitlines() if OUR_FAULT.search(line)]
    assert not faults, faults[0]


class Prompt(Instance):
    """Its log has each line before what that line said."""

    typed = 0

    def type(self, lua):
        self.typed += 1
        self.process.stdin.write(f"print([==[> {lua}]==])\n{lua}\n")
        self.process.stdin.flush()

    def catch_up(self):
        self.process.stdin.write(f"print('done with {self.typed}.')\n")
        self.process.stdin.flush()
        self.expect(f"done with {self.typed}.")

    def wait_for_no_voice(self, *types, at_least=0.2):
        """By the engine's clock, which stands still while the machine is busy."""
        def ask():
            self.type(VOICES)
            self.catch_up()
            now, *sounding = re.findall(r"^voices at (.*)", self.log, re.MULTILINE)[-1].split()
            return set(sounding) & set(types), float(now)

        start = ask()[1]

        def is_quiet():
            time.sleep(0.1)
            left, now = ask()
            assert now < start + 10 or not left, f"{left} never ended"
            return now > start + at_least and not left
        wait_for(is_quiet, "silence")


def words(path):
    """Of a saved patch, counted. A Looper has its loop only once it runs, and a parameter
    with a pattern is wherever that has got to, so those are left out."""
    text = re.sub(r'modules\["(\w+)"\]|name = "\w+"|local modules = {}', r"\1", path.read_text())
    driven = "|".join(re.findall(r"\.(\w+) = (?:pat|sine)", text))
    text = re.sub(rf"(?<![.\w])({driven}) = [^,}}]*", "", text) if driven else text
    text = re.sub(r'(?m)^--.*|^.*:load\("\S*saved.*', "", text)
    return Counter(re.findall(r"[^\s,{}]+", text))


def check_saved(studio, name):
    """It loads, and saving it in turn changes nothing."""
    again = f"again-{name}"
    ending = f"save('{again}') clock.cancel_all() hush()"
    studio.write("resave.lua", studio.path(name).read_text() + ending)
    check_messages(studio.run("render", "resave.lua", "-o", "resaved.wav", "--seconds", 0.001,
                              *CHEAPLY).stderr)
    assert words(studio.path(again)) == words(studio.path(name))


def play_a_song(prompt, performer, saves):
    for _ in range(STEPS // SONGS):
        prompt.type(performer.statement())
        chance = performer.draw.random()
        if chance < 0.1:
            prompt.catch_up()
            version, text = f"version-{prompt.typed}.lua", performer.file()
            for name in (version, "patch.lua"):
                prompt.studio.write(name, text)
            prompt.type(f"reload('patch.lua') -- {version}")
        elif chance < 0.12:
            prompt.type(f"save('detour-{prompt.typed}.lua') reload('detour-{prompt.typed}.lua')")
        elif chance < 0.5:
            prompt.catch_up()
            time.sleep(performer.pick(0.01, 0.04))
    saves.append(f"saved-{len(saves)}.lua")
    prompt.type(f"save('{saves[-1]}')")


@pytest.mark.parametrize("seed", SEEDS)
def test_a_set_at_the_prompt_ends_in_silence_and_its_saves_load(studio, types, seed):
    performer, saves = Performer(seed, types), []
    studio.write("patch.lua", performer.file(may_fail=False))
    with Prompt(studio, "repl", "patch.lua", "--no-audio", "--unsafe", "--record", "set.wav",
                *CHEAPLY) as prompt:
        for _ in range(SONGS):
            prompt.type(f"transport.quantize = {performer.quantize}")
            play_a_song(prompt, performer, saves)
            for line in LET_GO:
                prompt.type(line)
            prompt.wait_for_no_voice("Notes")
        prompt.type("connect(gate, Recorder{ file = 'gate.wav' }) " + STOP)
        prompt.wait_for_no_voice("Sampler", "Pads", at_least=1.1)  # for saves to be finished
        prompt.process.stdin.close()
        prompt.finish()
    check_messages(prompt.log)
    assert np.isfinite(studio.read_sound("set.wav")).all()
    assert not studio.read_sound("gate.wav")[-1].any()
    for name in saves:
        check_saved(studio, name)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_rendered_set_has_the_same_samples_twice(studio, types, seed):
    """A reload ends the file's callbacks, so each version schedules the rest of the set."""
    performer, cues = Performer(seed, types, forgives=True), []
    for step in range(1, STEPS + 1):
        line = performer.statement()
        if performer.draw.random() < 0.1:
            studio.write(f"version-{step}.lua", performer.file() + "require('cues')")
            line = f"reload('version-{step}.lua')"
        cues.append(f"at({step / 75}, function() print(pcall(function() {line} end)) end)")
    studio.write("cues.lua", "\n".join(cues))
    patch = performer.file(may_fail=False) + "require('cues')"
    takes = []
    for buffer in 64, 1000:
        result = studio.run_patch(patch, "--buffer", buffer, "--no-limiter", *CHEAPLY, seconds=2.2)
        check_messages(result.stdout + result.stderr)
        takes.append(studio.read_sound("out.wav"))
    assert np.isfinite(takes[0]).all() and takes[0].any()
    assert np.array_equal(*takes)


@pytest.mark.parametrize("lines", [
    "d1(long, drums) at(0.1, function() d1('~') end)", "once(long, drums)"])
def test_panic_ends_sounds_whose_pattern_has_left_their_sampler(studio, lines):
    sound = studio.render(f"""drums = Sampler{{}} connect(drums, out) local long = s("break")
        {lines} at(0.2, panic)""", seconds=0.5)
    assert sound[:9600].any() and np.abs(sound[14400:]).max() < 1e-6


def test_a_call_alone_at_the_prompt_has_its_line_in_messages(studio):
    said = studio.run("repl", "--no-audio", env=environment(studio.folder),
                      input="midi.open('no such port'):notes(out)\nd1(n('0'))\n").stderr
    assert "stdin:1: notes needs" in said and "stdin:1: the pattern names no sound" in said


def test_save_names_a_looper_call_that_still_waits(studio):
    said = studio.run_patch("""l = Looper{} at(0.1, function() l:load("bd") end)
        at(0.2, function() save("saved.lua") end)""", seconds=0.3).stderr
    assert "the call to l that waits for its bar" in said


@pytest.mark.parametrize("name", ["saved.lua", "patch.lua"])
def test_a_save_straight_after_a_clear_does_not_load_that_loop(studio, name):
    studio.write("patch.lua", "l = Looper{ quantize = 0 } connect(l, out) l:load('bd')")
    with Prompt(studio, "repl", "patch.lua", "--no-audio", *CHEAPLY) as prompt:
        prompt.catch_up()
        wait_for(lambda: prompt.value("l.duration > 0") == "true", "the loop")
        prompt.type(f"l:clear() save('{name}')")
        prompt.expect(f"{name}; ")
        prompt.expect("nothing has been recorded")
        wait_for(lambda: ":load(" not in studio.path(name).read_text(), "a patch without it")
    studio.run("check", name)


@pytest.mark.parametrize("lua, words", [
    ("m = Sampler{} m:remove() d1(s('bd'), m)", "d1: the module 'm' has been removed"),
    ("m = Notes{} m:remove() once('0', m)", "once: the module 'm' has been removed")])
def test_a_pattern_is_refused_by_a_module_that_has_gone(studio, lua, words):
    assert f"patch.lua:1: {words}" in studio.refuse(lua)


def test_an_event_that_its_module_refuses_names_only_the_users_line(studio):
    said = studio.refuse("m = Notes{} d1(note('0 1000'), m)", seconds=1.1)
    assert "patch.lua:1: m:play: note must be" in said
