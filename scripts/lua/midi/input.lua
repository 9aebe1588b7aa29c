-- A MIDI input and its routes. The port stays open for the whole session, so a reload loses no
-- message; routes belong to whoever made them, like callbacks.
local clock = require("midi.clock")
local host = require("host")
local message_format = require("midi.message")
local targets = require("midi.targets")

local midi = {}

local KEY_COUNT, LARGEST_BYTE = 128, 255

---@class Route
---@field handler fun(message: MidiMessage)
---@field origin "patch"|"prompt"
---@field channel integer?
---@field type string?
---@field module Module?
---@field key string? A new route replaces one with the same key and module.
---@field plays_notes boolean?
---@field kind "notes"|"map"|"on"|"sync"
---@field controller integer?
---@field parameter string?
---@field options table?

---@class OpenMidiInput: MidiInput
---@field routes Route[]
---@field releases table<integer, MidiMessage> The note_off of each key that is held.
---@field follower ClockFollower
---@field is_open boolean
local Input = {}
Input.__index = Input

---@type table<string, OpenMidiInput>
local inputs = {}

---@param route Route
---@param message MidiMessage
---@return boolean
local function wants(route, message)
   return (not route.type or route.type == message.type)
      and (not route.channel or route.channel == message.channel)
end

---@param route Route
---@param old Route
---@return boolean
local function replaces(route, old)
   return route.key ~= nil and old.key == route.key and old.module == route.module
end

---Ends the notes of a route that has gone, unless another has taken its place to hear them end.
---@param input OpenMidiInput
---@param gone Route
local function let_go(input, gone)
   for _, route in ipairs(input.routes) do
      if replaces(route, gone) then
         return
      end
   end
   if host.alive(gone.module) then
      gone.handler(targets.PEDAL_UP)
      for _, release in host.api.pairs(input.releases) do
         if wants(gone, release) then
            gone.handler(release)
         end
      end
   end
end

---@param input OpenMidiInput
---@param keeps fun(route: Route): boolean
---@param added Route?
local function change_routes(input, keeps, added)
   local before, after = input.routes, {}
   for _, route in ipairs(before) do
      if keeps(route) then
         after[#after + 1] = route
      elseif route.plays_notes then
         host.spawn(function()
            let_go(input, route)
         end, "prompt")
      end
   end
   after[#after + 1] = added
   input.routes = after
   host.on_undo(function()
      input.routes = before
   end)
end

host.on_reload(function()
   for _, input in next, inputs do
      change_routes(input, function(route)
         return route.origin == "prompt"
      end)
   end
end)

---@param input OpenMidiInput
local function drop_replaced(input)
   local routes = input.routes
   change_routes(input, function(route)
      for i = #routes, 1, -1 do
         if replaces(routes[i], route) then
            return routes[i] == route
         end
      end
      return true
   end)
end

---@param input OpenMidiInput
---@param route Route
local function add_route(input, route)
   route.origin = host.origin()
   change_routes(input, function(old)
      return not replaces(route, old)
   end, route)
   if route.module then
      -- A module that a reload makes again equals the old one only once the edit is over.
      host.spawn(function()
         drop_replaced(input)
      end, route.origin)
   end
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
   options = check_options("notes", options, { root = "number", s = "string or table" })
   add_route(self, {
      handler = targets.notes(module, options),
      module = module,
      channel = options.channel,
      key = "notes " .. tostring(options.channel),
      plays_notes = true,
      kind = "notes",
      options = options,
   })
end

---@param controller integer
---@param module Module
---@param name string
---@param options MidiMapOptions?
function Input:map(controller, module, name, options)
   local types = { from = "number", to = "number", exponential = "boolean" }
   options = check_options("map", options, types)
   local handler = targets.parameter(controller, module, name, options)
   add_route(self, {
      handler = handler,
      module = module,
      channel = options.channel,
      key = "map " .. name,
      kind = "map",
      controller = controller,
      parameter = name,
      options = options,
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
   add_route(self, {
      handler = handler,
      type = only,
      channel = options.channel,
      kind = "on",
      options = options,
   })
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

---@param input OpenMidiInput
---@param message MidiMessage?
local function track_keys(input, message)
   if message and (message.type == "note_on" or message.type == "note_off") then
      local release =
         { type = "note_off", channel = message.channel, note = message.note, velocity = 0 }
      local key = message.channel * KEY_COUNT + message.note
      input.releases[key] = message.type == "note_on" and release or nil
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

---Each route runs as an edit of its own, so one that fails leaves the others alone.
---@param status integer
---@param first integer?
---@param second integer?
function Input:feed(status, first, second)
   status, first, second = check_byte(status), check_byte(first or 0), check_byte(second or 0)
   track_keys(self, message_format.decode(status, first, second))
   for _, route in ipairs(self.routes) do
      local message = message_format.decode(status, first, second)
      if message and wants(route, message) then
         host.spawn(function()
            if not route.module or host.alive(route.module) then
               route.handler(message)
            end
         end, route.origin)
      end
   end
end

---@param name string?
---@return MidiInput
function midi.open(name)
   if name ~= nil and type(name) ~= "string" then
      error("midi.open takes part of a port's name, or nothing", 0)
   end
   local input = inputs[name or ""]
      or setmetatable({ routes = {}, releases = {}, follower = clock.follower() }, Input)
   inputs[name or ""] = input
   if not input.is_open then
      local problem
      input.is_open, problem = host.listen_to_midi(name, function(...)
         input:feed(...)
      end)
      if not input.is_open then
         host.warn(problem)
      end
   end
   return input
end

---@class ListedRoute
---@field port string? As given to midi.open.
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
   for port, input in host.api.pairs(inputs) do
      for _, route in ipairs(input.routes) do
         if not route.module or host.alive(route.module) then
            listed[#listed + 1] = {
               port = port ~= "" and port or nil,
               kind = route.kind,
               origin = route.origin,
               options = route.options or {},
               module = route.module,
               controller = route.controller,
               parameter = route.parameter,
               type = route.kind == "on" and (route.type or "any") or nil,
               handler = route.kind == "on" and route.handler or nil,
            }
         end
      end
   end
   return listed
end

return midi
