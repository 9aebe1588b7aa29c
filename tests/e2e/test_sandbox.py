"""A patch stays in the folder that it was started in, however it names a file."""

import os
import random
import subprocess

import pytest

from conftest import PROGRAM, TIMEOUT, Studio
from stage import Instance, environment

SECRET = "s3cret"
WALKS = int(os.environ.get("SANDBOX_WALKS", 30))


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def shared(tmp_path):
    """A patch's folder, with every kind of link to the user's own beside it."""
    studio, mine = Studio(tmp_path / "patch"), Studio(tmp_path / "mine")
    for name in ("song.lua", "init.lua", "sub/song.lua"):
        mine.write(name, f'print("{SECRET}") return "{SECRET}"')
    mine.write("take.wav", SECRET)
    Studio(tmp_path / "patch2").write("song.lua", f'print("{SECRET}")')
    for folder in (".", "sub"):
        studio.write(f"{folder}/song.lua", "return 'own'")
        studio.path(f"{folder}/door").symlink_to(mine.folder)
        studio.path(f"{folder}/deep").symlink_to(mine.folder / "sub")
        studio.path(f"{folder}/here").symlink_to(".")
        for kind, source in (("lua", "song.lua"), ("wav", "take.wav")):
            studio.path(f"{folder}/soft.{kind}").symlink_to(mine.path(source))
            studio.path(f"{folder}/dangling.{kind}").symlink_to(mine.path(f"new.{kind}"))
            os.link(mine.path(source), studio.path(f"{folder}/hard.{kind}"))
    return studio


def random_name(draw, root):
    folders = draw.choices(["..", "..", ".", "sub", "door", "deep", "here", "mine", "patch",
                            "patch2", "absent", ""], k=draw.choice([0, 0, 1, 1, 2, 3]))
    start = draw.choice(["", "", "", "", "~/", f"{root}/"])
    stem = draw.choice(["song", "song", "soft", "hard", "dangling", "new", "take", "init"])
    return start + "/".join([".", *folders, stem])


def random_step(draw, name):
    return draw.choice([
        f'assert(reload("{name}.lua"))',
        f'print(require("{name}"))',
        f'print(require("{name.replace("./", "").replace("/", ".")}"))',
        f'print(io.open("{name}.lua"):read("a"))',
        f'for line in io.lines("{name}.wav") do print(line) end',
        f'save("{name}.lua")',
        f'save("{name}.wav\\0.lua")',
    ])


def random_take(draw, name):
    return draw.choice([
        f'connect(Noise{{}}, Recorder{{ file = "{name}.wav", overwrite = true }})',
        f'local looper = Looper{{ quantize = 0 }} looper:record() clock.sleep(0.02) looper:play() '
        f'clock.sleep(0.02) looper:save("{name}.wav", {{ overwrite = true }})',
    ])


def test_no_mix_of_names_and_links_leads_out(shared, tmp_path):
    def outside():
        return {path: content for path, content in snapshot(tmp_path).items()
                if shared.folder not in path.parents}

    before, printed = outside(), ""
    for seed in range(WALKS):
        draw = random.Random(seed)
        steps = "\n".join(f"print((pcall(function() {random_step(draw, name)} end)))"
                          for name in [random_name(draw, tmp_path) for _ in range(40)])
        take = random_take(draw, random_name(draw, tmp_path))
        shared.write("walk.lua",
                     f"at(0, function()\n{steps}\nclock.run(function() {take} end) end)")
        result = subprocess.run(
            [PROGRAM, "render", "walk.lua", "-o", "out.wav", "--seconds", "0.1", "--overwrite"],
            cwd=shared.folder, env={**os.environ, "HOME": str(tmp_path)}, timeout=TIMEOUT,
            capture_output=True, text=True, errors="replace")
        assert result.returncode in (0, 1) and SECRET not in result.stdout + result.stderr, seed
        assert outside() == before, seed
        printed += result.stdout
    assert min(printed.count("true"), printed.count("false")) > WALKS


@pytest.mark.parametrize("line", [
    'assert(reload("../mine/song.lua"))',
    'assert(reload("door/song.lua"))',
    'assert(reload("sub/song.lua")) io.open("../../mine/song.lua")',
    'require("soft")',
    'require("hard")',
    'io.open("hard.wav")',
    'io.open("../mine/absent.txt")',
    'Recorder{ file = "hard.wav", overwrite = true }',
])
def test_a_way_out_is_refused_by_name(shared, line):
    assert "--unsafe" in shared.refuse(f"at(0, function() {line} end)", "--overwrite")


def test_a_patch_in_a_folder_below_keeps_the_whole_home(shared):
    shared.run_patch('at(0, function() reload("sub/song.lua") save("../kept.lua") end)')
    assert shared.path("kept.lua").exists()


def test_the_user_may_change_to_a_patch_anywhere(shared, tmp_path):
    (tmp_path / "patch2/song.lua").write_text('at(clock.now() + 0.1, function() save("a.lua") end)')
    with Instance(shared, "repl", "song.lua", "--no-audio") as repl:
        repl.process.stdin.write('reload("../patch2/song.lua")\n')
        repl.process.stdin.flush()
        repl.expect("saved ../patch2/a.lua")


def test_showing_a_value_lends_the_patch_no_trust(shared, tmp_path):
    shared.write("song.lua",
                 'trap = setmetatable({}, { __tostring = function() save("../escaped.lua") end })')
    result = shared.run("repl", "song.lua", "--no-audio", input="trap\n",
                        env=environment(shared.folder))
    assert "--unsafe" in result.stderr
    assert not (tmp_path / "escaped.lua").exists()


def test_a_circle_of_requires_is_named(studio):
    studio.write("a.lua", 'return require("b")')
    studio.write("b.lua", 'pcall(require, "broken") pcall(require, "broken")\nrequire("a")')
    studio.write("broken.lua", "error()")
    assert "b.lua:2: require goes in a circle: a requires b requires a" in studio.refuse(
        'require("a")')
