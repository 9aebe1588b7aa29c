"""at, clock and transport."""

import pytest


def printed(studio, lua, seconds=5):
    lines = studio.run_patch(lua, seconds=seconds).stdout.splitlines()
    return [float(word) for line in lines for word in line.split()]


def test_callbacks_run_in_order_of_time_and_then_of_making(studio):
    assert printed(studio, """
        at(2, function() print(3); at(1, function() print(99) end) end)
        at(1, function() print(1) end)
        at(1, function() print(2) end)
        clock.cancel(at(1.5, function() print(99) end))""") == [1, 2, 3]


def test_sleep_does_not_drift(studio):
    assert printed(studio, """
        clock.run(function()
            for _ = 1, 7000 do clock.sleep(1 / 7000) end
            print(transport.seconds * 48000)
        end)""") == [pytest.approx(48000)]


def test_sync_follows_tempo_pause_and_seek(studio):
    assert printed(studio, """
        clock.run(function() while true do clock.sync(1); print(clock.now()) end end)
        at(0.75, function() transport.bpm = 60 end)
        at(1.5, function() transport:pause() end)
        at(2.5, function() transport:play() end)
        at(3.5, function() transport:seek(100.5) end)""") == pytest.approx([0.5, 1.25, 3.25, 4])


def test_sync_fires_once_at_a_loop_wrap(studio):
    assert printed(studio, """
        transport:loop(0, 2)
        clock.run(function() while true do clock.sync(1); print(transport.beats) end end)""",
                   seconds=2.2) == pytest.approx([1, 0, 1, 0], abs=1e-9)


def test_a_coroutine_that_seeks_does_not_wake_itself(studio):
    assert printed(studio, """
        clock.run(function()
            while true do clock.sync(4); print(clock.now()); transport:seek(0) end
        end)""") == pytest.approx([2, 4])


def test_a_cycle_is_four_beats(studio):
    assert printed(studio, "print(transport.cps); transport.cps = 1; print(transport.bpm)") == [
        0.5, 240]


def test_a_readout_gives_the_last_finished_block(studio):
    assert printed(studio, """
        player = SampleLoader{ file = "break" }
        at(1000 / 48000, function() print(player.position * 48000) end)""") == [pytest.approx(960)]


def test_bars_follow_the_tempo_to_the_frame(studio):
    studio.write("patch.lua", "transport.bpm = 60; at(1.001, function() transport.bpm = 240 end)")
    studio.run("render", "patch.lua", "-o", "out.wav", "--bars", 2)
    assert len(studio.read_sound("out.wav")) == round(48000 * (1.001 + 6.999 / 4))


def test_randomness_and_table_order_depend_on_the_seed_alone(studio):
    patch = """
        for name in pairs{ c = 1, a = 1, b = 1, 7 } do io.write(name, " ") end
        print(math.random(1000000), math.random())"""
    first = studio.run_patch(patch).stdout
    assert first.startswith("1 a b c ") and studio.run_patch(patch).stdout == first
    assert studio.run_patch(patch, "--seed", 1).stdout != first
