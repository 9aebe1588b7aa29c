-- What a pattern can play: a Sampler, a Notes module or a Lua function.

local core = require("pattern.core")
local host = require("host")
local mini = require("pattern.mini")
local readers = require("pattern.readers")

local targets = {}

local api = host.api
local transport = api.transport

local MIDDLE_C, MIDDLE_C_HZ, MIDDLE_OCTAVE = 60, 261.6255653006, 5

---@type Module?
local default_sampler

---@type table<string, Module> What patterns have played on, by name: their sounds outlast them.
local played_on = {}

local function the_default_sampler()
   if not (default_sampler and host.alive(default_sampler)) then
      default_sampler = api.Sampler({ name = "default_sampler" })
      api.connect(default_sampler, api.out)
      host.keep(default_sampler)
   end
   return default_sampler
end

-- Gives the tempo, which an event may set.
local function follow_tempo(controls)
   if controls.cps then
      transport.cps = controls.cps
   end
   return transport.cps
end

-- Has each sound loaded before its first hit. A render can wait for the disk instead.
local function preloader(sampler, orbit)
   local expected = {}
   return function(controls)
      if host.offline or not controls.s then
         return
      end
      local sound = ("%s:%s"):format(controls.s, (tonumber(controls.n) or 0) // 1)
      if not expected[sound] then
         expected[sound] = true
         sampler:expect(core.merged({ orbit = orbit }, controls))
      end
   end
end

-- A pattern that only sets the tempo is meant to be silent.
local function warn_if_soundless(events)
   for _, event in ipairs(events) do
      if event.value.s or event.value.cps then
         return
      end
   end
   if #events > 0 then
      host.warn(host.place() .. ': the pattern names no sound, so it is silent; add one, as in '
         .. ':s("saw")')
   end
end

local function sampler_target(sampler, orbit)
   local function play(controls, cycles)
      local cps = follow_tempo(controls)
      if controls.s then
         local fields = core.merged(controls, { cps = cps, delta = cycles / cps })
         fields.orbit = fields.orbit or orbit
         played_on[sampler.name] = sampler
         sampler:play(fields)
      end
   end
   local expect = preloader(sampler, orbit)
   return { module = sampler, play = play, expect = expect, check = warn_if_soundless }
end

local function midi_note(controls)
   if controls.freq then
      return MIDDLE_C + 12 * math.log(controls.freq / MIDDLE_C_HZ, 2)
   end
   local octaves = (controls.octave or MIDDLE_OCTAVE) - MIDDLE_OCTAVE
   return controls.midinote or MIDDLE_C + 12 * octaves + (controls.note or controls.n or 0)
end

local function notes_target(notes)
   local function play(controls, cycles)
      local delta = cycles / follow_tempo(controls)
      played_on[notes.name] = notes
      notes:play(midi_note(controls), {
         seconds = math.max(0, controls.sustain or delta * (controls.legato or 1)),
         velocity = math.max(0, math.min(1, controls.velocity or controls.gain or 1)),
      })
   end
   return { module = notes, play = play }
end

local function function_target(callback)
   local function play(value, cycles)
      callback(core.own_copy(value), cycles / transport.cps)
   end
   return { play = play }
end

-- Bare words and numbers are notes here.
local function read_notes(value)
   if type(value) == "table" then
      return value
   end
   local chord = { readers.note(value) }
   for i, note in ipairs(chord) do
      chord[i] = { note = note }
   end
   return table.unpack(chord)
end

---@return Module? Nil until a pattern has needed it.
function targets.default_sampler()
   return default_sampler
end

---Ends what is sounding on the modules that patterns have been given or have played on.
function targets.quieten()
   for _, module in ipairs(host.modules()) do
      if played_on[module.name] == module or module == default_sampler then
         module[module.type == "Notes" and "all_off" or "panic"](module)
      end
   end
end

---One that an undo brings back is noted again when it is next played.
---@param module Module
local function note_target(module)
   if not host.alive(module) then
      error(("the module '%s' has been removed"):format(module.name), 0)
   end
   for name, earlier in next, played_on do
      played_on[name] = host.alive(earlier) and earlier or nil
   end
   played_on[module.name] = module
end

---@param given any a pattern, or mini-notation
---@param destination any nil for the default Sampler
---@param orbit integer for events that name none
---@return Pattern
---@return Target
function targets.prepare(given, destination, orbit)
   local kind = host.is_module(destination) and destination.type or type(destination)
   if kind == "Sampler" or kind == "Notes" then
      note_target(destination)
   end
   if kind == "nil" or kind == "Sampler" then
      local pattern = mini.pattern_of(given, readers.controls)
      return pattern, sampler_target(destination or the_default_sampler(), orbit)
   elseif kind == "Notes" then
      return mini.pattern_of(given, read_notes), notes_target(destination)
   elseif kind == "function" then
      return mini.pattern_of(given, readers.any), function_target(destination)
   end
   error(("a pattern plays on a Sampler, a Notes module or a function, not a %s"):format(kind), 0)
end

return targets
