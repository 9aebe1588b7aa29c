-- Values, modules and the graph as the prompt shows them.
local host = require("host")
local spell = require("tools.spell")

local show = {}

local DEEPEST_TABLE = 3
local LONGEST_TABLE = 40

---A port is named unless it is the module's first.
---@param module Module
---@param port string
---@param ports PortInfo[]
---@return string
local function show_end(module, port, ports)
   return ports[1] and ports[1].name == port and module.name or module.name .. "." .. port
end

---@param cable Cable
---@return string
local function show_cable(cable)
   local from = show_end(cable.from, cable.output, host.type_of(cable.from).outputs)
   local to = show_end(cable.to, cable.inlet, host.type_of(cable.to).inputs)
   local notes = {}
   notes[#notes + 1] = cable.amount ~= 1 and "amount " .. spell.value(cable.amount) or nil
   notes[#notes + 1] = cable.channels > 1 and cable.channels .. " channels" or nil
   notes[#notes + 1] = cable.feedback and "feedback" or nil
   local suffix = #notes > 0 and " (" .. table.concat(notes, ", ") .. ")" or ""
   return from .. " -> " .. to .. suffix
end

---@param module Module
---@return string
function show.module(module)
   local heading = module.name .. ": " .. module.type
   if not host.alive(module) then
      return heading .. " (removed)"
   end
   local lines = { heading }
   for _, param in ipairs(host.type_of(module).params) do
      local value = module[param.name]
      if value ~= nil and (value or param.name ~= "bypass") then
         table.insert(lines, "  " .. spell.field(param.name, value))
      end
   end
   for _, cable in ipairs(host.cables()) do
      if cable.from == module or cable.to == module then
         table.insert(lines, "  " .. show_cable(cable))
      end
   end
   return table.concat(lines, "\n")
end

function show.print_graph()
   local lines = {}
   for _, module in ipairs(host.modules()) do
      table.insert(lines, module.name .. ": " .. module.type)
   end
   for _, cable in ipairs(host.cables()) do
      table.insert(lines, show_cable(cable))
   end
   local playing = require("saving.playing_lines").brief()
   host.print(table.concat(table.move(playing, 1, #playing, #lines + 1, lines), "\n"))
end

---@param value any
---@param depth integer
---@return string
local function show_value(value, depth)
   if depth > 0 and host.is_module(value) then
      return value.name
   elseif depth > 0 and type(value) == "string" then
      return spell.value(value)
   elseif type(value) ~= "table" or debug.getmetatable(value) then
      return tostring(value)
   elseif depth == DEEPEST_TABLE then
      return "{ ... }"
   end
   local parts = {}
   for key, entry in host.api.pairs(value) do
      if #parts == LONGEST_TABLE then
         table.insert(parts, "...")
         break
      end
      local label = key == #parts + 1 and "" or tostring(key) .. " = "
      table.insert(parts, label .. show_value(entry, depth + 1))
   end
   return #parts == 0 and "{}" or "{ " .. table.concat(parts, ", ") .. " }"
end

---@param ... any
---@return string
function show.values(...)
   local parts = table.pack(...)
   for i = 1, parts.n do
      parts[i] = show_value(parts[i], 0)
   end
   return table.concat(parts, "\t")
end

return show
