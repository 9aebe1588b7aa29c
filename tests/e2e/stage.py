"""Running instances of the program, and a JACK server that needs no sound card."""

import contextlib
import fcntl
import itertools
import os
import subprocess
import tempfile
import time
from pathlib import Path

from conftest import PROGRAM, RATE, TIMEOUT

# Lua then runs so far ahead that a busy test machine makes no command late.
ROOMY_BUFFER = 4096

# JACK has eight server slots on a machine, and a killed server's is freed only by its name.
SERVER_NAMES = ("reelpatch-test-0", "reelpatch-test-1")


def wait_for(condition, what):
    deadline = time.monotonic() + TIMEOUT
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.01)
    return result


def environment(folder, server="reelpatch-test-none"):
    """Keeps a run away from the user's devices, instances and history."""
    alsa = folder / "asound.conf"
    # PortAudio aborts if there is no default at all.
    alsa.write_text('pcm.default { type hw; card "no-such-card" }\n')
    return dict(os.environ, ALSA_CONFIG_PATH=str(alsa), JACK_DEFAULT_SERVER=server,
                JACK_NO_START_SERVER="1", JACK_NO_AUDIO_RESERVATION="1",
                XDG_RUNTIME_DIR=str(folder), XDG_STATE_HOME=str(folder / "state"))


class Instance:
    """The program running in a studio, until the end of a `with` block."""

    serial = itertools.count()

    def __init__(self, studio, *arguments, env=None, **options):
        self.studio = studio
        self.env = env or environment(studio.folder)
        self.log_path = studio.path(f"instance-{next(self.serial)}.log")
        with self.log_path.open("w") as log:
            self.process = subprocess.Popen(
                [PROGRAM, *map(str, arguments)], cwd=studio.folder, env=self.env,
                stdin=subprocess.PIPE, stdout=log, stderr=log, text=True, **options)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.process.stdin.close()

    @property
    def log(self):
        """All that it has written, to stdout and stderr."""
        return self.log_path.read_text()

    def expect(self, text, times=1):
        def has_come():
            ended = self.process.poll() is not None
            found = self.log.count(text) >= times
            assert found or not ended, self.log
            return found
        wait_for(has_come, repr(text))

    def send(self, lua, *arguments, status=0):
        return self.studio.run("send", *arguments, input=lua, status=status, env=self.env)

    def value(self, lua):
        return self.send(lua).stdout.strip()

    def play_on(self, seconds):
        """Wait until that much more has sounded."""
        end = float(self.value("status().seconds")) + seconds
        time.sleep(seconds)
        wait_for(lambda: float(self.value("status().seconds")) >= end, "the sound to go on")

    def finish(self, status=0):
        assert self.process.wait(TIMEOUT) == status, self.log

    def stop(self, status=0):
        self.process.terminate()
        self.finish(status)


class JackServer:
    def __init__(self, name, folder, period, channels):
        self.name = name
        self.env = environment(folder, name)
        # It ends if the tests are killed. Without --sync, a slow machine drops captured periods.
        self.command = ["setpriv", "--pdeathsig", "TERM",
                        "jackd", "--no-realtime", "--sync", "--name", name, "-d", "dummy",
                        "-r", str(RATE), "-p", str(period), "-P", str(channels)]
        self.process = None

    def start(self):
        self.process = subprocess.Popen(self.command, env=self.env, stdout=subprocess.DEVNULL,
                                        stderr=subprocess.DEVNULL, start_new_session=True)
        self.wait_for_port("system:playback_1")

    def stop(self):
        if self.process.poll() is not None:
            self.start()  # to free the slot of one that a test has killed
        self.process.terminate()
        self.process.wait(TIMEOUT)

    def run(self, *command, check=True):
        return subprocess.run(list(map(str, command)), env=self.env, capture_output=True,
                              text=True, timeout=TIMEOUT, check=check).stdout

    def wait_for_port(self, port):
        def is_there():
            assert self.process.poll() is None, "jackd has ended"
            return port in self.run("jack_lsp", check=False).splitlines()
        wait_for(is_there, port)


@contextlib.contextmanager
def jack_server(folder, period=ROOMY_BUFFER, channels=2):
    """A dummy server under a name that no other test is using.

    Hold one at a time, or two runs of the tests could each wait for the other's.
    """
    with contextlib.ExitStack() as stack:
        def claim(name):
            with contextlib.suppress(BlockingIOError):
                fcntl.flock(locks[name], fcntl.LOCK_EX | fcntl.LOCK_NB)
                return True
            return False

        temporary = Path(tempfile.gettempdir())
        locks = {name: stack.enter_context(open(temporary / f"{name}.{os.getuid()}.lock", "a"))
                 for name in SERVER_NAMES}
        name = wait_for(lambda: next(filter(claim, SERVER_NAMES), None), "a JACK server's name")
        server = JackServer(name, folder, period, channels)
        stack.callback(server.stop)
        server.start()
        yield server
