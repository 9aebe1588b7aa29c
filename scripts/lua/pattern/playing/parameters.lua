-- Lets a pattern drive a module's parameter, until that is assigned again.

local core = require("pattern.core")
local host = require("host")
local players = require("pattern.playing.players")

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

host.on_assign(function(module, name, value)
   local function drives_it(player)
      return player.target.parameter == name and player.target.module == module
   end
   if not core.is_pattern(value) then
      players.stop(drives_it)
      return false
   end
   if value ~= core.silence then
      refuse_unquoted_choice(module, name, value)
   end
   players.start({ pattern = value, target = parameter_target(module, name), replaces = drives_it })
   return true
end)

-- A module that is made again continues the old one once it has its name. The later pattern wins.
host.on_named(function()
   local function key_of(player)
      local target = player.target
      return target.parameter and host.alive(target.module)
         and target.parameter .. " " .. target.module.name
   end
   local latest = {}
   for _, player in ipairs(players.all()) do
      latest[key_of(player) or player] = player
   end
   players.stop(function(player)
      return latest[key_of(player) or player] ~= player
   end)
end)
