-- The pattern library's declarations, as definitions for LuaLS. Help reads them from those too.
local library = require("pattern.library")

local pattern_definitions = {}

local PREAMBLE = [[
---@class Pattern
local Pattern = {}

-- A method as a global: it takes its pattern last, or else gives a function that waits for one.
---@type fun(...: any): any
local curried = function() end

---@type fun(values: Values): Pattern
local control = function() end
]]

local SECOND_FORMS = {
   curried = "NAME = curried",
   control = "NAME = control",
   joining = "Pattern.NAME = NAME",
}

---@param declaration Declaration
---@return { name: string, optional: boolean, type: string }[]? Nil for a plain value.
function pattern_definitions.parameters(declaration)
   local list = declaration.signature:match("%((.*)%)$")
   if not list then
      return nil
   end
   local function hide_commas(bracket)
      return (bracket:gsub(",", ";"))
   end
   local parameters = {}
   for text in list:gsub("%b()", hide_commas):gsub("%b[]", hide_commas):gmatch("[^,]+") do
      local name, mark, type_name = text:gsub(";", ","):match("^ ?([%w_.]+)(%??):? ?(.*)")
      local argument = (declaration.arguments or {})[#parameters + 1] or {}
      table.insert(parameters, {
         name = name,
         optional = mark == "?" or argument.default ~= nil,
         type = type_name ~= "" and type_name or argument.type or "Values",
      })
   end
   return parameters
end

---@param lines string[]
---@param declaration Declaration
local function add_definition(lines, declaration)
   local function add(format, ...)
      table.insert(lines, format:format(...))
   end
   local name, form = declaration.name, declaration.form
   local parameters, names = pattern_definitions.parameters(declaration), {}
   add("---%s", declaration.doc)
   if not parameters then
      return add("---@type %s\n%s = {}\n", declaration.result, name)
   end
   for i, parameter in ipairs(parameters) do
      names[i] = parameter.name
      add("---@param %s%s %s", parameter.name, parameter.optional and "?" or "", parameter.type)
   end
   if declaration.result then
      add("---@return %s", declaration.result)
   end
   local owner = (form == "global" or form == "joining") and "" or "Pattern:"
   add("function %s%s(%s) end", owner, name, table.concat(names, ", "))
   add("%s", SECOND_FORMS[form] and SECOND_FORMS[form]:gsub("NAME", name) .. "\n" or "")
end

---@return string
function pattern_definitions.source()
   local lines = { PREAMBLE }
   for _, declaration in ipairs(library.declarations) do
      add_definition(lines, declaration)
   end
   return table.concat(lines, "\n") .. "\n"
end

return pattern_definitions
