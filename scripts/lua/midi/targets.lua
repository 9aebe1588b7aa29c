-- What notes and controllers do to modules. Each function gives a handler for MIDI messages.
local catalogue = require("tools.catalogue")
local host = require("host")

local targets = {}

local HIGHEST = 127
local SUSTAIN_PEDAL, ALL_SOUND_OFF, ALL_NOTES_OFF = 64, 120, 123
local IMMOVABLE_KINDS = { text = true, texts = true, numbers = true }
local MIDDLE_C, FIRST_PAD_NOTE, PAD_COUNT = 60, 36, 36

---@param message MidiMessage
---@return boolean
local function silences(message)
   return message.controller == ALL_SOUND_OFF or message.controller == ALL_NOTES_OFF
end

targets.PEDAL_UP = { type = "control", controller = SUSTAIN_PEDAL, value = 0 }

---@alias Pedal { notes: Module, is_down: boolean, sustained: table<integer, boolean> }

---@type Pedal[]
local pedals = {}

---A pedal outlives its route, since the foot stays down through a reload. Ask for it only
---after the edit, when a module that was made again has become the old one.
---@param notes Module
---@return Pedal
local function pedal_of(notes)
   for _, pedal in ipairs(pedals) do
      if pedal.notes == notes then
         return pedal
      end
   end
   local kept = { { notes = notes, is_down = false, sustained = {} } }
   for _, pedal in ipairs(pedals) do
      kept[#kept + 1] = host.alive(pedal.notes) and pedal or nil
   end
   pedals = kept
   return kept[1]
end

---@param notes Module
---@return fun(message: MidiMessage)
local function play_notes(notes)
   return function(message)
      local pedal = pedal_of(notes)
      local sustained = pedal.sustained
      if message.type == "note_on" then
         sustained[message.note] = nil
         notes:note_on(message.note, message.velocity / HIGHEST)
      elseif message.type == "note_off" and pedal.is_down then
         sustained[message.note] = true
      elseif message.type == "note_off" then
         notes:note_off(message.note)
      elseif message.controller == SUSTAIN_PEDAL then
         pedal.is_down = message.value > HIGHEST / 2
         for note in host.api.pairs(pedal.is_down and {} or sustained) do
            sustained[note] = nil
            notes:note_off(note)
         end
      elseif silences(message) then
         notes:all_off()
      end
   end
end

---@param pads Module
---@param options MidiNoteOptions
---@return fun(message: MidiMessage)
local function play_pads(pads, options)
   return function(message)
      local id = message.note and message.note - (options.root or FIRST_PAD_NOTE)
      local is_pad = id and id >= 0 and id < PAD_COUNT
      if is_pad and message.type == "note_on" then
         pads:play_sample(id, message.velocity / HIGHEST)
      elseif is_pad and message.type == "note_off" then
         pads:stop_sample(id)
      elseif silences(message) then
         pads:stop_all()
      end
   end
end

---@param sampler Module
---@param options MidiNoteOptions
---@return fun(message: MidiMessage)
local function play_sampler(sampler, options)
   local sound = options.s
   if type(sound) ~= "string" and type(sound) ~= "table" then
      error('notes: a Sampler needs a sound, as in { s = "bd" }, or a list of them', 0)
   end
   local is_kit = type(sound) == "table"
   return function(message)
      if message.type ~= "note_on" then
         return
      end
      local steps = message.note - (options.root or (is_kit and FIRST_PAD_NOTE or MIDDLE_C))
      local event = is_kit and { s = sound[steps + 1] } or { s = sound, note = steps }
      -- The Sampler raises its gain to the fourth power.
      event.gain = (message.velocity / HIGHEST) ^ 0.25
      if event.s then
         sampler:play(event)
      end
   end
end

local PLAYERS = { Notes = play_notes, Pads = play_pads, Sampler = play_sampler }

---@param module Module
---@param options MidiNoteOptions
---@return fun(message: MidiMessage)
function targets.notes(module, options)
   local player = host.is_module(module) and PLAYERS[module.type]
   if not player then
      error("notes needs a Notes, Pads or Sampler module", 0)
   end
   return player(module, options)
end

---@param module Module
---@param name string
---@return ParamInfo
local function find_param(module, name)
   if not host.is_module(module) or type(name) ~= "string" then
      error('map needs a module and a parameter, as in map(74, tone, "cutoff")', 0)
   end
   local params = catalogue.type_named[module.type].params
   for _, param in ipairs(params) do
      if param.name == name and not IMMOVABLE_KINDS[param.kind] then
         return param
      end
   end
   error(("map: %s has no parameter '%s' that a controller can move%s"):format(module.type, name,
      host.suggest(name, catalogue.names_of(params))), 0)
end

---@param param ParamInfo
---@param options MidiMapOptions
---@return fun(position: number): ParamValue From a position between 0 and 1.
local function scale_for(param, options)
   if param.kind == "switch" then
      return function(position)
         return position > 0.5
      end
   elseif param.kind == "choice" then
      return function(position)
         return param.choices[math.min(1 + math.floor(position * #param.choices), #param.choices)]
      end
   end
   local from, to = options.from or param.min, options.to or param.max
   local low, high = math.min(from, to), math.max(from, to)
   if low < param.min or high > param.max then
      error(("map: %s goes from %g to %g"):format(param.name, param.min, param.max), 0)
   elseif options.exponential and low <= 0 then
      error("map: an exponential range must lie above 0", 0)
   end
   return function(position)
      local value = options.exponential and from * (to / from) ^ position
         or from + (to - from) * position
      value = math.min(math.max(value, low), high)
      return param.kind == "integer" and math.floor(value + 0.5) or value
   end
end

---@param controller integer
---@param module Module
---@param name string
---@param options MidiMapOptions
---@return fun(message: MidiMessage)
function targets.parameter(controller, module, name, options)
   if math.type(controller) ~= "integer" or controller < 0 or controller > HIGHEST then
      error("map: the controller must be a whole number from 0 to 127", 0)
   end
   local scale = scale_for(find_param(module, name), options)
   return function(message)
      if message.controller == controller then
         module[name] = scale(message.value / HIGHEST)
      end
   end
end

return targets
