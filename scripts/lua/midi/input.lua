-- A MIDI input and its routes. The port stays open for the whole session, so a reload loses no
-- message; routes belong to whoever made them, like callbacks. Notes and mapped controllers are
-- played on the audio thread, which gets a copy of their routes after each edit.
local clock = require("midi.clock")
local host = require("host")
local message_format = require("midi.message")
local routes = require("midi.routes")

local midi = {}

local LARGEST_BYTE, USUAL_BEND, MOST_INPUTS = 255, 2, 48

---@class Route
---@field kind "notes"|"map"|"on"|"sync"
---@field origin "patch"|"prompt"
---@field options table?
---@field handler fun(message: MidiMessage)? Lua's share, for the messages that it wants.
---@field channel integer?
---@field type string?
---@field played PlayedRoute? The audio thread's share.
---@field module Module?
---@field key string? A new route replaces one with the same key and module.

---@class OpenMidiInput: MidiInput
---@field routes Route[] Never changed in place.
---@field published Route[]? What the audio thread has.
---@field follower ClockFollower
local Input = {}
Input.__index = Input

---@type table<string, OpenMidiInput>
local inputs = {}
local input_count = 0

---Kept where no patch can reach them.
---@type table<OpenMidiInput, lightuserdata>
local handles = {}

---@param route Route
---@param old Route
---@return boolean
local function replaces(route, old)
   return route.key ~= nil and old.key == route.key and old.module == route.module
end

