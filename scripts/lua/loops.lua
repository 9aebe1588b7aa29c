-- Named loops. A name has a body, which may be replaced at any time, and one task that runs it pass
-- after pass. Reloads leave that task alone.

local host = require("host")
local ledger = require("ledger")

---@class Loop
---@field name string
---@field body function
---@field origin "patch"|"prompt"
---@field place string the file and line that gave the body
---@field failed boolean it waits to be given a body again
---@field has_passed boolean? this body has run to its end

local loops = {}

local clock = host.api.clock
local run, sleep, now = clock.run, clock.sleep, clock.now

---@type table<string, Loop>, table<string, integer> By name; the second holds the tasks' ids.
local present, runners = {}, {}

local function key_of(name)
   return "loop " .. name
end

local start

local function run_pass(loop)
   local began = now()
   loop.body()
   if now() == began and present[loop.name] == loop then
      error(("%s: the loop '%s' never waited: each pass needs a clock.sleep or clock.sync")
         :format(loop.place, loop.name), 0)
   end
   loop.has_passed = true
end

-- A body that came during the failed pass gets its chance.
local function after_failure(loop)
   return function()
      loop.failed = true
      if present[loop.name] ~= loop then
         start(loop.name)
      end
   end
end

local function run_unless_running(name)
   local loop = present[name]
   if not loop or host.task_lives(runners[name] or 0) then
      return
   end
   local id = host.become_loop(loop.origin, after_failure(loop))
   host.assign(runners, name, id)
   repeat
      loop.failed = false
      run_pass(loop)
      sleep(0) -- so that a mistake in the next pass takes nothing of this one back
      loop = runners[name] == id and present[name]
   until not (loop and host.become_loop(loop.origin, after_failure(loop)))
end

function start(name)
   host.spawn(function()
      run_unless_running(name)
   end, "prompt")
end

local function put(name, loop)
   local before = present[name]
   present[name] = loop
   host.on_undo(function()
      put(name, before)
   end)
   if loop then
      start(name)
   else
      host.cancel(runners[name] or 0)
   end
end

local function ask(name, loop)
   ledger.ask({
      key = key_of(name),
      content = loop and loop.body,
      apply = function()
         put(name, loop)
      end,
      clear = function()
         put(name, nil)
      end,
   })
end

function ledger.running_loop()
   local running = host.running_loop()
   for name, id in next, runners do
      if id == running then
         return key_of(name)
      end
   end
end

---@param name string
---@param body function
function loops.loop(name, body)
   if type(name) ~= "string" or name == "" or type(body) ~= "function" then
      error('clock.loop needs a name and a function, as in clock.loop("bass", play_bar)', 0)
   end
   local origin, place = host.origin(), host.place()
   ask(name, { name = name, body = body, origin = origin, place = place, failed = false })

   -- At the prompt, a mistake is then its sender's. In a file the first pass comes after the load,
   -- or what it does would count as the file's word, which the next load does not repeat.
   if origin == "prompt" then
      run(run_unless_running, name)
   end
end

---@return Loop[] By name, those that have failed too.
function loops.all()
   local all = {}
   for _, loop in host.api.pairs(present) do
      all[#all + 1] = loop
   end
   return all
end

---@return string[] Of those that run.
function loops.names()
   local names = {}
   for _, loop in ipairs(loops.all()) do
      names[#names + 1] = not loop.failed and loop.name or nil
   end
   return names
end

---@param name string
function loops.cancel(name)
   if not present[name] and name:find("^%d+$") then
      return host.cancel(name)
   elseif not present[name] and host.origin() == "prompt" then
      host.warn(("there is no loop '%s'%s"):format(name, host.suggest(name, loops.names())))
   else
      ask(name, nil)
   end
end

local function cancel_loops()
   for _, loop in ipairs(loops.all()) do
      ask(loop.name, nil)
   end
end

function loops.cancel_all()
   cancel_loops()
   host.on_redo(cancel_loops)
   host.cancel_callbacks()
end

return loops
