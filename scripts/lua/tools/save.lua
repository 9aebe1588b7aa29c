-- save(path): the running graph as a patch. It uses only the public Lua API, so it loads for as
-- long as any patch does.
local catalogue = require("tools.catalogue")
local host = require("host")
local spell = require("tools.spell")

local save = {}

local WIDTH = 100

-- The table for modules whose names cannot be globals.
local OTHERS = "modules"

-- A global of one of these names would break the saved patch itself.
local RESERVED = { [OTHERS] = true, connect = true, samples = true, transport = true, _ENV = true }

---@param module Module
---@return boolean
local function is_global(module)
   local name = module.name
   return spell.is_identifier(name) and not RESERVED[name] and not catalogue.type_named[name]
end

---@param module Module
---@return string
local function refer_to(module)
   return is_global(module) and module.name or ("%s[%s]"):format(OTHERS, spell.value(module.name))
end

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
---@param moved boolean
---@return string
local function constructor(module, moved)
   local fields = { not is_global(module) and spell.field("name", module.name) or nil }
   for _, param in ipairs(host.type_of(module).params) do
      local value = module[param.name]
      if value ~= param.initial then
         table.insert(fields, spell.field(param.name, relocate(param, value, moved)))
      end
   end
   local start = refer_to(module) .. " = " .. module.type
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
local function setting_call(module, setting, moved)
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
   local call = ("%s:%s(%s)"):format(refer_to(module), method.name, table.concat(arguments, ", "))
   return setting.refused and "-- Out of range as the module stands: " .. call or call
end

---@param module Module
---@param port string
---@param ports PortInfo[]
---@return string
local function cable_end(module, port, ports)
   if ports[1] and ports[1].name == port then
      return refer_to(module)
   end
   return ("%s:port(%s)"):format(refer_to(module), spell.value(port))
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
local function surroundings()
   local lines = { "transport.bpm = " .. spell.value(host.api.transport.bpm) }
   local from, to = host.transport_loop()
   if from then
      table.insert(lines, ("transport:loop(%s, %s)"):format(spell.value(from), spell.value(to)))
   end
   for _, folder in ipairs(host.sample_folders) do
      table.insert(lines, ("samples(%s)"):format(spell.value(folder)))
   end
   return lines
end

---@param moved boolean
---@return string[]
local function module_lines(moved)
   local lines, needs_table = {}, false
   for _, module in ipairs(host.modules()) do
      needs_table = needs_table or not is_global(module)
      if module ~= host.api.out then
         table.insert(lines, constructor(module, moved))
      else
         for _, param in ipairs(host.type_of(module).params) do
            if module[param.name] ~= param.initial then
               table.insert(lines, "out." .. spell.field(param.name, module[param.name]))
            end
         end
      end
      for _, setting in ipairs(host.settings(module)) do
         table.insert(lines, setting_call(module, setting, moved))
      end
   end
   if needs_table then
      table.insert(lines, 1, ("local %s = {}"):format(OTHERS))
   end
   return lines
end

---The last cable of a loop is the one that is a block late, so feedback goes last.
---@return string[]
local function cable_lines()
   local lines, feedback = {}, {}
   for _, cable in ipairs(host.cables()) do
      table.insert(cable.feedback and feedback or lines, connect_call(cable))
   end
   return table.move(feedback, 1, #feedback, #lines + 1, lines)
end

---@return string?
local function what_is_left_out()
   local callbacks, pattern_tasks = host.count_tasks()
   local parts = {}
   if callbacks > 0 then
      table.insert(parts, ("%d callback%s"):format(callbacks, callbacks == 1 and "" or "s"))
   end
   parts[#parts + 1] = pattern_tasks > 0 and "the patterns" or nil
   return #parts > 0 and table.concat(parts, " and ") or nil
end

---@param path string
function save.save(path)
   if type(path) ~= "string" then
      error('save needs a file name, as in save("take2.lua")', 0)
   end
   local moved = host.real_path(path:match("^(.*/)") or ".") ~= host.real_path(".")
   local paragraphs = {}
   for _, lines in ipairs({ surroundings(), module_lines(moved), cable_lines() }) do
      paragraphs[#paragraphs + 1] = #lines > 0 and table.concat(lines, "\n") .. "\n" or nil
   end
   local left_out = what_is_left_out()
   local note = left_out and "-- Not saved: " .. left_out .. ".\n" or ""
   local written = host.write_file(path, note .. table.concat(paragraphs, "\n"))
   host.say("saved " .. written .. (left_out and "; could not save " .. left_out or ""))
end

return save
