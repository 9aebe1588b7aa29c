"""OSC packets, written without the library that the program parses them with."""

import struct

NTP_EPOCH = 2_208_988_800


def padded(text):
    return text.encode() + b"\0" * (4 - len(text.encode()) % 4)


def message(path, *arguments):
    tags = "".join({str: "s", int: "i", float: "f"}[type(value)] for value in arguments)
    data = [padded(value) if tag == "s" else struct.pack(">" + tag, value)
            for tag, value in zip(tags, arguments)]
    return padded(path) + padded("," + tags) + b"".join(data)


def bundle(when, *elements):
    sized = [struct.pack(">i", len(element)) + element for element in elements]
    tag = (NTP_EPOCH << 32) + round(when * 2**32)
    return b"#bundle\0" + struct.pack(">Q", tag % 2**64) + b"".join(sized)


def play(**controls):
    return message("/dirt/play", *(item for pair in sorted(controls.items()) for item in pair))
