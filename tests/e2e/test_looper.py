"""Looper through the built program. At 480 BPM a bar is half a second."""

import numpy as np
import pytest

from conftest import RATE
from signals import bend, noise, ramp, sinad_db, sine

BAR = RATE // 2
BODY = slice(256, BAR - 512)  # of a lap, clear of the fades at its ends


def play(studio, sound, options, calls, bars, bpm=480, setup=""):
    """`calls` maps times in bars to statements."""
    studio.write_sound("a.wav", sound)
    patch = f"""transport.bpm = {bpm} l = Looper{{ dry = 0, {options} }}
                connect(SampleLoader{{ file = 'a.wav', loop = false }}, l, out) {setup}\n"""
    for bar, call in calls.items():
        patch += f"at({bar * 240 / bpm}, function() {call} end)\n"
    return studio.render(patch, "--no-limiter", seconds=bars * 240 / bpm)[:, 0]


def bar_of(signal, bar):
    return signal[bar * BAR:][BODY]


def test_it_records_from_bar_line_to_bar_line(studio):
    sound = noise(3)
    out = play(studio, sound, "", {0.3: "l:record()", 0.9: "assert(l.waiting)",
                                   1.5: "assert(l.recording)", 2.2: "l:play()",
                                   3.5: "assert(l.playing and l.duration == 1)"}, 7)
    assert not out[:3 * BAR].any()
    for bar in range(3, 7):
        assert np.array_equal(bar_of(out, bar), bar_of(sound, 2 - bar % 2))


def test_unquantized_calls_act_on_their_frames(studio):
    sound = noise(1)
    out = play(studio, sound, "quantize = 0", {0.202: "l:record()", 0.602: "l:play()"}, 1)
    assert np.array_equal(out[14448 + 256:23000], sound[4848 + 256:13400])


def test_overdubs_add_and_feedback_fades_the_older_layers(studio):
    sound = noise(3)
    out = play(studio, sound, "bars = 1, feedback = 0.5",
               {0: "l:record()", 0.5: "l:overdub()", 2.5: "l:play()"}, 5)
    layers = sum(0.5 ** (2 - bar) * bar_of(sound, bar) for bar in range(3))
    assert np.allclose(bar_of(out, 3), layers, atol=1e-6)
    assert np.array_equal(bar_of(out, 3), bar_of(out, 4))


def test_a_hit_on_the_downbeat_keeps_its_attack(studio):
    sound = np.zeros(3 * BAR)
    sound[[0, 2 * BAR]] = 0.25, 0.5
    out = play(studio, sound, "bars = 1", {0: "l:record()", 1.5: "l:overdub()", 2.5: "l:play()"}, 4)
    assert list(out[::BAR]) == [0, 0.25, 0.25, 0.75]


def made_on_bar_one(studio, sound, calls):
    studio.write_sound("a.wav", sound)
    return studio.render(f"""transport.bpm = 480 a = SampleLoader{{ file = 'a.wav', loop = false }}
        at(0.5, function()
           l = Looper{{ dry = 0, bars = 1, quantize = 0 }} connect(a, l, out) {calls}
        end)""", "--no-limiter", seconds=2)[:, 0]


def test_a_new_looper_records_a_hit_on_its_first_frame_whole(studio):
    hit = 0.8 * np.exp(-np.arange(2000) / 48) * np.cos(np.arange(2000) / 4)
    out = made_on_bar_one(studio, np.r_[np.zeros(BAR), hit], "l:record()")
    assert np.allclose(out[2 * BAR:][:2000], hit, atol=1e-6)
    assert np.allclose(out[3 * BAR - 1000:][:3000], np.r_[np.zeros(1000), hit], atol=1e-6)


@pytest.mark.parametrize("hz", [40.5, 100.3, 221.4])
@pytest.mark.parametrize("calls", [
    "l:record()", "at(0.503, function() l:record() end)", "l:load('rest.wav') l:overdub()"])
def test_a_new_looper_records_no_step_from_a_sound_that_is_under_way(studio, hz, calls):
    studio.write_sound("rest.wav", np.zeros(2 * BAR))
    sound = 0.25 * sine(hz, 2)
    out = made_on_bar_one(studio, sound, calls + " at(1.2, function() l:overdub() end)")
    assert np.abs(out).max() > 0.2 and bend(out) < 1e-3


