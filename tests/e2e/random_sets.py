"""What a restless performer might type and save, drawn from the descriptors."""

import functools
import json
import random
import subprocess

from conftest import PROGRAM, TIMEOUT

DESCRIBE = """
local function json(value)
   if type(value) ~= "table" then
      return type(value) == "string" and '"' .. value .. '"'
         or type(value) == "number" and tostring(math.max(-1e9, math.min(1e9, value)))
         or tostring(value)
   end
   local parts, is_list = {}, next(value) == nil or #value > 0
   for key, entry in pairs(value) do
      if key ~= "doc" and key ~= "unit" then
         parts[#parts + 1] = (is_list and "" or json(key) .. ":") .. json(entry)
      end
   end
   return (is_list and "[%s]" or "{%s}"):format(table.concat(parts, ","))
end
print(json(require("host").types()))
"""

SOUNDS = ["bd", "hh", "break", "riff", "rimloop", "tom"]
HAND_NOTE = 99
LOOPS = ["one", "two"]
MISTAKES = ["Filter{ cutof = 1 }", "error('a slip')", "connect(out)", "d1(s('bd ['))",
            "out.gain = -1"]

# These are drawn by lines of their own, which know how to let go again; or they need files.
LEFT_OUT = {"note_on", "gate_on", "save", "Recorder", "samples"}


@functools.cache
def types_by_name(folder):
    (folder / "describe.lua").write_text(DESCRIBE)
    result = subprocess.run([PROGRAM, "check", "describe.lua", "--unsafe"], cwd=folder, text=True,
                            capture_output=True, timeout=TIMEOUT)
    assert result.returncode == 0, result.stderr
    types = json.loads(result.stdout.splitlines()[0])
    for info in types:
        for part in "params", "methods":
            info[part] = [entry for entry in info[part] if entry["name"] not in LEFT_OUT]
    return {info["name"]: info for info in types if info["name"] not in LEFT_OUT}


