-- What there is to say about a module type, as tables of text. Help and the reference page each
-- lay it out their own way.
local spell = require("tools.spell")

local outline = {}

---@class Section
---@field title string
---@field [integer] { name: string, facts: string, doc: string }

---@param param ParamInfo
---@return string
local function param_facts(param)
   local facts = spell.range(param)
   if param.initial ~= nil then
      facts = ("%s (%s)"):format(facts, spell.value(param.initial))
   end
   return param.kind == "continuous" and facts .. ", input" or facts
end

---@param method MethodInfo
---@return string
function outline.method_facts(method)
   local facts = {}
   for i, arg in ipairs(method.args) do
      facts[i] = arg.name .. ": " .. spell.range(arg)
   end
   return table.concat(facts, "; ")
end

---@param port PortInfo
---@return string
local function port_facts(port)
   return port.is_position and "playhead" or ""
end

---@param readout ReadoutInfo
---@return string
local function readout_facts(readout)
   return readout.is_switch and "true or false" or readout.is_list and "a list"
      or readout.unit or ""
end

---@param info TypeInfo
---@return Section[]
function outline.of_type(info)
   local sections = {}
   local function add(title, entries, facts_of, name_of)
      local section = { title = title }
      for _, entry in ipairs(entries) do
         if entry.name ~= "bypass" then
            local name = name_of and name_of(entry) or entry.name
            table.insert(section, { name = name, facts = facts_of(entry), doc = entry.doc })
         end
      end
      sections[#sections + 1] = #section > 0 and section or nil
   end
   add("Parameter", info.params, param_facts)
   add("Input", info.inputs, port_facts)
   add("Output", info.outputs, port_facts)
   add("Method", info.methods, outline.method_facts, spell.signature)
   add("Readout", info.readouts, readout_facts)
   return sections
end

return outline
