-- The whole catalogue: as the manual's reference pages, and as LuaLS definitions for editors.
local catalogue = require("tools.catalogue")
local host = require("host")
local library = require("pattern.library")
local outline = require("tools.outline")
local pattern_definitions = require("tools.pattern_definitions")
local spell = require("tools.spell")

local reference = {}

local INTRODUCTION = [[
# Modules

`reelpatch help --as markdown` writes this page from the modules' descriptors.

A default stands in brackets after its range. A parameter marked *input* also takes cables, through
`m:port(name)`. Every module also has `name`, and `bypass`, which fades an effect to its input and
any other module to silence. [The Lua reference](lua.md) says how modules are made and wired.
]]

---@param text string
---@return string
local function cell(text)
   return (text:gsub("|", "\\|"))
end

---@param lines string[]
---@param info TypeInfo
local function add_type_page(lines, info)
   table.insert(lines, ("\n### %s\n\n%s"):format(info.name, info.doc))
   for _, section in ipairs(outline.of_type(info)) do
      table.insert(lines, ("\n| %s | | |\n|---|---|---|"):format(section.title))
      for _, row in ipairs(section) do
         local cells = { "`" .. row.name .. "`", cell(row.facts), cell(row.doc) }
         table.insert(lines, "| " .. table.concat(cells, " | ") .. " |")
      end
   end
end

---@type table<string, fun(): string> By the name of their file in docs/.
local pages = {}

function pages.modules()
   local lines = { INTRODUCTION, "| Family | Modules |", "|---|---|" }
   for _, family in ipairs(catalogue.families()) do
      local links = {}
      for i, info in ipairs(family) do
         links[i] = ("[%s](#%s)"):format(info.name, info.name:lower())
      end
      table.insert(lines, ("| %s | %s |"):format(family.name, table.concat(links, ", ")))
   end
   for _, family in ipairs(catalogue.families()) do
      table.insert(lines, "\n## " .. family.name)
      for _, info in ipairs(family) do
         add_type_page(lines, info)
      end
   end
   return table.concat(lines, "\n")
end

local FUNCTIONS_INTRODUCTION = [[
# Pattern functions

`reelpatch help --as markdown functions` writes this page from the functions' declarations.

`p:f(x)` is a method, and also the global `f(x, p)`. An argument in square brackets may be left out.
[Patterns](patterns.md) says how they are used.]]

local FUNCTION_FAMILIES = { "Joining", "Time", "Rhythm", "Applying a change", "Chance", "Samples" }

---@param declaration Declaration
---@return string
local function function_row(declaration)
   local parameters, names = pattern_definitions.parameters(declaration), {}
   for i, parameter in ipairs(parameters or {}) do
      names[i] = parameter.optional and "[" .. parameter.name .. "]" or parameter.name
   end
   local owner = (declaration.form == "method" or declaration.form == "curried") and "p:" or ""
   local list = parameters and "(" .. table.concat(names, ", ") .. ")" or ""
   return ("| `%s%s%s` | %s |"):format(owner, declaration.name, list, cell(declaration.doc))
end