class Performer:
    """Each global keeps its type, so that a line still fits after any undo. It may be gone."""

    def __init__(self, seed, types, forgives=False):
        self.draw = random.Random(seed)
        self.types = list(types.values())
        players = [info for info in self.types if info["family"] == "Players"]
        self.cast = {"looper": types["Looper"], "notes": types["Notes"], "drums": types["Sampler"],
                     "tape": types["SampleLoader"], "p1": self.pick(*players),
                     "p2": self.pick(*players), "m1": self.pick(*self.types),
                     "m2": self.pick(*self.types)}
        self.forgives = forgives
        self.quantize = self.pick(0, 1, 2)
        self.modules = {name: self.constructor(name) for name in self.cast}
        self.lines = [self.file_line() for _ in range(5)]

    def pick(self, *choices):
        return self.draw.choice(choices)

    def later(self, lua):
        """Code for a callback, whose error would end a render."""
        return f"print(pcall(function() {lua} end))" if self.forgives else lua

    def name(self):
        return self.pick(*self.cast)

    def number(self, param):
        low, high = param["min"], param["max"]
        usual = param.get("initial") if isinstance(param.get("initial"), float | int) else 1
        value = self.pick(0, 1, 2, self.draw.uniform(-1, 2), usual * self.draw.uniform(0, 2))
        value = min(max(value, low), high)
        return str(round(value)) if param["kind"] == "integer" else f"{value:.6f}"

    def value(self, param):
        match param["kind"]:
            case "switch":
                return self.pick("true", "false")
            case "choice":
                return repr(self.pick(*param["choices"]))
            case "text" | "texts":
                return repr(self.pick(*SOUNDS))
            case "numbers":
                return f"{{ {self.number(param)}, {self.number(param)} }}"
        return self.number(param)

    def param(self, *kinds):
        """A module's name, and one of its parameters."""
        return self.pick(*[(name, param) for name, info in self.cast.items()
                           for param in info["params"] if not kinds or param["kind"] in kinds])

    def constructor(self, name):
        info = self.cast[name]
        given = [f"['{param['name']}'] = {self.value(param)}" for param in info["params"]
                 if param["name"] in ("file", "engine") or self.draw.random() < 0.1]
        if info["name"] == "Looper":
            given.append(f"quantize = {self.pick(0, 0.5, 1)}")
        return f"{info['name']}{{ {', '.join(given)} }}"

    def make(self, name, constructor):
        info, line = self.cast[name], f"{name} = {constructor}"
        if info["outputs"] and not info["outputs"][0]["is_position"]:
            line += f" connect({name}, out, {{ amount = 0.1 }})"
        return line

    def add(self):
        name = self.name()
        return self.make(name, self.constructor(name))

    def remove(self):
        name = self.name()
        again = self.make(name, self.modules[name])
        renamed = self.make(name, self.modules[name].replace("{", f"{{ name = 'new {name}',", 1))
        return f"{name}:remove() " + self.pick("", again, again, renamed, f"{name} = nil")

    def set(self):
        name, param = self.param()
        is_unset = param["optional"] and self.draw.random() < 0.3
        return f"{name}['{param['name']}'] = {'nil' if is_unset else self.value(param)}"

    def call(self, name=None):
        name = name or self.pick(*[name for name, info in self.cast.items() if info["methods"]])
        method = self.pick(*self.cast[name]["methods"])
        first_option = len(method["args"]) - int(method["options"])
        args = [self.value(arg) for arg in method["args"][:first_option]]
        if method["takes_fields"]:
            args = [f"{{ s = '{self.pick(*SOUNDS)}', speed = {self.pick(1, -1, 2)} }}"]
        return f"{name}:{method['name']}({', '.join(args)})"

    def loop_pedal(self):
        return self.pick(self.call("looper"), "looper:record()", "looper:overdub()",
                         "looper:play()")

    def cable(self):
        source, target = self.name(), self.name()
        inlets = self.cast[target]["inputs"] + [
            param for param in self.cast[target]["params"] if param["kind"] == "continuous"]
        if not inlets or not self.cast[source]["outputs"] or self.draw.random() < 0.2:
            return f"disconnect({source})"
        output, inlet = self.pick(*self.cast[source]["outputs"]), self.pick(*inlets)
        return (f"connect({source}:port('{output['name']}'), {target}:port('{inlet['name']}'), "
                "{ amount = 0.2 })")

    def ramp(self):
        name, param = self.param("continuous")
        length = self.pick("0.05", "3", "{ beats = 2 }")
        return f"{name}:ramp('{param['name']}', {self.number(param)}, {length})"

    def drive(self):
        name, param = self.param("continuous", "number", "integer", "choice", "switch")
        first, second = self.value(param), self.value(param)
        pattern = f"pat{{ {first}, {second} }}:fast(4)"
        if param["kind"] == "continuous":
            pattern = self.pick(pattern, f"sine:range({first}, {second})")
        return f"{name}['{param['name']}'] = {pattern}"

    def slot(self):
        slot, sound = self.pick(1, 2), self.pick(*SOUNDS)
        return self.pick(
            f"d{slot}(s('{sound}*4'))", f"d{slot}(s('{sound}(3,8)'):hit('0 1'):jux(rev), drums)",
            f"d{slot}(note('0 [4,7]'):legato({self.pick(0.5, 2)}), notes)", f"d{slot}(silence)",
            f"d{slot}('a b', function() {self.later(self.call())} end)", f"once(s('{sound}*2'))",
            "once('0 7', notes)",
            f"{self.pick('mute', 'unmute', 'solo', 'unsolo')}({slot})")

    def callback(self):
        note, wait = self.draw.randint(20, 90), self.pick("clock.sleep(0.07)", "clock.sync(1)")
        action = self.pick(self.set, self.call, self.ramp, self.drive, self.slot, self.route,
                           self.add, self.remove, self.callback, self.end_something, self.feed)()
        down, up = f"local held = notes held:note_on({note}, 1)", f"held:note_off({note})"
        body = self.pick(f"{down} {wait} {up}", f"{down} {action} {wait} {up}",
                         f"gate:gate_on() {wait} gate:gate_off()", f"{wait} {action}")
        body = self.later(body) + self.forgives * " clock.sleep(0.01)"
        start = self.pick(*[f"clock.loop('{name}', " for name in LOOPS], "clock.run(")
        return f"{start}function() {body} end)"

    def route(self):
        name, param = self.param("continuous", "choice", "switch")
        mapping = f"keys:map({self.pick(1, 2)}, {name}, '{param['name']}')"
        return self.pick(mapping, mapping, "keys:notes(notes)", "keys:notes(drums, { s = 'tom' })",
                         f"keys:notes({self.pick('notes', 'p1')}, {{ channel = 1 }})",
                         f"keys:on('program', function() {self.later(self.call())} end)")

    def feed(self):
        note, value = self.pick(36, 60, 62), self.pick(0, 1, 127)
        return "keys:feed(%d, %d, %d)" % self.pick(
            (0x90, note, 100), (0x90, note, 100), (0x80, note, 0), (0xC0, 1, 0), (0xE0, 0, value),
            (0xB0, 64, value), (0xB0, 1, value), (0xB0, 2, value))

    def transport(self):
        return "transport" + self.pick(
            ":play()", ":play()", ":play()", ":pause()", ":stop()", ":loop(1, 2.5)", ":loop()",
            f":seek({self.pick(0, 3.3, 64)})", f".bpm = {self.pick(400, 777, 1500)}",
            *[f".quantize = {beats}" for beats in (0, 1, 2, 4)])

    def end_something(self):
        # In a render the set itself is made of callbacks.
        everything = "hush()" if self.forgives else "clock.cancel_all()"
        return self.pick("hush()", "panic()", "keys:clear()", "notes:all_off()", everything,
                         *[f"clock.cancel('{name}')" for name in LOOPS])

    def hold(self):
        return f"notes:note_on({HAND_NOTE}, 1)"

    def file_line(self):
        return self.pick(self.set, self.call, self.cable, self.ramp, self.drive, self.slot,
                         self.callback, self.callback, self.route, self.transport,
                         self.loop_pedal)()

    def edit(self):
        return self.pick(self.file_line, self.file_line, self.file_line, self.file_line, self.add,
                         self.remove, self.feed, self.feed, self.end_something, self.loop_pedal,
                         self.hold)()

    def statement(self):
        """One line for the prompt."""
        return self.pick(
            *[self.edit()] * 8, f"{self.edit()} {self.edit()}", f"{self.edit()} {self.edit()}",
            f"{self.edit()} {self.pick(*MISTAKES)}", "undo()", "undo()", "undo() undo()", "redo()",
            self.pick("redo() redo()", "for _ = 1, 6 do undo() end", "undo() redo()"),
            self.pick("graph()", "print(status())", f"print({self.name()})"))

    def file(self, may_fail=True):
        """The patch after one more change. A line that does not fit is passed over."""
        self.lines[self.draw.randrange(len(self.lines))] = self.file_line()
        changed = self.name()
        self.modules[changed] = self.pick(self.modules[changed], self.constructor(changed))
        modules = dict(self.modules)
        if may_fail and self.draw.random() < 0.3:
            modules[changed] = modules[changed].replace("{", "{ name = 'renamed',", 1)
        elif may_fail and self.draw.random() < 0.2:
            del modules[changed]
        lines = [self.make(*module) for module in modules.items()] + self.lines
        lines = [f"pcall(function() {line} end)" for line in lines]
        lines.append("pcall(connect, tape, looper)")
        if may_fail and self.draw.random() < 0.2:
            lines.insert(self.draw.randint(0, len(lines)), self.pick(*MISTAKES))
        return "\n".join([f"transport.bpm, transport.quantize = 600, {self.quantize}",
                          "keys = midi.open('no such port')",
                          "gate = Envelope{ release = 0.01 }", *lines, ""])
