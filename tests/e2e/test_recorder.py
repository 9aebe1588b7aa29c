"""The Recorder module, and what it will not write."""

import resource

import numpy as np
import pytest

from conftest import RATE

NOISE = "source = Noise{ gain = 0.5 } connect(source, out)\n"


def takes(studio):
    return sorted(path.name for path in studio.folder.glob("*.wav") if path.name != "out.wav")


def test_a_render_drops_no_frame(studio):
    played = studio.render(NOISE + 'connect(out, Recorder{ file = "take.wav" })', seconds=12)
    np.testing.assert_array_equal(studio.read_sound("take.wav"), played)


def test_a_new_name_starts_a_new_take_on_its_frame(studio):
    played = studio.render(NOISE + """
        take = Recorder{ channels = 1 }
        connect(source, take)
        at(0.101, function() take.file = "a.wav" end)
        at(0.202, function() take.file = "b.wav" end)
        at(0.302, function() print(take.seconds) end)
        at(0.303, function() take.file = nil end)""")
    for name, start in (("a.wav", 4848), ("b.wav", 9696)):
        np.testing.assert_array_equal(studio.read_sound(name), played[start:start + 4848, :1])


def test_a_reload_leaves_the_take_running(studio):
    lua = NOISE + 'connect(out, Recorder{ file = "take.wav" })'
    studio.write("second.lua", lua + " Lfo{}")
    played = studio.render(lua + ' at(0.5, function() assert(reload("second.lua")) end)')
    assert len(played) == RATE
    np.testing.assert_array_equal(studio.read_sound("take.wav"), played)


def test_a_check_or_a_failed_patch_makes_no_file(studio):
    studio.refuse('Recorder{ file = "a.wav" } Recorder{ file = "b.xyz" }')
    studio.write("patch.lua", 'Recorder{ file = "a.wav" }')
    studio.run("check", "patch.lua")
    assert takes(studio) == []


@pytest.mark.parametrize("lua, cause", [
    ('Recorder{ file = "old.wav" }', "exists already"),
    ('Recorder{ file = "old.wav", overwrite = true }', "--overwrite"),
    ('Recorder{ file = "../escape.wav" }', "--unsafe"),
    ('Recorder{ file = "nowhere/a.wav" }', "No such file"),
    ('Recorder{ file = "a.wav" } Recorder{ file = "a.wav" }', "another recording"),
    ('for i = 1, 129 do Recorder{ file = i .. ".wav" } end', "128 recordings"),
])
def test_refusals(studio, lua, cause):
    studio.write("old.wav", "precious")
    message = studio.refuse(lua)
    assert cause in message and "patch.lua:1:" in message
    assert takes(studio) == ["old.wav"] and studio.path("old.wav").read_text() == "precious"


def test_overwrite_replaces_a_take_but_never_a_sample(studio):
    studio.write("take.wav", "old")
    played = studio.render(NOISE + 'connect(out, Recorder{ file = "take.wav" })', "--overwrite")
    lua = 'connect(SampleLoader{ file = "take.wav" }, Recorder{ file = "take.wav" })'
    assert "patch's samples" in studio.refuse(lua, "--overwrite")
    np.testing.assert_array_equal(studio.read_sound("take.wav"), played)


def test_a_full_disk_fails_the_render_and_leaves_a_readable_take(studio):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

    lua = NOISE + 'connect(source, Recorder{ file = "take.wav", channels = 16 })'
    result = studio.run_patch(lua, status=1, preexec_fn=limit_files)
    assert "File too large" in result.stderr
    take = studio.read_sound("take.wav")
    assert len(take) > 7000
    np.testing.assert_array_equal(take[:, 15], studio.render(NOISE)[:len(take), 0])
