"""Grid through the built program. At 120 BPM a step is 6,000 frames."""

import numpy as np
import pytest

from conftest import RATE
from signals import ramp

CLICK, LEVEL, RAMP = 1, 2, 3
EVERY_STEP = f"for step = 1, g.steps do g:set_cell(step, 1, {CLICK}, {{ volume = step / 64 }}) end "


@pytest.fixture
def play(studio):
    studio.write_sound("click.wav", np.ones(1))
    studio.write_sound("level.wav", np.ones(RATE))
    studio.write_sound("ramp.wav", ramp(1))

    def render(options, script, seconds=0.5):
        patch = f"""g = Grid{{ {options} }} connect(g, out)
                    g:load(1, 'click.wav') g:load(2, 'level.wav') g:load(3, 'ramp.wav') """
        return studio.render(patch + script, "--no-limiter", seconds=seconds)[:, 0]
    return render


def steps_played(out):
    return {int(frame): round(out[frame] * 64) for frame in np.flatnonzero(out)}


def decay(frames, seconds):
    return np.exp(-np.arange(1, frames + 1) / (seconds * RATE))


def test_swung_steps_land_on_their_nearest_frame(play):
    out = play("rise = 0, swing = 0.2, steps = 6", "transport.bpm = 137 " + EVERY_STEP, seconds=30)
    length = RATE * 60 / 137 / 4
    assert steps_played(out) == {round((n + 0.2 * (n % 2)) * length): n % 6 + 1 for n in range(274)}


def test_volume_rises_in_6_ms_and_follows_an_edit_down_in_12(play):
    out = play("", """g:set_cell(1, 1, 2)
                      at(0.25, function() g:set_cell(1, 1, 2, { volume = 0.5 }) end)""")
    assert np.allclose(out[:12000], 1 - decay(12000, 0.006), atol=1e-6)
    assert np.allclose(out[12000:], 0.5 + 0.5 * decay(12000, 0.012), atol=1e-6)


def test_a_new_cell_fades_its_own_column_alone(play):
    out = play("rise = 0, fall = 0.002",
               "g:set_cell(1, 1, 2) g:set_cell(1, 2, 2) g:set_cell(3, 1, 2, { volume = 0 })")
    assert np.all(out[:12000] == 2)
    assert np.allclose(out[12000:], 1 + decay(12000, 0.002), atol=2e-6)


def test_the_same_cell_restarts_smoothly(play):
    out = play("steps = 1", "g:set_cell(1, 1, 3)")
    assert out[11999] == pytest.approx(5999 / RATE, abs=1e-4)
    assert np.abs(np.diff(out)).max() < 0.125 / 500


def test_512_cells_share_a_sample(play):
    out = play("rise = 0, steps = 32, columns = 16", """transport.bpm = 1200
        for step = 1, 32 do for column = 1, 16 do
           g:set_cell(step, column, 1, { volume = step / 1024 })
        end end""", seconds=0.4)
    assert steps_played(out) == {600 * n: n + 1 for n in range(32)}


def test_cells_can_be_edited_while_it_runs(play):
    out = play("rise = 0, steps = 2", EVERY_STEP + """at(0.2, function()
        g:clear_cell(1, 1) g:set_cell(2, 1, 1, { volume = 9 / 64 }) end)""")
    assert steps_played(out) == {0: 1, 6000: 2, 18000: 9}


def test_stop_fades_the_sequence_alone_and_start_plays_the_first_step_at_once(play):
    out = play("rise = 0", """g:set_cell(1, 1, 2) g:set_cell(2, 2, 2) g:play_slot(2)
        at(0.2, function() transport:stop() end)
        at(0.3, function() assert(g.active == 1 and g.step == 0) end)
        at(0.401, function() transport:play() end)""")
    assert np.allclose(out[9600:19248], 1 + 2 * decay(9648, 0.012), atol=1e-5)
    assert np.all(out[19248:] == 2)


def test_slots_and_both_previews_are_independent(play):
    out = play("rise = 0, fall = 0", """g:set_cell(16, 1, 2, { volume = 2 })
        g:preview_cell(16, 1) g:play_slot(2, { volume = 4 })
        at(0.1, function() g:preview('level.wav') end) at(0.2, function() transport:stop() end)
        at(0.3, function() g:stop_preview() end)""")
    assert list(out[2400:19200:4800]) == [6, 7, 7, 4]


def test_clearing_a_sounding_cell_fades_it(play):
    out = play("rise = 0", """g:set_cell(1, 1, 2) g:set_cell(1, 2, 2)
        at(0.1, function() g:clear_cell(2, 2) end) at(0.25, function() g:clear_cell(1, 1) end)""")
    assert np.all(out[:12000] == 2)
    assert np.allclose(out[12000:], 1 + decay(12000, 0.012), atol=2e-6)


def test_a_seek_plays_none_of_the_skipped_steps(play):
    out = play("rise = 0", EVERY_STEP + "at(0.2, function() transport:seek(2.125) end)")
    assert steps_played(out) == {0: 1, 6000: 2, 12600: 10, 18600: 11}


@pytest.mark.parametrize("call", ["play_slot(3)", "preview_cell(16, 1)", "preview('ramp.wav')"])
def test_playing_by_hand_leaves_the_sequence_alone(play, call):
    cells = "g:set_cell(1, 1, 3) g:set_cell(3, 1, 2) g:set_cell(16, 1, 3) "
    added = play("rise = 0", cells + f"at(0.1, function() g:{call} end)") - play("rise = 0", cells)
    assert np.allclose(added, np.concatenate([np.zeros(4800), ramp(0.4)]), atol=1e-6)


@pytest.mark.parametrize("call, message", [
    ("set_cell(17, 1, 1)", "step must be from 1 to 16"),
    ("clear_cell(1, 5)", "column must be from 1 to 4"),
    ("set_cell(0, 1, 1)", "step must be"),
    ("load(1, 'missing.wav')", "no such file"),
])
def test_a_bad_call_names_its_line(studio, call, message):
    error = studio.refuse(f"g = Grid{{}}\ng:{call}")
    assert "patch.lua:2" in error and message in error


def test_a_stop_counts_even_if_play_follows_on_its_frame(play):
    out = play("rise = 0", """g:set_cell(2, 1, 2)
        at(0.2, function() transport:stop() transport:play() end)""")
    assert np.allclose(out[9600:15600], decay(6000, 0.012), atol=1e-5)
