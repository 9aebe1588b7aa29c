-- d1 to d16, and the commands that go with them.

local core = require("pattern.core")
local define = require("pattern.define")
local host = require("host")
local ledger = require("ledger")
local parameters = require("pattern.playing.parameters")
local players = require("pattern.playing.players")
local targets = require("pattern.playing.targets")

local SLOT_COUNT = 16

local transport = host.api.transport

---@class Slot
---@field number integer
---@field played table see Player
---@field muted string|false while it is on, a switch holds the origin of the edit that set it
---@field soloed string|false

---@type Slot[]
local slots = {}

local function is_heard(slot)
   local any_soloed = false
   for _, other in ipairs(slots) do
      any_soloed = any_soloed or other.soloed
   end
   return not slot.muted and (slot.soloed or not any_soloed)
end

local function ask(slot, player)
   local function is_in_slot(other)
      return other.slot == slot
   end
   local function clear()
      players.stop(is_in_slot)
   end
   local function apply()
      if player then
         player.replaces = is_in_slot
         return players.start(player)
      end
      clear()
      host.on_redo(clear)
   end
   local content = player and { player.given, player.destination }
   ledger.ask({ key = "d" .. slot.number, content = content, apply = apply, clear = clear })
end

local function play_in_slot(number, given, destination)
   local slot = slots[number]
   if given == nil or given == core.silence then
      return ask(slot, nil)
   end
   local pattern, target = targets.prepare(given, destination, number - 1)
   local play = target.play
   function target.play(value, cycles)
      if is_heard(slot) then
         play(value, cycles)
      end
   end
   ask(slot, players.prepare({
      pattern = pattern,
      given = given,
      destination = destination,
      target = target,
      slot = slot,
      played = slot.played,
   }))
end

define.family("Playing")

local PLAYING_ARGUMENTS = "(pattern?: Values, target?: Module|fun(value: any, seconds: number))"
local SLOT_DOC = "Plays a pattern in place of the last one, on the default Sampler or else on a "
   .. "Sampler, a Notes module or a function. Without a pattern it stops."

for number = 1, SLOT_COUNT do
   local name = "d" .. number
   slots[number] = { number = number, played = {}, muted = false, soloed = false }
   local doc = number == 1 and SLOT_DOC or "As d1."
   define.command(name .. PLAYING_ARGUMENTS, doc, function(given, destination)
      define.naming_errors(name, play_in_slot, number, given, destination)
   end)
end

local function play_once(given, destination)
   local pattern, target = targets.prepare(given, destination, 0)
   local first_cycle = core.filter(pattern, function(event)
      return event.onset ~= nil and event.onset:floor() == 0
   end)
   players.start(players.prepare({
      pattern = first_cycle,
      once = first_cycle,
      given = given,
      destination = destination,
      target = target,
      replaces = function()
         return false
      end,
   }))
end

define.command("once" .. PLAYING_ARGUMENTS, "Plays the first cycle of a pattern, from now.",
   function(...)
      define.naming_errors("once", play_once, ...)
   end)

local function hush()
   for _, slot in ipairs(slots) do
      ask(slot, nil)
   end
   parameters.hush()
   players.stop(function(player)
      return player.once
   end)
end

define.command("hush()", "Stops every pattern. Sounds that have started ring on.", hush)

local function panic()
   host.hurry()
   hush()
   require("midi.input").panic()
   targets.quieten()
end

define.command("panic()",
   "Stops every pattern, the sounds and notes of the modules that they played on, and all that "
      .. "MIDI keys hold.", panic)

local SWITCH_NAMES = { muted = "mute", soloed = "solo" }

local function switch(slot, name, value)
   ledger.ask({
      key = ("%s %d"):format(SWITCH_NAMES[name], slot.number),
      content = value and true or nil,
      apply = function()
         host.assign(slot, name, value)
      end,
      clear = function()
         host.assign(slot, name, false)
      end,
   })
end

local function define_switch(command, name, on, doc)
   define.command(command .. "(...: integer)", doc, function(...)
      for _, number in ipairs({ ... }) do
         if not slots[number] then
            error(("%s: slots are numbered from 1 to %d"):format(command, SLOT_COUNT), 0)
         end
         switch(slots[number], name, on and host.origin())
      end
   end)
end

define_switch("mute", "muted", true, "Silences those of d1 to d16, which keep their patterns.")
define_switch("unmute", "muted", false, "Undoes mute.")
define_switch("solo", "soloed", true, "Silences all of d1 to d16 but the soloed ones.")
define_switch("unsolo", "soloed", false, "Undoes solo.")

define.command("setcps(cps: number)", "Sets the tempo in cycles a second.", function(...)
   define.check_comma("setcps", 1, ...)
   transport.cps = ...
end)

return slots
