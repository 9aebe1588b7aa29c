"""An offline engine that takes lines and reloads between any two frames, as a live one does."""

import os
import sys

import numpy as np

from conftest import PROGRAM, RATE, ROOT

os.environ["REELPATCH_LIBRARY"] = str(PROGRAM.with_name("libreelpatch.so.1"))
sys.path.insert(0, str(ROOT / "scripts"))
reelpatch = __import__("reelpatch")

# A beat of 112.5 BPM is a whole number of blocks, so a line can be typed exactly on one.
BPM = 112.5
BEAT = round(RATE * 60 / BPM)


class Player:
    """Types lines, saves the patch, and keeps all that has been heard."""

    def __init__(self, studio, patch=""):
        self.studio = studio
        self.engine = reelpatch.AudioEngine(offline=True)
        self.engine.run()
        self.heard = np.zeros(0, np.float32)
        self.type("log = {}; function note_down(x) log[#log + 1] = x end")
        self.save(patch)

    def type(self, lua):
        return self.engine.evaluate(lua)

    def save(self, patch):
        path = self.studio.write("patch.lua", f"transport.bpm = {BPM}\n{patch}")
        assert self.type(f"reload([[{path}]])") == "true"

    def play_to(self, beat):
        """Give what is heard from now until then, counted from the start."""
        frames = round(beat * BEAT / 64) * 64 - len(self.heard)
        sound = np.array(self.engine.render(frames), np.float32)[::2]
        self.heard = np.concatenate([self.heard, sound])
        return sound

    def log_until(self, beat):
        """Give what has been noted down since the last time."""
        self.play_to(beat)
        return self.type("""local text = table.concat(log, ' ')
            for i = #log, 1, -1 do log[i] = nil end; return text""").strip('"')
