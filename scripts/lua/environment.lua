-- Puts together what a patch sees: its own globals, then the built-ins, then names that a part
-- of the library loads on first use.
local host = require("host")
local missing = require("missing")

local api, globals, environment = host.api, host.globals, host.environment

---@type table[] Parts whose names are looked up through their metatables.
local lazy_parts = {}

---@param part table<string, any>
local function add_builtins(part)
   for name, value in next, part do
      api[name] = value
   end
   if getmetatable(part) then
      lazy_parts[#lazy_parts + 1] = part
   end
end

---Every name that a patch can use, in order.
---@return string[]
function host.global_names()
   local names = {}
   for _, source in ipairs({ globals, api }) do
      for name in next, source do
         names[#names + 1] = type(name) == "string" and name or nil
      end
   end
   for _, part in ipairs(lazy_parts) do
      local lazy_names = getmetatable(part).__names()
      table.move(lazy_names, 1, #lazy_names, #names + 1, names)
   end
   table.sort(names)
   return names
end

---@param name any
---@return any
local function find_lazily(_, name)
   for _, part in ipairs(lazy_parts) do
      local value = part[name]
      if value ~= nil then
         api[name] = value
         return value
      end
   end
   missing.note(name, host.global_names)
   if type(name) == "string" and name:find("^[%a_][%w_]*$") then
      require("slips").check_undefined(name)
   end
   return nil
end

---Loads a script of the library when one of its functions is first called, to keep start-up short.
---@param script string
---@param name string
---@return function
function host.defer(script, name)
   return function(...)
      return require(script)[name](...)
   end
end

add_builtins((require("standard")))
add_builtins((require("sandbox")))
missing.watch(api.clock, "clock")

local api_scripts = {}
for name in next, host.scripts do
   api_scripts[#api_scripts + 1] = name:match("^api%..*")
end
table.sort(api_scripts)
for _, name in ipairs(api_scripts) do
   add_builtins((require(name)))
end

host.explain_nil = missing.explain
host.check_shadowing = host.defer("slips", "check_shadowing")
host.list_of = host.defer("slips", "list_of")
host.show = host.defer("tools.show", "values")
host.show_module = host.defer("tools.show", "module")

api._G = environment
setmetatable(api, { __index = find_lazily })
setmetatable(globals, { __index = api })
setmetatable(environment, {
   __index = globals,
   __newindex = host.assign_global,
   __pairs = function()
      return api.pairs(globals)
   end,
   __metatable = "environment",
})
