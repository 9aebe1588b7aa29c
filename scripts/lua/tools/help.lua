-- help(x), and `reelpatch help NAME`.
local catalogue = require("tools.catalogue")
local host = require("host")
local outline = require("tools.outline")
local spell = require("tools.spell")

local help = {}

local WIDTH = 96

---@param text string
---@param indent string
---@return string
local function wrap(text, indent)
   local lines, line = {}, nil
   for word in text:gmatch("%S+") do
      if line and #line + #word >= WIDTH then
         table.insert(lines, line)
         line = nil
      end
      line = line and line .. " " .. word or indent .. word
   end
   table.insert(lines, line or "")
   return table.concat(lines, "\n")
end

---@param info TypeInfo
---@return string
local function describe_type(info)
   local lines = { wrap(info.name .. ": " .. info.doc, "") }
   for _, section in ipairs(outline.of_type(info)) do
      table.insert(lines, "\n" .. section.title .. "s")
      for _, row in ipairs(section) do
         table.insert(lines, (("  %-16s %s"):format(row.name, row.facts):gsub("%s+$", "")))
         table.insert(lines, wrap(row.doc, "      "))
      end
   end
   return table.concat(lines, "\n")
end

---@param definition Definition
---@return string
local function describe_function(definition)
   local lines = { definition.signature, wrap(definition.doc, "    ") }
   for _, note in ipairs(definition.notes) do
      table.insert(lines, wrap(note, "      "))
   end
   return table.concat(lines, "\n")
end

---@return string
function help.index()
   local lines, globals, methods = {}, {}, {}
   for _, family in ipairs(catalogue.families()) do
      table.insert(lines, family.name)
      table.insert(lines, wrap(table.concat(catalogue.names_of(family), " "), "  "))
   end
   for _, definition in ipairs(catalogue.definitions) do
      globals[#globals + 1] = definition.name:match("^[%l_][%w_]*$")
      methods[#methods + 1] = definition.name:match("^Pattern:(.*)$")
   end
   table.insert(lines, "Functions")
   table.insert(lines, wrap(table.concat(globals, " "), "  "))
   table.insert(lines, "Pattern functions and controls")
   table.insert(lines, wrap(table.concat(methods, " "), "  "))
   return table.concat(lines, "\n")
end

---Everything of that name: "clock" finds its functions, and "fast" finds "Pattern:fast".
---@param name string
---@return string
function help.about(name)
   if catalogue.type_named[name] then
      return describe_type(catalogue.type_named[name])
   end
   local found, names = {}, catalogue.names_of(catalogue.types)
   for _, definition in ipairs(catalogue.definitions) do
      local owner, member = definition.name:match("^(.*)[.:](.*)$")
      if name == definition.name or name == owner or name == member or name .. "_" == member then
         table.insert(found, describe_function(definition))
      end
      table.insert(names, member or definition.name)
   end
   if #found == 0 then
      error(("there is no help on '%s'%s"):format(name, host.suggest(name, names)), 0)
   end
   return table.concat(found, "\n\n")
end

---Each type has functions of its own, so they are found on the modules that there are.
---@param subject any
---@return string?
local function describe_method(subject)
   for _, module in ipairs(host.modules()) do
      local info = host.type_of(module)
      for _, method in ipairs(info.methods) do
         if module[method.name] == subject then
            local facts = outline.method_facts(method)
            return describe_function({ signature = info.name .. ":" .. spell.signature(method),
               doc = method.doc, notes = { facts ~= "" and facts or nil } })
         end
      end
      for _, definition in ipairs(catalogue.definitions) do
         local name = definition.name:match("^Module:(.*)")
         if name and module[name] == subject then
            return describe_function(definition)
         end
      end
   end
   return nil
end

---@param subject any
---@return string
local function name_of(subject)
   if type(subject) == "string" then
      return subject
   end
   for name, value in host.api.pairs(host.api) do
      if value == subject then
         return name
      end
   end
   for _, definition in ipairs(catalogue.definitions) do
      local owner, member = definition.name:match("^(%l+)[.:](.*)$")
      if owner and subject ~= nil and host.api[owner][member] == subject then
         return definition.name
      end
   end
   error('help knows modules, built-in functions and names, as in help("connect")', 0)
end

---@param ... any Nothing, or one subject.
function help.print(...)
   if select("#", ...) == 0 then
      host.print(help.index() .. '\n\nhelp(Filter) or help("connect") tells more.')
   elseif host.is_module((...)) then
      host.print(describe_type(host.type_of((...))))
   else
      local of_method = type((...)) == "function" and describe_method((...))
      host.print(of_method or help.about(name_of((...))))
   end
end

return help
