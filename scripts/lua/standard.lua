-- The harmless part of Lua's standard library, as patches get it with or without the sandbox.
-- Where Lua's own would differ from run to run, or escape the host, it is replaced.
local host = require("host")

local standard = {}

local UNCHANGED = [[assert collectgarbage error getmetatable ipairs next pcall rawequal rawget
   rawlen rawset select tonumber tostring type _VERSION coroutine math string table utf8]]
for name in UNCHANGED:gmatch("%S+") do
   standard[name] = _G[name]
end

standard.math.random = host.random
standard.math.randomseed = host.randomseed

-- Output goes through the host a line at a time, so that it never garbles the prompt.
local unfinished = setmetatable({ text = "" }, {
   __gc = function(line)
      if line.text ~= "" then
         host.print(line.text)
      end
   end,
})

---@param ... string|number
function host.write(...)
   local text = unfinished.text .. table.concat({ ... })
   local lines, rest = text:match("^(.*)\n(.*)$")
   unfinished.text = rest or text
   if lines then
      host.print(lines)
   end
end

---@param ... any
function standard.print(...)
   local parts = table.pack(...)
   for i = 1, parts.n do
      parts[i] = tostring(parts[i])
   end
   host.write(table.concat(parts, "\t"), "\n")
end

---@param subject table
---@return any[]
local function sorted_keys(subject)
   local numbers, texts, others = {}, {}, {}
   local groups = { number = numbers, string = texts }
   for key in next, subject do
      local group = groups[type(key)] or others
      group[#group + 1] = key
   end
   table.sort(numbers)
   table.sort(texts)
   table.move(texts, 1, #texts, #numbers + 1, numbers)
   return table.move(others, 1, #others, #numbers + 1, numbers)
end

---Numbers, then text, each in order: Lua's own order changes from run to run.
---@param subject table
---@return function, any, any
function standard.pairs(subject)
   local metatable = debug.getmetatable(subject)
   if type(subject) ~= "table" or (metatable and rawget(metatable, "__pairs")) then
      return pairs(subject)
   end
   local keys, position = sorted_keys(subject), 0
   local function step()
      repeat
         position = position + 1
      until keys[position] == nil or rawget(subject, keys[position]) ~= nil
      return keys[position], rawget(subject, keys[position])
   end
   return step, subject, nil
end

---A handler runs where the time limit cannot reach it, so it is skipped once that has passed.
---@param body function
---@param handler function
---@param ... any
---@return boolean, any
function standard.xpcall(body, handler, ...)
   return xpcall(body, function(problem)
      if host.must_stop() then
         return problem
      end
      return handler(problem)
   end, ...)
end

---@param chunk string|function
---@param name string?
---@param mode string?
---@param ... table The environment, if not the patch's.
---@return function?, string?
function standard.load(chunk, name, mode, ...)
   local environment = select("#", ...) == 0 and host.environment or ...
   if host.unsafe then
      return load(chunk, name, mode, environment)
   end
   local loaded, problem = load(chunk, name, "t", environment)
   if problem and problem:find("binary chunk", 1, true) then
      problem = problem .. "; binary code needs --unsafe"
   end
   return loaded, problem
end

---@type table<string, any>
local required = {}

local function replace_required(with)
   local before = required
   required = with
   host.on_undo(function()
      replace_required(before)
   end)
end

host.on_reload(function()
   replace_required({})
end)

---@type table<thread, string[]> The files that each is requiring, the outermost first.
local requiring = setmetatable({}, { __mode = "k" })

---@param stem string
---@param chunk function
---@param name string
---@return any
local function run_required(stem, chunk, name)
   local thread = coroutine.running()
   local chain = requiring[thread] or {}
   requiring[thread] = chain
   for i, outer in ipairs(chain) do
      if outer == stem then
         local circle = table.concat(chain, " requires ", i)
         error(("require goes in a circle: %s requires %s"):format(circle, stem), 0)
      end
   end
   table.insert(chain, stem)
   local _ <close> = setmetatable({}, {
      __close = function()
         table.remove(chain)
      end,
   })
   return (chunk(name))
end

---Runs a Lua file beside the patch, once for each load. "a.b" is a/b.lua or a/b/init.lua.
---@param name string
---@return any
function standard.require(name)
   if type(name) ~= "string" then
      error("require needs a name, not " .. type(name), 0)
   end
   if required[name] == nil then
      local stem = name:gsub("%.lua$", ""):gsub("%.", "/"):gsub("^[/~]+", "")
      local chunk = host.load_file(stem .. ".lua") or host.load_file(stem .. "/init.lua")
      if not chunk and host.unsafe then
         return require(name)
      elseif not chunk then
         error(("require: there is no %s.lua beside the patch; native and installed libraries "
            .. "need --unsafe"):format(stem), 0)
      end
      local value = run_required(stem, chunk, name)
      required[name] = value == nil or value
   end
   return required[name]
end

return standard
