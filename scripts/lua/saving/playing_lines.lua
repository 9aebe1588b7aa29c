-- What plays the rack, as lines of a patch: patterns, mutes, named loops and routes.
local host = require("host")
local names = require("saving.names")
local parameters = require("pattern.playing.parameters")
local players = require("pattern.playing.players")
local slots = require("pattern.playing.slots")
local spell = require("tools.spell")
local writers = require("saving.writer")

local playing_lines = {}

---@param writer Writer
---@param callee string
---@param ... any Those at the end that are nil are left out.
---@return string
local function call(writer, callee, ...)
   local given, texts = table.pack(...), {}
   while given.n > 0 and given[given.n] == nil do
      given.n = given.n - 1
   end
   for i = 1, given.n do
      texts[i] = writer:value(given[i])
   end
   return ("%s(%s)"):format(callee, table.concat(texts, ", "))
end

---@param lines string[]
---@param writer Writer
---@param implied Module? The Sampler that needs no naming.
local function add_slots(lines, writer, implied)
   for _, slot in ipairs(slots) do
      for _, player in ipairs(players.all()) do
         local module = player.target.module
         if player.slot == slot and (not module or host.alive(module)) then
            local destination = module ~= implied and module or player.destination
            table.insert(lines, call(writer, writer:builtin("d" .. slot.number), player.given,
               destination))
         end
      end
   end
   for _, switch in ipairs({ { "mute", "muted" }, { "solo", "soloed" } }) do
      local numbers = {}
      for _, slot in ipairs(slots) do
         numbers[#numbers + 1] = slot[switch[2]] and slot.number or nil
      end
      if #numbers > 0 then
         table.insert(lines, call(writer, writer:builtin(switch[1]), table.unpack(numbers)))
      end
   end
end

---@param writer Writer
---@param implied Module?
---@return string[]
function playing_lines.patterns(writer, implied)
   local lines = {}
   add_slots(lines, writer, implied)
   for _, player in ipairs(parameters.all()) do
      local module, parameter = player.target.module, player.target.parameter
      if host.alive(module) then
         local key = spell.is_identifier(parameter) and "." .. parameter
            or ("[%s]"):format(spell.value(parameter))
         table.insert(lines, names.of_module(module) .. key .. " = " .. writer:value(player.given))
      end
   end
   return lines
end

---@param writer Writer
---@return string[]
function playing_lines.loops(writer)
   local lines = {}
   for _, loop in ipairs(package.loaded.loops and package.loaded.loops.all() or {}) do
      if loop.failed then
         writer:lose(("the loop '%s', which has failed"):format(loop.name))
      else
         local line = call(writer, writer:builtin("clock") .. ".loop", loop.name, loop.body)
         lines[#lines + 1] = not line:find(", nil%)$") and line or nil
      end
   end
   return lines
end

---@param writer Writer
---@param route ListedRoute
---@return string
local function route_line(writer, route)
   local method = writer:value(route.input) .. ":" .. route.kind
   local options = next(route.options) and route.options or nil
   if route.kind == "notes" then
      return call(writer, method, route.module, options)
   elseif route.kind == "map" then
      return call(writer, method, route.controller, route.module, route.parameter, options)
   end
   return call(writer, method, route.type, route.handler, options)
end

---@param writer Writer
---@return string[]
function playing_lines.routes(writer)
   local lines, midi, dirt = {}, package.loaded["midi.input"], package.loaded.dirt
   for i, route in ipairs(midi and midi.routes() or {}) do
      lines[i] = route_line(writer, route)
   end
   if dirt and dirt.options() then
      table.insert(lines, call(writer, writer:builtin("dirt"), dirt.options()))
   end
   return lines
end

---For reading, with each function as its place.
---@return string[]
function playing_lines.brief()
   local writer, lines = writers.new(true), {}
   for _, part in ipairs({ "patterns", "loops", "routes" }) do
      local more = playing_lines[part](writer, names.implied_sampler())
      table.move(more, 1, #more, #lines + 1, lines)
   end
   return lines
end

return playing_lines