function pages.functions()
   local lines = { FUNCTIONS_INTRODUCTION }
   local functions = {}
   for _, declaration in ipairs(library.declarations) do
      functions[#functions + 1] = declaration.form ~= "control" and declaration or nil
   end
   for _, family in ipairs(catalogue.by_family(functions, FUNCTION_FAMILIES)) do
      table.insert(lines, ("\n## %s\n\n| | |\n|---|---|"):format(family.name))
      for _, declaration in ipairs(family) do
         table.insert(lines, function_row(declaration))
      end
   end
   return table.concat(lines, "\n")
end

local CONTROLS_INTRODUCTION = [[
# Controls

`reelpatch help --as markdown controls` writes this page from the controls' declarations.

These are the keys of an event for the [Sampler](sampler.md), from `:play` or from Tidal, and the
globals and methods of [patterns](patterns.md#controls). A name marked *events* or *patterns* is
known only there. A range marked *bus* can follow a [control bus](sampler.md#control-buses) while
it sounds. Effects work in the order of their table, after `pan` and before the level.]]

local CONTROL_GROUPS = { "Sound and pitch", "Region and length", "Timing", "Level", "Effects" }

---@param entry FieldName
---@return string
local function control_name(entry)
   local mark = not entry.for_patterns and " *events*" or not entry.for_events and " *patterns*"
   return ("`%s`%s"):format(entry.name, mark or "")
end

---@param control FieldInfo
---@return string
local function control_row(control)
   local names = { control_name(control) }
   for _, alias in ipairs(control.aliases) do
      table.insert(names, control_name(alias))
   end
   local is_number = control.kind == "number" or control.kind == "note"
   local default = is_number and not control.optional and ("%.10g"):format(control.initial) or ""
   local range = control.min < control.max and ("%.10g to %.10g"):format(control.min, control.max)
   return ("| %s | %s | %s%s | %s |"):format(table.concat(names, ", "), default, range or "",
      control.follows_bus and ", *bus*" or "", cell(control.doc))
end

function pages.controls()
   local lines, controls = { CONTROLS_INTRODUCTION }, host.fields("Sampler", "play")
   for _, group in ipairs(catalogue.by_family(controls, CONTROL_GROUPS, "group")) do
      table.insert(lines, ("\n## %s\n"):format(group.name))
      table.insert(lines, "| Control | Default | Range | Meaning |\n|---|---|---|---|")
      for _, control in ipairs(group) do
         table.insert(lines, control_row(control))
      end
   end
   return table.concat(lines, "\n")
end

---@param name string? "modules" unless it is given.
---@return string
function reference.markdown(name)
   local page = pages[name or "modules"]
   if not page then
      local names = library.sorted_keys(pages)
      local hint = host.suggest(name, names)
      error(("the pages are %s, not '%s'%s"):format(table.concat(names, ", "), name, hint), 0)
   end
   return page()
end

local LUA_TYPES = {
   continuous = "number",
   number = "number",
   integer = "integer",
   switch = "boolean",
   text = "string",
   texts = "string|string[]",
   numbers = "number[]",
}

---@param param ParamInfo
---@return string
local function lua_type(param)
   return LUA_TYPES[param.kind] or (spell.range(param):gsub(", ", "|"))
end

---@param lines string[]
---@param info TypeInfo
---@param method MethodInfo
local function add_method(lines, info, method)
   local names, options = {}, {}
   table.insert(lines, "\n---" .. method.doc)
   for i, arg in ipairs(method.args) do
      if i > #method.args - method.options then
         table.insert(options, ("%s?: %s"):format(arg.name, lua_type(arg)))
      else
         table.insert(names, arg.name)
         table.insert(lines, ("---@param %s%s %s %s"):format(arg.name, arg.optional and "?" or "",
            lua_type(arg), arg.doc))
      end
   end
   if method.takes_fields then
      table.insert(names, "controls")
      table.insert(lines, "---@param controls table<string, number|string>")
   elseif #options > 0 then
      table.insert(names, "options")
      table.insert(lines, ("---@param options? { %s }"):format(table.concat(options, ", ")))
   end
   table.insert(lines, ("function %sClass:%s(%s) end"):format(info.name, method.name,
      table.concat(names, ", ")))
end

---@param lines string[]
---@param info TypeInfo
local function add_class(lines, info)
   local function add(format, ...)
      table.insert(lines, format:format(...))
   end
   add("\n---@class %sParameters\n---@field name? string", info.name)
   for _, param in ipairs(info.params) do
      add("---@field %s? %s|Pattern %s", param.name, lua_type(param), param.doc)
   end
   add("\n---@class %s: Module, %sParameters", info.name, info.name)
   for _, readout in ipairs(info.readouts) do
      add("---@field %s %s %s", readout.name,
         readout.is_switch and "boolean" or readout.is_list and "number[]" or "number",
         readout.doc)
   end
   add("local %sClass = {}", info.name)
   for _, method in ipairs(info.methods) do
      add_method(lines, info, method)
   end
   add("\n---%s\n---@param parameters? %sParameters\n---@return %s", info.doc, info.name, info.name)
   add("function %s(parameters) end", info.name)
end

---@return string
function reference.luals()
   local lines = { "---@meta\n-- Written by `reelpatch help --as luals`." }
   for _, source in ipairs(catalogue.definition_sources) do
      table.insert(lines, (source:gsub("^%-%-%-@meta[^\n]*\n", "\n")))
   end
   for _, info in ipairs(catalogue.types) do
      add_class(lines, info)
   end
   return table.concat(lines, "\n")
end

return reference
