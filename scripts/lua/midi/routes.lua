-- Checks :notes and :map, and works them out into what the audio thread needs to play them.
local host = require("host")

local routes = {}

local HIGHEST = 127
local IMMOVABLE_KINDS = { text = true, texts = true, numbers = true }
local FIRST_KIT_NOTE, WIDEST_BEND = 36, 96

---@class PlayedRoute
---@field module Module
---@field channel integer?
---
---@field root number? Of notes.
---@field bend number? The range in semitones.
---@field sounds table<integer, string>? By key.
---@field is_kit boolean?
---
---@field controller integer? Of a map.
---@field parameter string?
---@field values table<integer, ParamValue>? By the controller's value.
---@field numbers table<integer, number>? The same, as the engine counts them.

---@param module Module
---@param options MidiNoteOptions
---@return table<integer, string>
local function sounds_by_key(module, options)
   if not options.s then
      local hint = 'as in { s = "bd" }, or a list of them'
      error(("notes: a %s needs a sound, %s"):format(module.type, hint), 0)
   end
   local sounds = {}
   for key = 0, HIGHEST do
      local sound = options.s
      if type(sound) == "table" then
         sound = sound[key - (options.root or FIRST_KIT_NOTE) + 1]
      end
      if sound and type(sound) ~= "string" and type(sound) ~= "number" then
         error(("notes: a kit is a list of sounds' names, not of %ss"):format(type(sound)), 0)
      end
      sounds[key] = sound and tostring(sound) or nil
   end
   return sounds
end

---@param module Module
---@param options MidiNoteOptions
---@return PlayedRoute
function routes.notes(module, options)
   local takes_notes, needs_sounds = host.keyboard_of(module)
   if not takes_notes then
      error("notes needs a Notes, Pads or Sampler module", 0)
   elseif options.bend and not (options.bend >= 0 and options.bend <= WIDEST_BEND) then
      error(("notes: bend goes from 0 to %d semitones"):format(WIDEST_BEND), 0)
   end
   return {
      module = module,
      channel = options.channel,
      root = options.root,
      sounds = needs_sounds and sounds_by_key(module, options) or nil,
      is_kit = type(options.s) == "table",
   }
end

---@param module Module
---@param name string
---@return ParamInfo
local function find_param(module, name)
   if not host.is_module(module) or type(name) ~= "string" then
      error('map needs a module and a parameter, as in map(74, tone, "cutoff")', 0)
   end
   local params = host.type_of(module).params
   for _, param in ipairs(params) do
      if param.name == name and not IMMOVABLE_KINDS[param.kind] then
         return param
      end
   end
   local names = require("tools.catalogue").names_of(params)
   error(("map: %s has no parameter '%s' that a controller can move%s"):format(module.type, name,
      host.suggest(name, names)), 0)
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

---@param param ParamInfo
---@param value ParamValue
---@return number
local function number_of(param, value)
   for index, choice in ipairs(param.choices) do
      if choice == value then
         return index - 1
      end
   end
   return tonumber(value) or (value and 1 or 0)
end

---@param controller integer
---@param module Module
---@param name string
---@param options MidiMapOptions
---@return PlayedRoute
function routes.map(controller, module, name, options)
   if math.type(controller) ~= "integer" or controller < 0 or controller > HIGHEST then
      error("map: the controller must be a whole number from 0 to 127", 0)
   end
   local param = find_param(module, name)
   local scale = scale_for(param, options)
   local values, numbers = {}, {}
   for position = 0, HIGHEST do
      values[position] = scale(position / HIGHEST)
      numbers[position] = number_of(param, values[position])
      local is_finite = math.abs(numbers[position]) < math.huge
      if not is_finite then
         error(("map: %s needs a finite range, given by from and to"):format(name), 0)
      end
   end
   return {
      module = module,
      channel = options.channel,
      controller = controller,
      parameter = name,
      values = values,
      numbers = numbers,
   }
end

return routes