def test_no_seam_punch_or_restart_clicks(studio):
    calls = {0.5: "l:record()", 1.5: "l:overdub()", 2.5: "l:play()", 3.5: "l:overdub()",
             4.2: "l.speed = -1", 4.6: "l.speed = 0", 4.7: "l.speed = 1",
             5.5: "l:stop()", 6.2: "l.speed = 1 l:play()",
             7.3: "transport:pause()", 7.4: "transport:play()", 8.5: "l:record()", 11: "l:clear()"}
    out = play(studio, 0.25 * sine(110.7, 6), "bars = 1", calls, 12)
    assert np.abs(out).max() > 0.25 and not out[11 * BAR + 256:].any()
    assert bend(out) < 6e-4


@pytest.mark.parametrize("change, hz", [("l.speed = 1.5", 1500), ("l.speed = -0.5", 500),
                                        ("transport.bpm = 360", 750)])
def test_it_plays_at_any_speed(studio, change, hz):
    out = play(studio, sine(1000, 2), "bars = 1", {0.5: "l:record()", 2.1: change}, 4)
    assert sinad_db(out[round(2.2 * BAR):], hz) > 90


@pytest.mark.parametrize("speed", [0.5, -1.25])
def test_an_overdub_is_written_at_the_tapes_speed(studio, speed):
    sound = np.concatenate([np.zeros(BAR), sine(1000, 2)])
    calls = {0: f"l.speed = {speed} l:record()", 0.5: "l:overdub() ", 1.1: "l.quantize = 0",
             1.7: "l:play()", 1.8: "l.speed = 1 l:stop()", 2: "l:play()"}
    layer = play(studio, sound, "bars = 1", calls, 3)[2 * BAR:][4000:7000]
    assert sinad_db(layer, 1000 / abs(speed)) > 90
    assert np.abs(layer).max() == pytest.approx(1, abs=0.01)


def test_it_stays_on_the_bar_when_a_bar_is_no_whole_number_of_frames(studio):
    bar = RATE * 240 / 1370
    sound = np.exp(-((np.arange(8000) - 4000) / 20) ** 2)
    out = play(studio, sound, "bars = 1", {0: "l:record()"}, 200, bpm=1370)
    assert round(199 * bar) + out[round(199 * bar):].argmax() == pytest.approx(199 * bar + 4000,
                                                                               abs=1)


def test_it_pauses_and_rewinds_with_the_transport(studio):
    sound = noise(1)
    calls = {0: "l:record()", 1.25: "transport:pause()", 2.25: "transport:play()",
             3.5: "transport:stop()", 4: "transport:play()"}
    out = play(studio, sound, "bars = 1", calls, 5)
    assert not out[30256:54000].any()
    assert np.array_equal(out[54256:70000], sound[6256:22000])
    assert np.array_equal(bar_of(out, 4), bar_of(sound, 0))


def test_a_take_that_runs_out_of_room_ends_on_a_bar(studio):
    done = studio.run_patch("""transport.bpm = 77 l = Looper{} l:record()
        at(1801, function() assert(l.playing and l.beats == 577 * 4) print("ended") end)""",
                            "--rate", 8000, "--channels", 1, seconds=1802)
    assert "ended" in done.stdout and "30 minutes" in done.stderr


def test_it_saves_the_loop_as_it_plays(studio):
    out = play(studio, noise(1), "bars = 1", {0: "l:record()", 2.5: "l:save('loop.wav')"}, 3)
    assert np.array_equal(studio.read_sound("loop.wav")[:, 1], out[2 * BAR:])


def test_a_save_keeps_the_loop_that_was_there_at_the_call(studio):
    sound = noise(2)
    play(studio, sound, "bars = 1", {0: "l:record()", 1: "l:save('one.wav') l:record()",
                                     2: "l:save('two.wav') l:clear()"}, 2.1)
    assert np.array_equal(bar_of(studio.read_sound("one.wav")[:, 0], 0), bar_of(sound, 0))
    assert np.array_equal(bar_of(studio.read_sound("two.wav")[:, 0], 0), bar_of(sound, 1))


def test_saving_is_refused_over_a_file_or_of_nothing_and_a_check_writes_none(studio):
    kept = studio.write("kept.wav", "precious")
    assert "kept.wav" in studio.refuse("Looper{}:save('kept.wav')")
    assert kept.read_text() == "precious"
    assert "nothing has been recorded" in studio.refuse("Looper{}:save('new.wav')")
    studio.run("check", "patch.lua")
    assert not studio.path("new.wav").exists()


def test_a_long_take_is_as_long_as_asked(studio):
    done = studio.run_patch("""transport.bpm = 100 l = Looper{ bars = 32 } l:record()
        at(77, function() print(l.playing, l.duration) end)""", "--rate", 8000, seconds=78)
    assert done.stdout.split() == ["true", "76.8"]


