-- The parts of Lua's standard library that could do harm. Patches get shared, so without --unsafe
-- there is no shell, no writing of files, no native or binary code and no debug library.
local host = require("host")
local missing = require("missing")

---@param path string
---@param mode string?
---@param environment table?
---@return function?, string?
local function load_file(path, mode, environment)
   return loadfile(path, mode, environment or host.environment)
end

if host.unsafe then
   local unsafe = { debug = debug, io = io, os = os, package = package, loadfile = load_file }
   unsafe.setmetatable = setmetatable
   ---@param path string
   function unsafe.dofile(path)
      return assert(load_file(path))()
   end
   -- A decimal comma would change what numbers mean.
   unsafe.os.setlocale = nil
   return unsafe
end

local safe = { math = math, string = string, table = table }

---A finaliser runs where the time limit cannot reach it.
---@param subject table
---@param metatable table?
---@return table
function safe.setmetatable(subject, metatable)
   if type(metatable) == "table" and rawget(metatable, "__gc") ~= nil then
      error("__gc needs --unsafe", 0)
   end
   return setmetatable(subject, metatable)
end

---@param name string
---@param mode string?
---@return file*?, string?
local function open(name, mode)
   if mode ~= nil and mode ~= "r" and mode ~= "rb" then
      error("the sandbox does not open files for writing, which needs --unsafe", 0)
   end
   local path = host.path_to_read(name)
   if not path then
      return nil, name .. ": no such file"
   end
   return io.open(path, "r")
end

---@param name string
---@param ... string
---@return function
local function lines(name, ...)
   return assert(open(name)):lines(...)
end

safe.io = { open = open, lines = lines, write = host.write, type = io.type }
safe.os = { clock = os.clock, date = os.date, difftime = os.difftime, time = os.time }
safe.string.dump = nil

for _, name in ipairs({ "debug", "dofile", "loadfile", "package", "string.dump" }) do
   missing.forbidden[name] = true
end
for _, owner in ipairs({ "io", "os", "string", "math", "table" }) do
   for name in next, _G[owner] do
      missing.forbidden[owner .. "." .. name] = safe[owner][name] == nil
   end
   missing.watch(safe[owner], owner)
end

return safe
