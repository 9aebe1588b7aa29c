-- The transport, the modules and the cables, as lines of a patch.
local host = require("host")
local names = require("saving.names")
local spell = require("tools.spell")

local rack_lines = {}

local WIDTH = 100

local transport = host.api.transport

---Relative paths start at the patch, so in a patch saved elsewhere they become absolute.
---@param param ParamInfo
---@param value ParamValue?
---@param moved boolean
---@return ParamValue?
local function relocate(param, value, moved)
   if not moved or not value or (param.kind ~= "text" and param.kind ~= "texts") then
      return value
   elseif type(value) == "string" then
      return host.real_path(value) or value
   end
   local paths = {}
   for i, path in ipairs(value) do
      paths[i] = host.real_path(path) or path
   end
   return paths
end

---@param module Module
---@param draft Draft
---@return string
local function constructor(module, draft)
   local fields = { not names.is_global(module) and spell.field("name", module.name) or nil }
   for _, param in ipairs(host.type_of(module).params) do
      local value = module[param.name]
      if module.type == "Recorder" and param.name == "file" and value and host.real_path(value) then
         -- The patch would not load, since a take replaces no file.
         draft.writer:lose(("%s's take, %s"):format(module.name, value))
      elseif value ~= param.initial then
         table.insert(fields, spell.field(param.name, relocate(param, value, draft.moved)))
      end
   end
   local start = names.of_module(module) .. " = " .. module.type
   if #fields == 0 then
      return start .. "{}"
   end
   local line = start .. "{ " .. table.concat(fields, ", ") .. " }"
   return #line <= WIDTH and line or start .. "{\n   " .. table.concat(fields, ",\n   ") .. ",\n}"
end

---@param module Module
---@param setting Setting
---@param moved boolean
---@return string
function rack_lines.call(module, setting, moved)
   local method = host.type_of(module).methods[setting.method]
   local arguments, options = {}, {}
   for i, arg in ipairs(method.args) do
      local value = relocate(arg, setting[i], moved)
      if i <= #method.args - method.options then
         table.insert(arguments, spell.value(value))
      elseif value ~= arg.initial then
         table.insert(options, spell.field(arg.name, value))
      end
   end
   if #options > 0 then
      table.insert(arguments, "{ " .. table.concat(options, ", ") .. " }")
   end
   local call = ("%s:%s(%s)"):format(names.of_module(module), method.name,
      table.concat(arguments, ", "))
   return setting.refused and "-- Out of range as the module stands: " .. call or call
end

---@param module Module
---@param port string
---@param ports PortInfo[]
---@return string
local function cable_end(module, port, ports)
   local is_first = ports[1] and ports[1].name == port
   return is_first and names.of_module(module) or names.of_port(module, port)
end

---@param cable Cable
---@return string
local function connect_call(cable)
   local from = cable_end(cable.from, cable.output, host.type_of(cable.from).outputs)
   local to = cable_end(cable.to, cable.inlet, host.type_of(cable.to).inputs)
   local amount = cable.amount == 1 and "" or ", { " .. spell.field("amount", cable.amount) .. " }"
   return ("connect(%s, %s%s)"):format(from, to, amount)
end

---@return string[]
function rack_lines.surroundings()
   local lines = { "transport.bpm = " .. spell.value(transport.bpm) }
   local from, to = host.transport_loop()
   if from then
      table.insert(lines, ("transport:loop(%s, %s)"):format(spell.value(from), spell.value(to)))
   end
   if transport.quantize > 0 then
      table.insert(lines, "transport." .. spell.field("quantize", transport.quantize))
   end
   lines[#lines + 1] = not transport.playing and "transport:pause()" or nil
   for _, folder in ipairs(host.sample_folders) do
      table.insert(lines, ("samples(%s)"):format(spell.value(folder)))
   end
   return lines
end

---@param draft Draft
---@return string[]
function rack_lines.modules(draft)
   local lines, needs_table = {}, false
   for _, module in ipairs(draft.modules) do
      needs_table = needs_table or not names.is_global(module)
      if module ~= host.api.out then
         table.insert(lines, constructor(module, draft))
      else
         for _, param in ipairs(host.type_of(module).params) do
            if module[param.name] ~= param.initial then
               table.insert(lines, "out." .. spell.field(param.name, module[param.name]))
            end
         end
      end
      for _, setting in ipairs(host.settings(module)) do
         table.insert(lines, rack_lines.call(module, setting, draft.moved))
      end
   end
   if needs_table then
      table.insert(lines, 1, ("local %s = {}"):format(names.OTHERS))
   end
   return lines
end

---The last cable of a loop is the one that is a block late, so feedback goes last.
---@param draft Draft
---@return string[]
function rack_lines.cables(draft)
   local lines, feedback = {}, {}
   for _, cable in ipairs(host.cables()) do
      if cable.from ~= draft.implied then
         table.insert(cable.feedback and feedback or lines, connect_call(cable))
      end
   end
   return table.move(feedback, 1, #feedback, #lines + 1, lines)
end

return rack_lines