@pytest.mark.parametrize("first", ["l:overdub()", "l:stop()", "l:record()", "l:overdub() l:play()"])
def test_play_in_place_of_a_waiting_call_keeps_the_loops_place(studio, first):
    sound = noise(1)
    out = play(studio, sound, "bars = 2", {0: "l:record()", 2.3: first, 2.6: "l:play()"}, 4)
    assert np.array_equal(bar_of(out, 3), bar_of(sound, 1))


def test_undo_calls_off_a_waiting_step_and_no_more(studio):
    sound = noise(2)
    calls = {0: "l:record()", 1.3: "l:record()", 1.6: "l:undo()", 1.7: "assert(not l.waiting)"}
    assert np.array_equal(bar_of(play(studio, sound, "bars = 1", calls, 3), 2), bar_of(sound, 0))


@pytest.mark.parametrize("sync", ["true", "false"])
@pytest.mark.parametrize("away, back", [("l:clear()", "l:undo()"), ("l:undo()", "l:redo()"),
                                        ("l:record()", "l:undo()"), ("l:load('bd')", "l:undo()")])
def test_a_loop_comes_back_where_it_would_have_been(studio, sync, away, back):
    calls = {0: "l:record()", 2.1: "l.speed = -1.5"}
    options = f"bars = 2, sync = {sync}"
    sound = sine(100.3, 3) * np.minimum(ramp(3) * 100, 1)
    steady = play(studio, sound, options, calls, 5)
    out = play(studio, sound, options, {**calls, 2.6: away, 3.77: back}, 5)
    assert not np.allclose(bar_of(out, 3), bar_of(steady, 3), atol=0.1)
    assert np.abs(bar_of(out, 4) - bar_of(steady, 4)).max() < 0.02  # a frame and a half


def test_a_multiple_comes_back_in_its_own_lap(studio):
    calls = {0: "l:record()", 0.5: "l:multiply(3) l:overdub()", 3.5: "l:play()"}
    steady = play(studio, noise(3), "bars = 1", calls, 8)
    calls |= {4.2: "l:undo() l:undo()", 4.5: "assert(l.beats == 4)", 5.4: "l:redo() l:redo()"}
    assert np.array_equal(play(studio, noise(3), "bars = 1", calls, 8)[6 * BAR:], steady[6 * BAR:])


def test_the_history_keeps_a_hundred_steps(studio):
    layers = {1 + n / 10: "l:overdub()" if n % 2 else "l:play()" for n in range(241)}
    out = play(studio, np.full(13 * RATE, 0.01), "quantize = 0",
               {0: "l:record()", **layers, 26: "assert(l.undos == 100)",
                27: "for _ = 1, 200 do l:undo() end"}, 29)
    assert bar_of(out, 26).max() == pytest.approx(0.25)
    assert bar_of(out, 28).max() == pytest.approx(0.05)


def test_a_multiply_that_cannot_be_says_why(studio):
    done = studio.run_patch("""l = Looper{ bars = 1 } l:multiply(2) l:record()
        at(2.5, function() l:multiply(1000) end) at(4.1, function() print(l.duration) end)""",
                            "--rate", 8000, seconds=4.2)
    assert "no loop to multiply" in done.stderr and "30 minutes" in done.stderr
    assert float(done.stdout) == 2


def test_it_realigns_after_a_seek_but_plays_on_through_the_transports_loop(studio):
    sound = noise(2)
    calls = {0.5: "l:record()", 4.5: "transport:seek(33)", 5: "transport:loop(36, 38)"}
    out = play(studio, sound, "bars = 3", calls, 7)
    # Beat 33 is 29 beats after the take began, which is 5 into a loop of 12.
    assert np.array_equal(out[round(4.5 * BAR):][256:40000], sound[round(2.25 * BAR):][256:40000])


@pytest.mark.parametrize("jump, beat", [
    ("transport:seek(5)", 2), ("l:play()", 0), ("l:clear() l:undo()", 0)])
def test_a_jump_takes_the_new_speed_with_no_glide(studio, jump, beat):
    calls = {0: "l:record()", 2: f"l.speed = 2 {jump}"}
    out = play(studio, np.arange(BAR) / BAR, "bars = 1", calls, 3)
    assert out[2 * BAR + 7200] == pytest.approx((beat / 4 + 0.6) % 1, abs=1e-4)


