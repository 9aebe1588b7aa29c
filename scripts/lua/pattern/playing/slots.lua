-- d1 to d16, and the commands that go with them.

local Time = require("pattern.time")
local arrange = require("pattern.arrange")
local core = require("pattern.core")
local define = require("pattern.define")
local host = require("host")
local players = require("pattern.playing.players")
local targets = require("pattern.playing.targets")

local SLOT_COUNT = 16

local transport = host.api.transport

---@class Slot
---@field played table see Player
---@field module Module? the last that it played on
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

local function play_in_slot(number, given, destination)
   local slot = slots[number]
   local function is_in_slot(player)
      return player.slot == slot
   end
   if given == nil or given == core.silence then
      return players.stop(is_in_slot)
   end
   local pattern, target = targets.prepare(given, destination, number - 1)
   local play = target.play
   function target.play(value, cycles)
      if is_heard(slot) then
         play(value, cycles)
      end
   end
   slot.module = target.module
   players.start({
      pattern = pattern,
      target = target,
      slot = slot,
      played = slot.played,
      replaces = is_in_slot,
   })
end

define.family("Playing")

local PLAYING_ARGUMENTS = "(pattern?: Values, target?: Module|fun(value: any, seconds: number))"
local SLOT_DOC = "Plays a pattern in place of the last one, on the default Sampler or else on a "
   .. "Sampler, a Notes module or a function. Without a pattern it stops."

for number = 1, SLOT_COUNT do
   local name = "d" .. number
   slots[number] = { played = {}, muted = false, soloed = false }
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
   players.start({
      pattern = arrange.late(first_cycle, Time.of(transport.beats / players.BEATS_PER_CYCLE)),
      target = target,
      last_beat = transport.beats + players.BEATS_PER_CYCLE,
      replaces = function()
         return false
      end,
   })
end

define.command("once" .. PLAYING_ARGUMENTS, "Plays the first cycle of a pattern, from now.",
   function(...)
      define.naming_errors("once", play_once, ...)
   end)

local function hush()
   players.stop(function()
      return true
   end)
end

define.command("hush()", "Stops every pattern. Sounds that have started ring on.", hush)

local function panic()
   hush()
   require("midi.input").panic()
   targets.quieten(nil)
   for _, slot in ipairs(slots) do
      if slot.module then
         targets.quieten(slot.module)
      end
   end
end

define.command("panic()",
   "Stops every pattern, the sounds and notes of the modules that they played on, and all that "
      .. "MIDI keys hold.", panic)

local function switch(slot, name, value)
   local before = slot[name]
   slot[name] = value
   host.on_undo(function()
      slot[name] = before
   end)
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

host.on_reload(function()
   for _, slot in ipairs(slots) do
      for _, name in ipairs({ "muted", "soloed" }) do
         if slot[name] == "patch" then
            switch(slot, name, false)
         end
      end
   end
end)

define.command("setcps(cps: number)", "Sets the tempo in cycles a second.", function(cps)
   transport.cps = cps
end)
