"""Fixtures for the tests that drive the built program."""

import os
import subprocess
from pathlib import Path

import pytest
import soundfile

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("REELPATCH", ROOT / "build" / "reelpatch"))
RATE = 48_000

# Only there to end a hang: no test is about speed.
TIMEOUT = 120


class Studio:
    """A folder to run the program in."""

    def __init__(self, folder):
        self.folder = folder

    def path(self, name):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def write(self, name, content):
        path = self.path(name)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def write_sound(self, name, samples, rate=RATE, subtype="FLOAT", **options):
        path = self.path(name)
        soundfile.write(path, samples, rate, subtype=subtype, **options)
        return path

    def read_sound(self, name):
        return soundfile.read(self.folder / name, dtype="float32", always_2d=True)[0]

    def run(self, *arguments, status=0, **options):
        """Run the program to its end, and check its exit status."""
        options.setdefault("input", "")
        result = subprocess.run([PROGRAM, *map(str, arguments)], cwd=self.folder, text=True,
                                errors="replace", capture_output=True, timeout=TIMEOUT, **options)
        assert result.returncode == status, result.stderr
        return result

    def run_patch(self, lua, *arguments, seconds=1, **options):
        """Render a patch to out.wav, and give the finished process."""
        self.write("patch.lua", lua)
        return self.run("render", "patch.lua", "-o", "out.wav", "--seconds", seconds, *arguments,
                        **options)

    def render(self, lua, *arguments, seconds=1):
        """The samples of a patch, as frames by channels."""
        self.run_patch(lua, *arguments, seconds=seconds)
        return self.read_sound("out.wav")

    def refuse(self, lua, *arguments, seconds=1):
        """The message of a patch that must fail."""
        return self.run_patch(lua, *arguments, seconds=seconds, status=1).stderr


@pytest.fixture
def studio(tmp_path, tmp_path_factory, monkeypatch):
    # So that no run leaves anything to recover in the home of whoever is testing.
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
    return Studio(tmp_path)