---@param list Route[]
---@return Route[]
local function without_replaced(list)
   local kept = {}
   for i, route in ipairs(list) do
      local is_replaced = false
      for later = i + 1, #list do
         is_replaced = is_replaced or replaces(list[later], route)
      end
      kept[#kept + 1] = not is_replaced and route or nil
   end
   return kept
end

---A patch that handles pitch bend itself is not bent a second time, unless it asks to be.
---@param input OpenMidiInput
---@param notes Route
---@return number
local function bend_range(input, notes)
   for _, route in ipairs(input.routes) do
      local overlaps = not (route.channel and notes.channel) or route.channel == notes.channel
      if route.type == "pitch_bend" and overlaps then
         return notes.options.bend or 0
      end
   end
   return notes.options.bend or USUAL_BEND
end

---@param input OpenMidiInput
local function publish(input)
   if input.published == input.routes then
      return
   end
   input.routes = without_replaced(input.routes)
   input.published = input.routes
   local played = {}
   for _, route in ipairs(input.routes) do
      played[#played + 1] = route.played
      if route.kind == "notes" then
         route.played.bend = bend_range(input, route)
      end
   end
   host.route_midi(handles[input], played)
end

---Only then does a module that a reload makes again equal the old one. If the edit fails, the
---action never runs.
---@param action function
---@param ... any
local function after_edit(action, ...)
   local arguments = { ... }
   host.spawn(function()
      action(table.unpack(arguments))
   end, "prompt")
end

---@param input OpenMidiInput
---@param after Route[]
local function set_routes(input, after)
   local before = input.routes
   input.routes = after
   after_edit(publish, input)
   host.on_undo(function()
      set_routes(input, before)
   end)
end

---@param input OpenMidiInput
---@param keeps fun(route: Route): boolean
---@param added Route?
local function change_routes(input, keeps, added)
   local after = {}
   for _, route in ipairs(input.routes) do
      after[#after + 1] = keeps(route) and route or nil
   end
   after[#after + 1] = added
   set_routes(input, after)
end

host.on_reload(function()
   for _, input in host.api.pairs(inputs) do
      change_routes(input, function(route)
         return route.origin == "prompt"
      end)
   end
end)

---@param input OpenMidiInput
---@param route Route
local function add_route(input, route)
   route.origin = host.origin()
   route.channel = route.options and route.options.channel
   change_routes(input, function(old)
      return not replaces(route, old)
   end, route)
end

---@param caller string
---@param options table?
---@param types table<string, string> The options that there are, but for the channel.
---@return table
local function check_options(caller, options, types)
   types.channel = "number"
   if options ~= nil and type(options) ~= "table" then
      error(caller .. ": options go in a table", 0)
   end
   local names = {}
   for name in next, types do
      table.insert(names, name)
   end
   for name, value in next, options or {} do
      if not types[name] then
         local hint = host.suggest(tostring(name), names)
         error(("%s has no option '%s'%s"):format(caller, name, hint), 0)
      elseif not types[name]:find(type(value), 1, true) then
         error(("%s: %s must be a %s"):format(caller, name, types[name]), 0)
      elseif name == "channel" and not (value >= 1 and value <= 16 and value % 1 == 0) then
         error(caller .. ": the channel must be a whole number from 1 to 16", 0)
      end
   end
   return options or {}
end

---@param module Module
---@param options MidiNoteOptions?
function Input:notes(module, options)
   local types = { root = "number", s = "string or table", bend = "number" }
   options = check_options("notes", options, types)
   add_route(self, {
      kind = "notes",
      options = options,
      played = routes.notes(module, options),
      module = module,
      key = "notes " .. tostring(options.channel),
   })
end

---@param controller integer
---@param module Module
---@param name string
---@param options MidiMapOptions?
function Input:map(controller, module, name, options)
   local types = { from = "number", to = "number", exponential = "boolean" }
   options = check_options("map", options, types)
   local played = routes.map(controller, module, name, options)
   local function follow(message)
      if message.controller == controller and host.alive(module) then
         host.follow(module, name, played.values[message.value])
      end
   end
   add_route(self, {
      kind = "map",
      options = options,
      handler = follow,
      type = "control",
      played = played,
      module = module,
      key = "map " .. name,
   })
end

---@param message_type string
---@param handler fun(message: MidiMessage)
---@param options { channel: integer }?
function Input:on(message_type, handler, options)
   options = check_options("on", options, {})
   local known = message_type == "any"
   for _, name in ipairs(message_format.TYPES) do
      known = known or name == message_type
   end
   if not known then
      local hint = host.suggest(tostring(message_type), message_format.TYPES)
      error(("on: there is no MIDI message '%s'%s"):format(message_type, hint), 0)
   elseif type(handler) ~= "function" then
      error("on needs a function to run", 0)
   end
   local only = message_type ~= "any" and message_type or nil
   add_route(self, { kind = "on", options = options, handler = handler, type = only })
end

function Input:sync()
   local function hear(message)
      self.follower:hear(message)
   end
   add_route(self, { handler = hear, key = "sync", kind = "sync" })
end

function Input:clear()
   change_routes(self, function()
      return false
   end)
end

---@param route Route
---@param message MidiMessage
---@return boolean
local function wants(route, message)
   return route.handler ~= nil
      and (not route.type or route.type == message.type)
      and (not route.channel or route.channel == message.channel)
end

---Each handler runs as an edit of its own, so one that fails leaves the others alone.
---@param input OpenMidiInput
---@param ... integer The three bytes.
local function run_handlers(input, ...)
   for _, route in ipairs(input.routes) do
      local message = route.handler and message_format.decode(...)
      if message and wants(route, message) then
         host.spawn(function()
            route.handler(message)
         end, route.origin)
      end
   end
end

---@param value any
---@return integer
local function check_byte(value)
   local byte = type(value) == "number" and math.tointeger(value)
   if not byte or byte < 0 or byte > LARGEST_BYTE then
      error(("feed takes whole numbers from 0 to 255, not %s"):format(tostring(value)), 0)
   end
   return byte
end

---@param status integer
---@param first integer?
---@param second integer?
function Input:feed(status, first, second)
   status, first, second = check_byte(status), check_byte(first or 0), check_byte(second or 0)
   after_edit(host.feed_midi, handles[self], status, first, second)
   run_handlers(self, status, first, second)
end

---@param name string?
---@return MidiInput
function midi.open(name)
   if name ~= nil and type(name) ~= "string" then
      error("midi.open takes part of a port's name, or nothing", 0)
   end
   local input = inputs[name or ""]
   if not input then
      if input_count == MOST_INPUTS then
         error(("midi.open: the limit is %d different names"):format(MOST_INPUTS), 0)
      end
      input = setmetatable({ routes = {}, follower = clock.follower() }, Input)
      handles[input] = host.open_midi(name, input_count, function(...)
         run_handlers(input, ...)
      end)
      inputs[name or ""], input_count = input, input_count + 1
   end
   return input
end

---Silences all that keys have begun, and lifts the pedals.
function midi.panic()
   for _, input in host.api.pairs(inputs) do
      after_edit(host.panic_midi, handles[input])
   end
end

---@param value any
---@return string? What midi.open was given for it, or ""; nil if it is no input.
function midi.name_of(value)
   for name, input in next, inputs do
      if rawequal(input, value) then
         return name
      end
   end
   return nil
end

---@class ListedRoute
---@field input MidiInput
---@field kind "notes"|"map"|"on"|"sync" The method that made it.
---@field origin "patch"|"prompt"
---@field options table As given.
---@field module Module? Of "notes" and "map".
---@field controller integer? Of "map".
---@field parameter string? Of "map".
---@field type string? Of "on".
---@field handler function? Of "on".

---The present routes, by port and then in the order that they were made.
---@return ListedRoute[]
function midi.routes()
   local listed = {}
   for _, input in host.api.pairs(inputs) do
      for _, route in ipairs(input.routes) do
         if not route.module or host.alive(route.module) then
            listed[#listed + 1] = {
               input = input,
               kind = route.kind,
               origin = route.origin,
               options = route.options or {},
               module = route.module,
               controller = route.played and route.played.controller,
               parameter = route.played and route.played.parameter,
               type = route.kind == "on" and (route.type or "any") or nil,
               handler = route.kind == "on" and route.handler or nil,
            }
         end
      end
   end
   return listed
end

return midi
