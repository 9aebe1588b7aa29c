-- How a saved patch refers to modules and to built-ins.
local catalogue = require("tools.catalogue")
local host = require("host")
local recipe_text = require("saving.recipe_text")
local spell = require("tools.spell")
local targets = require("pattern.playing.targets")

local names = {}

---The table for modules whose names cannot be globals.
names.OTHERS = "modules"

-- A global of one of these names would break the saved patch itself.
names.RESERVED =
   { [names.OTHERS] = true, connect = true, samples = true, transport = true, _ENV = true }

---@param module Module
---@return boolean
function names.is_global(module)
   local name = module.name
   local holder = rawget(host.globals, name)
   return spell.is_identifier(name) and not names.RESERVED[name] and not catalogue.type_named[name]
      and (holder == nil or host.is_module(holder) and holder == module)
end

---@param module Module
---@return string
function names.of_module(module)
   if module == host.api.out or names.is_global(module) then
      return module.name
   end
   return ("%s[%s]"):format(names.OTHERS, spell.value(module.name))
end

---@param module Module
---@param port string
---@return string
function names.of_port(module, port)
   return ("%s:port(%s)"):format(names.of_module(module), spell.value(port))
end

---The Sampler that patterns make for themselves, unless the user has changed or rewired it.
---@return Module?
function names.implied_sampler()
   local sampler = targets.default_sampler()
   if not sampler or not host.alive(sampler) or rawget(host.globals, sampler.name) then
      return nil
   end
   for _, param in ipairs(host.type_of(sampler).params) do
      if sampler[param.name] ~= param.initial then
         return nil
      end
   end
   local plain, others = 0, 0
   for _, cable in ipairs(host.cables()) do
      if cable.from == sampler or cable.to == sampler then
         local is_plain = cable.to == host.api.out and cable.inlet == "input" and cable.amount == 1
            and cable.output == host.type_of(sampler).outputs[1].name
         plain, others = plain + (is_plain and 1 or 0), others + (is_plain and 0 or 1)
      end
   end
   return plain == 1 and others == 0 and sampler or nil
end

---@return table<any, string[]> For each built-in function and table, its global and then its field.
function names.of_builtins()
   local paths = {}
   for name, value in host.api.pairs(host.api) do
      if type(value) == "function" or type(value) == "table" or value == host.api.transport then
         paths[value] = paths[value] or { name }
      end
      local is_library = type(value) == "table" and name ~= "_G"
         and not recipe_text.is_pattern(value)
      for field, member in host.api.pairs(is_library and value or {}) do
         if type(member) == "function" and not paths[member] then
            paths[member] = { name, field }
         end
      end
   end
   return paths
end

return names
