"""What the soak plays: the music, and beside it the witnesses, whose every sample is known."""

import os
import random
import shutil
from pathlib import Path

import numpy as np
import soundfile

from conftest import RATE, Studio
from osc import play

# No buffer holds a whole number of its cycles, so a lost one always shows.
TONE_HZ = 441
TONE_LEVEL = 0.5
PULSE_FRAMES = 960

SOUNDS = ["bd", "sn", "hh", "oh", "cp", "tom", "rim", "break"]
SONGS = ["song.flac", "song.mp3"]
SONG_ORBIT = 11
EXTRAS = [f"extra{i}" for i in range(4)]

# The output has the tone on the left and the music on the right.
FIXED = f"""
    sides = Merge{{}}
    tone = Oscillator{{ freq = {TONE_HZ}, gain = {TONE_LEVEL} }}
    connect(tone, sides:port("in1"))
    connect(sides, out)

    pulse, keys = Notes{{}}, Notes{{ voices = 4 }}
    tape = SampleLoader{{ file = "tone.wav", fade = 0 }}
    witnesses, take = Merge{{}}, Recorder{{ file = "witnesses.wav", channels = 3 }}
    connect(pulse:port("gate"), witnesses:port("in1"))
    connect(tape, witnesses:port("in2"))
    connect(keys:port("gate"), witnesses:port("in3"))
    connect(witnesses, take)
    midi.open():notes(keys)

    drums, song_meter = Sampler{{ samples = "banks" }}, Meter{{ window = 0.1 }}
    connect(drums, sides:port("in2"), {{ amount = 0.3 }})
    connect(drums:port("orbit{SONG_ORBIT}"), song_meter)
    dirt{{ sampler = drums, port = 0, follow = false }}
"""

# Lua sends each pulse, so one is late if anything holds Lua up. The diary dates them.
PULSES = f"""
    diary = io.open("diary.txt", "w")
    at(math.ceil(clock.now()) + 1, function()
       clock.run(function()
          while true do
             pulse:play(60, {{ seconds = {PULSE_FRAMES / RATE / 4} }})
             local uptime <close> = io.open("/proc/uptime")
             diary:write(clock.now(), " ", uptime:read("n"), " ", status().underruns, "\\n")
             clock.sleep({PULSE_FRAMES / RATE})
          end
       end)
    end)"""


def patch(chance: random.Random) -> str:
    return FIXED + f"""
    transport.bpm = {chance.randrange(90, 170)}
    filter, room = Filter{{ cutoff = {chance.randrange(300, 5000)} }}, Reverb{{}}
    loop = SampleLoader{{ file = "break", sync = true, gain = 0.2,
                         engine = "{chance.choice(["varispeed", "rubberband", "slice"])}" }}
    effect = {chance.choice(["Delay", "Chorus", "Drive"])}{{}}
    connect(loop, filter, effect, room, sides:port("in2"))
    grains = Granular{{ file = "{chance.choice(SOUNDS)}", gain = 0.1 }}
    looper = Looper{{ bars = 1, quantize = 1, feedback = 0.7, dry = 0 }}
    connect(grains, looper, room)
    d1(s("bd({chance.randrange(3, 7)},8), hh*8?"):room(0.2), drums)
    clock.run(function() while true do clock.sync(1); filter.q = 1 + math.random() end end)"""


def removal(name: str) -> str:
    return f"if {name} then {name}:remove(); {name} = nil end"


def edit(chance: random.Random) -> str:
    name, sound = chance.choice(EXTRAS), chance.choice(SOUNDS)
    new = f"{removal(name)}; {name} ="
    return chance.choice([
        f"{new} SampleLoader{{ file = '{sound}', gain = 0.1 }}; connect({name}, filter)",
        f"{new} Delay{{ feedback = 0.3 }}; connect(filter, {name}, filter, {{ amount = 0.2 }})",
        f"{new} Pads{{ gain = 0.1 }}; {name}:load(0, '{sound}'); {name}:play_sample(0, 1)",
        removal(name),
        f"d{chance.randrange(2, 5)}(s('{sound}*{chance.randrange(1, 9)}'):speed('1 -2'):cut(1), "
        "drums)",
        f"filter.cutoff = sine:range(200, {chance.randrange(900, 4000)})",
        f"transport:seek({chance.randrange(64)})",
        f"looper:{chance.choice(['record', 'overdub', 'play', 'undo'])}()",
    ])


def event(chance: random.Random) -> bytes:
    return play(s=chance.choice([*SOUNDS, "saw"]), speed=chance.choice([-2, -1, 0.5, 1, 1.5]),
                orbit=chance.randrange(SONG_ORBIT), cutoff=chance.uniform(200, 9000),
                room=chance.random() / 2, gain=0.6, delta=0.25)


def write_sounds(studio: Studio, song_seconds: int) -> None:
    phase = 2 * np.pi * TONE_HZ * np.arange(RATE) / RATE
    studio.write_sound("tone.wav", TONE_LEVEL * np.sin(phase))
    second = np.random.default_rng(0).uniform(-0.2, 0.2, (RATE, 2))
    for name in SONGS:
        with soundfile.SoundFile(studio.path(name), "w", RATE, 2) as song:
            for _ in range(song_seconds):
                song.write(second)
        cold_copy(studio, name)


def cold_copy(studio: Studio, name: str) -> Path:
    """Puts a song in its bank as a new file, which neither the program nor the kernel has read."""
    copy = studio.path("copy")
    with studio.path(name).open("rb") as source, copy.open("wb") as file:
        shutil.copyfileobj(source, file)
        file.flush()
        os.fsync(file.fileno())
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    return copy.replace(studio.path(f"banks/song/{name}"))
