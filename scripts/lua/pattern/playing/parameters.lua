-- Lets a pattern drive a module's parameter, until that is assigned again.

local core = require("pattern.core")
local host = require("host")
local ledger = require("ledger")
local players = require("pattern.playing.players")

local parameters = {}

-- Mini-notation has only words and numbers for a switch.
local SWITCH_WORDS =
   { [0] = false, [1] = true, f = false, t = true, ["false"] = false, ["true"] = true }

local function parameter_target(module, name)
   local is_switch = type(module[name]) == "boolean"
   local function play(value)
      if is_switch and SWITCH_WORDS[value] ~= nil then
         value = SWITCH_WORDS[value]
      end
      -- Called through pcall, its error does not name this line as the place.
      local succeeded, problem = pcall(host.set, module, name, value)
      if not succeeded then
         error(problem, 0)
      end
   end
   return { module = module, parameter = name, holds = true, play = play }
end

-- In `wave = saw`, the quotes are missing, and the name happens to be a signal's.
local function refuse_unquoted_choice(module, name, pattern)
   local recipe = pattern.recipe
   if recipe and recipe.form == "value" and type(module[name]) == "string" then
      error(('%s is a signal, and %s takes text, which needs quotes: %s = "%s"'):format(
         recipe.name, name, name, recipe.name), 0)
   end
end

local function driving(module, name)
   return function(player)
      return player.target.parameter == name and player.target.module == module
   end
end

local function driver_of(module, name)
   local drives_it = driving(module, name)
   for _, player in ipairs(players.all()) do
      if drives_it(player) then
         return player
      end
   end
end

-- Its error names the line of the pattern, which may have run long before.
local function start(player)
   local succeeded, problem = pcall(players.start, player)
   if not succeeded then
      error(host.place() == "" and ("%s: %s"):format(player.place, problem) or problem, 0)
   end
end

local function key_of(module, name)
   return ("the pattern on %s.%s"):format(module.name, name)
end

-- The module must have its name. Without a player, the pattern is stopped.
local function ask(module, name, player)
   local function clear(was_in_file)
      players.stop(driving(module, name))
      if was_in_file and host.alive(module) then
         host.restore(module, name)
      end
   end
   ledger.ask({
      key = key_of(module, name),
      content = player and { player.given, module },
      clear = clear,
      apply = function()
         if not player then
            clear(false)
         elseif not player.active then
            start(player)
         end
      end,
   })
end

---@type Player[] On modules that have yet to get their names. Those of a load start only then.
local unnamed = {}

local function forget_unnamed()
   unnamed = {}
end

local function drop_unnamed(is_dropped)
   for i, player in ipairs(unnamed) do
      if is_dropped(player) then
         return table.remove(unnamed, i)
      end
   end
end

-- The file may read a pattern's value, but that must not count as what it says of the parameter.
host.on_file_end(function()
   for _, player in ipairs(unnamed) do
      if host.alive(player.target.module) then
         host.set(player.target.module, player.target.parameter, player.written)
      end
   end
end)

local function assign_value(module, name)
   if #unnamed > 0 then
      drop_unnamed(driving(module, name))
   end
   if not driver_of(module, name) or host.loading() and host.is_draft(module) then
      return
   elseif host.is_draft(module) or host.loading() then
      players.stop(driving(module, name))
   else
      ask(module, name, nil)
   end
end

local function assign_pattern(module, name, pattern)
   if pattern ~= core.silence then
      refuse_unquoted_choice(module, name, pattern)
   end
   local player = players.prepare({
      pattern = pattern,
      given = pattern,
      target = parameter_target(module, name),
      replaces = driving(module, name),
   })
   if not host.is_draft(module) then
      return ask(module, name, player)
   end
   local earlier = drop_unnamed(player.replaces)
   player.written = module[name]
   if earlier then
      player.written = earlier.written
   end
   unnamed[#unnamed + 1] = player
   host.on_undo(forget_unnamed)
   if host.loading() then
      players.play_present(player)
   else
      players.start(player)
   end
end

host.on_assign(function(module, name, value)
   local is_pattern = core.is_pattern(value)
   if is_pattern then
      assign_pattern(module, name, value)
   else
      assign_value(module, name)
   end
   return is_pattern
end)

-- A module that is made again continues the old one once it has its name. The later pattern wins,
-- and so does a new value in the file.
host.on_named(function()
   if host.loading() then
      players.stop(function(player)
         local target = player.target
         return target.parameter and host.redeclares(target.module, target.parameter)
            and not ledger.was_in_file(key_of(target.module, target.parameter))
      end)
   end
   local named = unnamed
   forget_unnamed()
   for _, player in ipairs(named) do
      local module, name = player.target.module, player.target.parameter
      if host.alive(module) then
         players.stop(function(other)
            return player.active and other ~= player and player.replaces(other)
         end)
         ask(module, name, player)
      end
   end
end)

---@return Player[] Those that play, and those of the running load that are about to.
function parameters.all()
   local all = {}
   for _, player in ipairs(players.all()) do
      all[#all + 1] = player.target.parameter and player or nil
   end
   for _, player in ipairs(unnamed) do
      all[#all + 1] = not player.active and player or nil
   end
   return all
end

local function hush_all()
   for _, player in ipairs(players.all()) do
      local module, name = player.target.module, player.target.parameter
      if name and host.alive(module) then
         assign_value(module, name)
      end
   end
end

---Stops every pattern on a parameter. A file's hush() does so to the prompt's only when it is new.
function parameters.hush()
   forget_unnamed()
   if not host.loading() then
      hush_all()
      return host.on_redo(hush_all)
   end
   local function nothing() end
   local apply = ledger.was_in_file("hush") and nothing or hush_all
   ledger.ask({ key = "hush", apply = apply, clear = nothing })
end

return parameters
