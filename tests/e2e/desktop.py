"""A private PulseAudio that needs no sound card, behind ALSA's default as on most desktops."""

import contextlib
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from conftest import RATE, TIMEOUT
from stage import environment, wait_for


class Desktop:
    """It has the sink "speakers", and no microphone until one is plugged in."""

    def __init__(self, folder):
        self.folder = folder
        self.socket = folder / "native"
        self.env = dict(environment(folder), HOME=str(folder), PULSE_SERVER=f"unix:{self.socket}",
                        DBUS_SESSION_BUS_ADDRESS="disabled:")
        for name in ("PULSE_SINK", "PULSE_SOURCE"):
            self.env.pop(name, None)
        Path(self.env["ALSA_CONFIG_PATH"]).write_text("pcm.default { type pulse }\n")
        self.process = None

    def start(self):
        self.socket.unlink(missing_ok=True)
        self.process = self.spawn(
            "pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no",
            "--realtime=no", "--disable-shm=yes",
            "-L", "module-null-sink " + self.sink("speakers"),
            "-L", f"module-native-protocol-unix socket={self.socket} auth-anonymous=1")

        def is_there():
            assert self.process.poll() is None, "PulseAudio has ended"
            return "speakers" in self.pactl("list", "short", "sinks", check=False)
        wait_for(is_there, "PulseAudio")

    def kill(self):
        self.process.kill()
        self.process.wait()

    def spawn(self, *command, stdout=subprocess.DEVNULL):
        """A process that ends if the tests are killed."""
        return subprocess.Popen(["setpriv", "--pdeathsig", "KILL", *command], env=self.env,
                                stdin=subprocess.DEVNULL, stdout=stdout, stderr=subprocess.DEVNULL)

    def pactl(self, *words, check=True):
        return subprocess.run(["pactl", *words], env=self.env, capture_output=True, text=True,
                              timeout=TIMEOUT, check=check).stdout

    @staticmethod
    def sink(name):
        # With rewinds, an idle null sink sleeps for two seconds at a time.
        return f"sink_name={name} rate={RATE} format=float32le norewinds=1"

    def add_sink(self, name):
        return self.pactl("load-module", "module-null-sink", self.sink(name)).strip()

    def plug_in_microphone(self, hearing):
        """Makes "mic" the default source, in front of a sink. Gives its module's number."""
        module = self.pactl("load-module", "module-remap-source", f"master={hearing}.monitor",
                            "source_name=mic")
        self.pactl("set-default-source", "mic")
        return module.strip()

    def captures(self):
        """How many streams record through ALSA."""
        return self.pactl("list", "source-outputs").count('media.name = "ALSA Capture"')

    @contextlib.contextmanager
    def listening(self, sink="speakers"):
        """Gives a function for all that the sink has played so far, in mono."""
        with tempfile.NamedTemporaryFile(dir=self.folder) as raw:
            recorder = self.spawn("parec", "-d", f"{sink}.monitor", "--format=float32le",
                                  "--channels=1", f"--rate={RATE}", "--latency-msec=20", stdout=raw)
            try:
                yield lambda: np.fromfile(raw.name, dtype="<f4")
            finally:
                recorder.kill()
                recorder.wait()


@contextlib.contextmanager
def pulse_desktop():
    # A socket's path is short, and pytest's folders are not.
    with tempfile.TemporaryDirectory() as folder:
        desktop = Desktop(Path(folder))
        try:
            desktop.start()
            yield desktop
        finally:
            desktop.kill()
