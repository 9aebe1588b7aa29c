-- The graph in Graphviz's DOT language. Names are the user's, and must stay text.
local host = require("host")
local spell = require("tools.spell")

local dot = {}

---@param character string
---@return string
local function spell_byte(character)
   return ("\\x%02x"):format(character:byte())
end

---For inside quotes. Bytes that Graphviz cannot show are spelled out.
---@param text string
---@return string
local function escape(text)
   local shown = text:gsub("[\0-\31\127]", spell_byte)
   if not utf8.len(shown) then
      shown = shown:gsub("[\128-\255]", spell_byte)
   end
   return (shown:gsub('[\\"]', "\\%0"))
end

---For inside a record's label, where more characters have a meaning.
---@param text string
---@return string
local function escape_label(text)
   return (escape(text):gsub("[{}|<>]", "\\%0"):gsub("&", "&amp;"))
end

---@param candidates { name: string }[]
---@param used table<string, boolean>
---@param side string
---@return string?
local function port_column(candidates, used, side)
   local fields = {}
   for _, port in ipairs(candidates) do
      local key = side .. "_" .. port.name
      fields[#fields + 1] = used[key] and ("<%s> %s"):format(key, port.name) or nil
   end
   return #fields > 0 and "{" .. table.concat(fields, "|") .. "}" or nil
end

---@param module Module
---@param used table<string, boolean> The ports that have a cable.
---@return string
local function node_line(module, used)
   local info = host.type_of(module)
   local inlets = table.move(info.inputs, 1, #info.inputs, 1, {})
   table.move(info.params, 1, #info.params, #inlets + 1, inlets)
   local columns = { port_column(inlets, used, "in") }
   columns[#columns + 1] = escape_label(module.name) .. "\\n" .. module.type
   columns[#columns + 1] = port_column(info.outputs, used, "out")
   return ('  "%s" [label="{%s}"];'):format(escape(module.name), table.concat(columns, "|"))
end

---@param cable Cable
---@return string
local function edge_line(cable)
   local labels, attributes = {}, {}
   labels[#labels + 1] = cable.amount ~= 1 and "× " .. spell.value(cable.amount) or nil
   if cable.feedback then
      table.insert(labels, "feedback")
      table.insert(attributes, "style=dashed, color=firebrick, constraint=false")
   end
   if #labels > 0 then
      table.insert(attributes, ('label="%s"'):format(table.concat(labels, ", ")))
   end
   attributes[#attributes + 1] = cable.channels > 1 and "penwidth=2" or nil
   return ('  "%s":out_%s -> "%s":in_%s%s;'):format(escape(cable.from.name), cable.output,
      escape(cable.to.name), cable.inlet,
      #attributes > 0 and " [" .. table.concat(attributes, ", ") .. "]" or "")
end

---@return string
function dot.text()
   local modules, cables, used = host.modules(), host.cables(), {}
   for _, module in ipairs(modules) do
      used[module.name] = {}
   end
   for _, cable in ipairs(cables) do
      used[cable.from.name]["out_" .. cable.output] = true
      used[cable.to.name]["in_" .. cable.inlet] = true
   end
   local lines = {
      "digraph patch {",
      "  rankdir=LR;",
      '  node [shape=Mrecord, style=filled, fillcolor="#f4f1ea", fontname=sans, fontsize=11];',
      "  edge [fontname=sans, fontsize=10, arrowsize=0.7];",
   }
   for _, module in ipairs(modules) do
      table.insert(lines, node_line(module, used[module.name]))
   end
   for _, cable in ipairs(cables) do
      table.insert(lines, edge_line(cable))
   end
   table.insert(lines, "}")
   return table.concat(lines, "\n")
end

return dot
