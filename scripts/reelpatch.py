"""A looper's pad bank, on libreelpatch. It needs nothing but the standard library.

    engine = AudioEngine()
    engine.run()
    engine.load_sample(0, "loop.wav")
    engine.play_sample(0, 0.8)
    ...
    engine.shut_down()
"""

from __future__ import annotations

import array
import ctypes
import functools
import math
import numbers
import os
import threading
from pathlib import Path

__all__ = ["AudioEngine", "ReelpatchError", "RefusedError"]

_SONAME = "libreelpatch.so.1"
_OFFLINE_SAMPLE_RATE = 48_000


class ReelpatchError(RuntimeError):
    """The engine could not do what was asked."""


class RefusedError(ReelpatchError, ValueError):
    """A pad, a velocity, a speed or a file was refused. Nothing has changed."""


def _library_path() -> str:
    """The library that came with this file, by pip, a checkout or CMake; else the system's."""
    here = Path(__file__).resolve().parent
    for pattern in ("reelpatch.runtime/", "../build/", "../../", "../../*/"):
        for path in here.glob(pattern + _SONAME):
            return str(path)
    return _SONAME


@functools.lru_cache(maxsize=None)
def _library() -> ctypes.CDLL:
    try:
        library = ctypes.CDLL(os.environ.get("REELPATCH_LIBRARY") or _library_path())
    except OSError as error:
        raise ReelpatchError(f"cannot load libreelpatch: {error}") from error
    pointer, text, whole = ctypes.c_void_p, ctypes.c_char_p, ctypes.c_int
    signatures: dict[str, tuple[type | None, list[type]]] = {
        "reelpatchCreate": (pointer, [whole, whole, ctypes.c_uint]),
        "reelpatchCreateOnDevice": (pointer, [text, whole, whole, ctypes.c_uint]),
        "reelpatchDestroy": (None, [pointer]),
        "reelpatchEvaluate": (ctypes.c_bool, [pointer, text]),
        "reelpatchResult": (text, [pointer]),
        "reelpatchStart": (ctypes.c_bool, [pointer]),
        "reelpatchRender": (ctypes.c_bool, [pointer, pointer, ctypes.c_size_t]),
        "reelpatchSampleRate": (whole, [pointer]),
        "reelpatchError": (text, []),
    }
    for name, (result, arguments) in signatures.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library


def _last_error() -> str:
    message: bytes = _library().reelpatchError()
    return message.decode(errors="replace")


def _lua_number(value: float) -> str:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"expected a number, not {type(value).__name__}")
    if not math.isfinite(value):
        raise RefusedError(f"expected a finite number, not {value}")
    return repr(float(value))


def _lua_path(path: str | os.PathLike[str]) -> str:
    """Every byte is escaped, so that a path stays data whatever it holds."""
    return '"' + "".join(f"\\{byte:03d}" for byte in os.fsencode(path)) + '"'


class AudioEngine:
    """36 pads that loop, on 32 voices.

    It plays on the default audio device, or on the one whose name holds `device`. With
    `offline=True` it opens none, and render() gives the sound. Any thread may call it.
    """

    def __init__(self, *, offline: bool = False, device: str | None = None,
                 sample_rate: int | None = None) -> None:
        self._offline = offline
        self._device = device
        self._wanted_rate = sample_rate
        self._handle: int | None = None
        self._has_run = False
        self._lock = threading.RLock()

    def run(self) -> None:
        """Start the engine. Every other call needs this first."""
        with self._lock:
            if self._handle:
                raise ReelpatchError("the engine is running already")
            self._handle = self._create()
            try:
                self.evaluate("pads = Pads{}; connect(pads, out)")
                if not self._offline and not _library().reelpatchStart(self._handle):
                    raise ReelpatchError(_last_error())
            except ReelpatchError:
                self.shut_down()
                raise
            self._has_run = True

    def load_sample(self, id: int, path: str | os.PathLike[str]) -> None:
        """Put a sound file on pad 0 to 35."""
        self._call("load", _lua_number(id), _lua_path(path))

    def unload_sample(self, id: int) -> None:
        """Stop a pad and empty it."""
        self._call("unload", _lua_number(id))

    def play_sample(self, id: int, velocity: float) -> None:
        """Start another loop of a pad, at a gain of 0 to 1. An empty pad is ignored."""
        self._call("play_sample", _lua_number(id), _lua_number(velocity))

    def stop_sample(self, id: int) -> None:
        """Stop every loop of a pad."""
        self._call("stop_sample", _lua_number(id))

    def stop_all(self) -> None:
        """Stop every pad."""
        self._call("stop_all")

    def set_speed(self, speed: float) -> None:
        """Set the speed of all pads, from 0.5 to 2. It is dropped if the engine is swamped."""
        self._call("set_speed", _lua_number(speed))

    def shut_down(self) -> None:
        """Fade out and let go of the device. After that, run() starts afresh."""
        with self._lock:
            if self._handle or not self._has_run:
                _library().reelpatchDestroy(self._running())
                self._handle = None

    def evaluate(self, lua: str) -> str:
        """Run Lua, in which the pads are `pads`, and give an expression's value as text."""
        with self._lock:
            if not _library().reelpatchEvaluate(self._running(), lua.encode()):
                raise ReelpatchError(_last_error())
            result: bytes = _library().reelpatchResult(self._handle)
        return result.decode(errors="replace")

    def render(self, frames: int) -> array.array[float]:
        """The next frames of an offline engine: left, right, left, right and so on."""
        if frames < 0:
            raise RefusedError(f"cannot render {frames} frames")
        samples = array.array("f", [0.0, 0.0]) * frames
        with self._lock:
            if not _library().reelpatchRender(self._running(), samples.buffer_info()[0], frames):
                raise ReelpatchError(_last_error())
        return samples

    @property
    def sample_rate(self) -> int:
        with self._lock:
            return int(_library().reelpatchSampleRate(self._running()))

    def _create(self) -> int:
        library = _library()
        if self._offline:
            handle = library.reelpatchCreate(self._wanted_rate or _OFFLINE_SAMPLE_RATE, 2, 0)
        else:
            device = self._device.encode() if self._device else None
            handle = library.reelpatchCreateOnDevice(device, self._wanted_rate or 0, 2, 0)
        if not handle:
            raise ReelpatchError(_last_error())
        return int(handle)

    def _running(self) -> int:
        if not self._handle:
            raise ReelpatchError("the engine is not running: call run() first")
        return self._handle

    def _call(self, method: str, *arguments: str) -> None:
        code = f"pads:{method}({', '.join(arguments)})".encode()
        with self._lock:
            if not _library().reelpatchEvaluate(self._running(), code):
                raise RefusedError(_last_error().removeprefix("code:1: pads:"))
