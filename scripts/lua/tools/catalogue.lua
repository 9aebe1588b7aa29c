-- All that can be looked up: module types from their descriptors, pattern functions from their
-- declarations, and the other functions from the doc comments in scripts/lua/definitions.
local host = require("host")

local catalogue = {}

---@type TypeInfo[]
catalogue.types = host.types()

---@type table<string, TypeInfo>
catalogue.type_named = { Master = host.type_of(host.api.out) }
for _, info in ipairs(catalogue.types) do
   catalogue.type_named[info.name] = info
end

---@class Definition
---@field name string Such as "clock.sleep" or "Pattern:fast".
---@field signature string
---@field doc string
---@field notes string[] One for each argument, field or result that has a comment.

---@type Definition[]
catalogue.definitions = {}

---@type string[] The definition files in order of name, then the pattern library's.
catalogue.definition_sources = {}

local TAGS_WITH_NOTES = { param = true, field = true }

---@param definition Definition
---@param comment string A line without its three dashes.
local function read_comment(definition, comment)
   local tag, rest = comment:match("^@(%a+)%s*(.*)")
   if not tag then
      definition.doc = (definition.doc .. " " .. comment):match("^%s*(.-)%s*$")
   elseif TAGS_WITH_NOTES[tag] then
      -- Types have spaces too, so a comment is known by its capital and its full stop.
      local name, note = rest:match("^(%S-)%??%s+%S+.-%s(%u%l*[%s.].*)$")
      if note and note:find("%.$") then
         table.insert(definition.notes, name .. ": " .. note)
      end
   end
end

---@param source string
local function read_definitions(source)
   local definition = { doc = "", notes = {} }
   for line in source:gmatch("(.-)\n") do
      local comment = line:match("^%-%-%-(.*)")
      if comment then
         read_comment(definition, comment)
      else
         local name, arguments = line:match("^function ([%w_.:]+)(%b())")
         definition.name = name or line:match("^([%w_.]+) =")
         if definition.name and definition.doc ~= "" then
            definition.signature = definition.name .. (arguments or "")
            table.insert(catalogue.definitions, definition)
         end
         definition = { doc = "", notes = {} }
      end
   end
end

for name in host.api.pairs(host.scripts) do
   if name:find("^definitions%.") then
      table.insert(catalogue.definition_sources, host.scripts[name])
   end
end
table.insert(catalogue.definition_sources, require("tools.pattern_definitions").source())

for _, source in ipairs(catalogue.definition_sources) do
   read_definitions(source)
end

local FAMILY_ORDER = { "Players", "Sources", "Shaping", "Space", "Control" }

---Entries under their headings.
---@generic T
---@param entries T[]
---@param first string[] The best-known headings.
---@param key string? Of an entry's heading: "family" unless it is given.
---@return { name: string, [integer]: T }[]
function catalogue.by_family(entries, first, key)
   local families, named = {}, {}
   local function family_named(name)
      if not named[name] then
         named[name] = { name = name }
         table.insert(families, named[name])
      end
      return named[name]
   end
   for _, name in ipairs(first) do
      family_named(name)
   end
   for _, entry in ipairs(entries) do
      table.insert(family_named(entry[key or "family"]), entry)
   end
   return families
end

---@return { name: string, [integer]: TypeInfo }[]
function catalogue.families()
   return catalogue.by_family(catalogue.types, FAMILY_ORDER)
end

---@param entries { name: string }[]
---@return string[]
function catalogue.names_of(entries)
   local names = {}
   for i, entry in ipairs(entries) do
      names[i] = entry.name
   end
   return names
end

return catalogue
