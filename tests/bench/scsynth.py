"""Just enough of SuperCollider's file formats to give scsynth a score, without sclang."""

import struct

ONCE, AUDIO_RATE = 0, 2
MULTIPLY = 2
NAME = "bench"


def short_text(text):
    return struct.pack("B", len(text)) + text.encode()


class Graph:
    """A synth definition, in version 2 of the format. An input is a number or a (unit, output)."""

    def __init__(self, *control_names):
        self.units, self.constants = [], []
        count = len(control_names)
        self.controls = self.unit("Control", outputs=count, rate=ONCE) if count else []

    def unit(self, kind, *inputs, outputs=1, rate=AUDIO_RATE, operator=0):
        spec = short_text(kind) + struct.pack(">BIIH", rate, len(inputs), outputs, operator)
        for source in inputs:
            if not isinstance(source, tuple):
                self.constants.append(source)
                source = (-1, len(self.constants) - 1)
            spec += struct.pack(">ii", *source)
        self.units.append(spec + struct.pack("B", rate) * outputs)
        return [(len(self.units) - 1, output) for output in range(outputs)]

    def times(self, signal, factor):
        return self.unit("BinaryOpUGen", signal, factor, operator=MULTIPLY)[0]

    def __bytes__(self):
        parts = [b"SCgf", struct.pack(">IH", 2, 1), short_text(NAME)]
        for numbers in (self.constants, [0] * len(self.controls)):
            parts.append(struct.pack(f">I{len(numbers)}f", len(numbers), *numbers))
        no_names, no_variants = struct.pack(">I", 0), struct.pack(">H", 0)
        return b"".join([*parts, no_names, struct.pack(">I", len(self.units)), *self.units,
                         no_variants])


def padded(data):
    return data + bytes(-len(data) % 4)


def with_length(data):
    return struct.pack(">I", len(data)) + data


def osc_message(address, *values):
    encoders = {
        int: ("i", struct.Struct(">i").pack),
        float: ("f", struct.Struct(">f").pack),
        str: ("s", lambda text: padded(text.encode() + b"\0")),
        bytes: ("b", lambda blob: padded(with_length(blob))),
    }
    tags = "," + "".join(encoders[type(value)][0] for value in values)
    return b"".join(encoders[type(value)][1](value) for value in (address, tags, *values))


class Score:
    """Timed messages, to be added in order of time."""

    def __init__(self, graph, seconds):
        self.seconds = seconds
        self.messages = [(0, osc_message("/d_recv", bytes(graph)))]

    def load(self, buffer, path):
        self.messages.append((0, osc_message("/b_allocRead", buffer, str(path))))

    def start(self, time, *controls):
        settings = [item for pair in enumerate(map(float, controls)) for item in pair]
        self.messages.append((time, osc_message("/s_new", NAME, -1, 0, 0, *settings)))

    def command(self, output):
        """Write the score beside `output`, and give the command that renders it there."""
        path = output.with_suffix(".osc")
        with path.open("wb") as file:
            for time, message in [*self.messages, (self.seconds, osc_message("/c_set", 0, 0))]:
                stamp = struct.pack(">Q", round(time * 2 ** 32))
                file.write(with_length(b"#bundle\0" + stamp + with_length(message)))
        return ["scsynth", "-N", path, "_", output, "48000", "WAV", "float", "-o", "2", "-i", "0",
                "-z", "64", "-n", "4096", "-m", "65536", "-D", "0", "-V", "-1"]