def test_a_seek_keeps_the_hit_where_it_lands_and_not_the_one_where_it_leaves(studio):
    sound = np.zeros(BAR)
    sound[::BAR // 4] = 0.1, 0.2, 0.4, 0.8
    out = play(studio, sound, "bars = 1", {0: "l:record()", 1.75: "transport:seek(1)"}, 2)
    assert np.allclose(out[BAR * 7 // 4:][:300], sound[BAR // 4:][:300], atol=1e-6)


def test_a_loaded_file_takes_the_loopers_rate_and_may_fit_the_tempo(studio):
    studio.write_sound("b.wav", 0.5 * sine(1000, 1, 44100), 44100)
    out = play(studio, noise(1), "", {0.5: "l:load('b.wav')", 1.5: "assert(l.duration == 1)",
                                      3.5: "l:load('b.wav', { beats = 4 })"}, 7)
    assert not out[:BAR].any()
    assert sinad_db(out[BAR + 256:4 * BAR], 1000) > 90
    assert sinad_db(out[4 * BAR + 256:], 2000) > 90


@pytest.mark.parametrize("change", ["transport.bpm = 333", "l.speed = -0.75", "l.sync = false"])
def test_a_saved_loop_is_brought_back_sounding_the_same_in_the_same_place(studio, change):
    studio.write_sound("a.wav", 0.5 * sine(100.3, 3))
    first = studio.run_patch(f"""transport.bpm = 470 l = Looper{{ bars = 2, dry = 0 }}
        connect(SampleLoader{{ file = 'a.wav' }}, l, out)
        at(0.3, function() l:record() end) at(1.7, function() {change} end)
        at(2, function() l:save('loop.wav') print(l.beats, l.origin, transport.beats) end)""",
                             seconds=3)
    before = studio.read_sound("out.wav")[2 * RATE:]
    beats, origin, beat = first.stdout.split()
    after = studio.render(f"""transport.bpm = 470 l = Looper{{}} {change} connect(l, out)
        transport:seek({beat})
        l:load('loop.wav', {{ beats = {beats}, origin = {origin}, mend = false }})""")
    assert np.allclose(after[RATE // 10:], before[RATE // 10:], atol=0.015)


@pytest.mark.parametrize("latency", [0, 0.05])
@pytest.mark.parametrize("when", [0.7, 1, 1.01, 1.5, 2, 2.001])
def test_a_save_in_the_middle_of_things_has_no_step(studio, latency, when):
    calls = {0: "l:record()", 0.5: "l:overdub()", 1.6: "l:play()", when: "l:save('loop.wav')"}
    play(studio, 0.25 * sine(110.7, 2), f"latency = {latency}", calls, 2.3)
    loop = studio.read_sound("loop.wav")[1024 + round(latency * RATE):, 0]
    # A layer that is cut short as it fades in leaves a corner of up to 0.003.
    assert np.abs(loop).max() > 0.2 and bend(loop) < 0.004


def test_the_revision_rises_only_when_the_sound_changes(studio):
    steps = {1.5: "", 2.5: "l.speed = 2", 3.5: "l:overdub()", 4.5: "l:play()", 5.5: "",
             6.5: "l:undo()", 7.5: "l:stop()", 8.5: "assert(l.stopped)"}
    lua = "transport.bpm = 480 l = Looper{ bars = 1 } l:record()\n" + "".join(
        f"at({bar / 2}, function() print(l.revision) {call} end)\n" for bar, call in steps.items())
    revisions = np.array(studio.run_patch(lua, seconds=4.5).stdout.split(), float)
    assert list(np.diff(revisions) > 0) == [False, False, True, True, False, True, False]


def test_foot_switches_do_what_the_calls_do(studio):
    presses = [(0.3, "record", "l:record()"), (1.4, "record", "l:play()"),
               (2.2, "overdub", "l:overdub()"), (3.2, "overdub", "l:play()"),
               (4.2, "record", "l:record()"), (4.6, "record", "l:cancel()"),
               (5.25, "undo", "l:undo()"), (5.75, "redo", "l:redo()"), (6.2, "play", "l:stop()"),
               (7.2, "play", "l:play()"), (8.25, "clear", "l:clear()"), (8.5, "undo", "l:undo()"),
               (8.7, "stop", "l:stop()")]
    cables = ""
    for port in {port for _, port, _ in presses}:
        gate = np.zeros(10 * BAR)
        for start in (round(bar * BAR) for bar, name, _ in presses if name == port):
            gate[start:start + 2000] = 1
            gate[start + 20:start + 40] = 0  # a bounce
        studio.write_sound(f"{port}.wav", gate)
        cables += f"connect(SampleLoader{{ file = '{port}.wav', loop = false }}, l:port('{port}'))"
    by_foot = play(studio, noise(5), "", {}, 10, setup=cables)
    assert by_foot.any()
    calls = {bar: lua for bar, _, lua in presses}
    assert np.array_equal(by_foot, play(studio, noise(5), "", calls, 10))
