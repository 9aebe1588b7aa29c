---@meta
-- MIDI input.

---@class MidiMessage
---@field type string
---@field channel integer? From 1 to 16.
---@field note integer?
---@field velocity integer?
---@field controller integer?
---@field value integer?

---@class MidiNoteOptions
---@field channel integer?
---@field root integer?
---@field s string|string[]?
---@field bend number?

---@alias MidiMapOptions { channel: integer?, from: number?, to: number?, exponential: boolean? }

---@class MidiInput
local MidiInput = {}

---MIDI input. help("MidiInput") tells what an open one can do.
midi = {}

---Listens to a port, or without a name to all of them. A port may come late, leave and return.
---@param name? string Part of a name that `reelpatch devices` lists.
---@return MidiInput
function midi.open(name) end

---Plays a Notes, Pads or Sampler module from the keys. A Sampler needs { s = "sound" }, or a list
---of sounds for a kit. `root` is the note of the unshifted sound (60), or of the first pad (36).
---`bend` is the range of pitch bend on Notes in semitones (2), until the keyboard sets one.
---@param module Module
---@param options? MidiNoteOptions
function MidiInput:notes(module, options) end

---Moves a parameter with a controller, over its whole range or between `from` and `to`.
---@param controller integer
---@param module Module
---@param parameter string
---@param options? MidiMapOptions
function MidiInput:map(controller, module, parameter, options) end

---Runs a function for each message of a type: "note_on", "note_off", "control", "pitch_bend",
---"program", "pressure", "key_pressure", "clock", "start", "continue", "stop", "song_position" or
---"any".
---@param type string
---@param handler fun(message: MidiMessage)
---@param options? { channel: integer? }
function MidiInput:on(type, handler, options) end

---Lets MIDI clock drive the transport: its tempo, start, stop and position.
function MidiInput:sync() end

---Ends all of this input's routes and handlers.
function MidiInput:clear() end

---Acts as if a message had come, which also works in a render.
---@param status integer
---@param first? integer
---@param second? integer
function MidiInput:feed(status, first, second) end
