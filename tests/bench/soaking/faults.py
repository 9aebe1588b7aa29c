"""The things that go wrong on stage. Each waits until the program has got over it."""

import contextlib
import signal
import time
from typing import Callable, Iterator

from osc import play
from soaking import music
from soaking.show import Show, end_client

Fault = Callable[[Show], None]


def linger(show: Show) -> None:
    """Sometimes too briefly for the program to notice, and sometimes not."""
    time.sleep(show.chance.choice([0.05, 0.3, 0.6, 1.2]))


@contextlib.contextmanager
def keys_down(show: Show) -> Iterator[None]:
    # Each note-off comes just before its note-on, so the keys are as good as always down.
    low = show.chance.randrange(40, 80)
    keyboard = show.jack_client("jack_midiseq", "keyboard", 4800, 1, low, 4799, 1, low + 7, 4799)
    try:
        show.expect("keys.active == 2", "the keyboard is dead")
        yield
    finally:
        end_client(keyboard)
    show.expect_silence("keys.active == 0", "stuck note")


def keyboard_vanishes(show: Show) -> None:
    with keys_down(show):
        show.chance.choice([linger, save, undo])(show)


def jack_dies(show: Show) -> None:
    """With keys down. Under PulseAudio it brings only MIDI, so the sound has no excuse."""
    with contextlib.nullcontext() if show.desktop else show.outage():
        with keys_down(show):
            show.jack.process.kill()
            show.jack.process.wait()
        if not show.desktop:
            show.until(show.is_away, "the server's death went unnoticed")
        linger(show)
        show.jack.start()


def pulseaudio_dies(show: Show) -> None:
    with show.outage():
        show.desktop.kill()
        show.until(show.is_away, "the server's death went unnoticed")
        linger(show)
        show.desktop.start()


def sink_is_suspended(show: Show) -> None:
    with show.outage():
        show.desktop.pactl("suspend-sink", "speakers", "1")
        linger(show)
        show.desktop.pactl("suspend-sink", "speakers", "0")
        show.play_on(0.3)


def program_is_suspended(show: Show) -> None:
    with show.outage():
        show.player.process.send_signal(signal.SIGSTOP)
        linger(show)
        show.player.process.send_signal(signal.SIGCONT)
        show.play_on(0.3)


def input_comes_and_goes(show: Show) -> None:
    show.type("ear = Input{ gain = 0.1 }; connect(ear, looper)")
    if show.desktop:
        microphone = show.desktop.plug_in_microphone(hearing="speakers")
        show.until(show.desktop.captures, "the microphone is not heard")
        linger(show)
        show.desktop.pactl("unload-module", microphone)
    else:
        show.until(lambda: "system:capture_1" in show.jack.run("jack_lsp", "-c", "reelpatch:in_0"),
                   "the input is not connected")
        show.jack.run("jack_disconnect", "system:capture_1", "reelpatch:in_0")
        linger(show)
        show.jack.run("jack_connect", "system:capture_1", "reelpatch:in_0")
    linger(show)
    show.type(music.removal("ear"))


def cold_file_in_module(show: Show) -> None:
    path = music.cold_copy(show.studio, show.chance.choice(music.SONGS))
    make = show.chance.choice([
        f"SampleLoader{{ file = '{path}', cue = {show.chance.randrange(5)} }}",
        f"Granular{{ file = '{path}' }}",
        f"Pads{{}}; song:load(0, '{path}'); song:play_sample(0, 1)",
    ])
    show.type(f"song = {make}; meter = Meter{{}}; connect(song, meter, filter, {{ amount = 0.2 }})")
    show.expect("meter.peak > 0.01", "a cold file stays silent in a module")
    linger(show)
    show.type(f"{music.removal('song')}; {music.removal('meter')}")


def cold_file_in_sampler(show: Show, start: Callable[[int], None]) -> None:
    index = show.chance.randrange(len(music.SONGS))
    music.cold_copy(show.studio, music.SONGS[index])
    show.type("drums:rescan()")
    show.expect_silence("song_meter.peak < 0.001", "stuck note in the Sampler")

    def is_heard() -> bool:
        start(index)
        show.play_on(0.2)
        return show.ask("song_meter.peak > 0.01") == "true"
    show.until(is_heard, "a cold file stays silent in a bank")


def cold_file_in_pattern(show: Show) -> None:
    cold_file_in_sampler(show, lambda index: show.type(
        f"once(s('song:{index}'):orbit({music.SONG_ORBIT}):sustain(0.5), drums)"))


def cold_file_over_osc(show: Show) -> None:
    cold_file_in_sampler(show, lambda index: show.send_osc(
        0.1, play(s="song", n=index, orbit=music.SONG_ORBIT, sustain=0.5)))


def save(show: Show) -> None:
    show.save(music.patch(show.chance))


def undo(show: Show) -> None:
    """Takes back no more than it adds, so that it never reaches the witnesses."""
    depth = show.chance.randrange(1, 5)
    with show.prompt:
        for _ in range(depth):
            show.type(f"room.decay = {show.chance.uniform(1, 3)}; {music.edit(show.chance)}")
        for _ in range(depth):
            show.type("undo()")


EVERYWHERE: list[Fault] = [
    keyboard_vanishes, jack_dies, program_is_suspended, input_comes_and_goes, cold_file_in_module,
    cold_file_in_pattern, cold_file_over_osc, save, undo]
FAULTS = {"jack": EVERYWHERE, "pulseaudio": [*EVERYWHERE, pulseaudio_dies, sink_is_suspended]}
