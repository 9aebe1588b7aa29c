-- Plays patterns on the transport. A player looks one to two beats ahead and sets a timer for each
-- onset. Timers count beats, so they follow the tempo. They are never cancelled, but do nothing
-- once their player has stopped, so an edit that fails can put it back without losing a beat.

local Time = require("pattern.time")
local arrange = require("pattern.arrange")
local core = require("pattern.core")
local define = require("pattern.define")
local host = require("host")

---@class Target
---@field play fun(value: any, cycles: number)
---@field module Module? the player ends when this is removed
---@field expect fun(value: any)? hears of each value ahead of time
---@field check fun(events: Event[])? looks over the first cycle
---@field holds boolean? a value lasts until the next, so none may be missed
---@field parameter string? of the module, if the pattern drives one

---@class Player
---@field pattern Pattern
---@field target Target
---@field replaces fun(other: Player): boolean
---@field given any the pattern or the mini-notation, as the patch gave it
---@field destination any? likewise the module or the function that a slot plays on
---@field slot Slot?
---@field written any what the file gave its parameter before
---@field once Pattern? a cycle to play from wherever it starts
---@field last_beat number? where that ends
---@field played { beat: number?, jumps: integer? } the last beat played; shared within a slot
---@field origin "patch"|"prompt"
---@field place string the file and line that started it, for its errors
---@field active boolean
---@field run { lapsed: boolean? } its present set of timers; lapsed once one has been wasted

local players = { BEATS_PER_CYCLE = 4 }

local transport = host.api.transport

local BEATS_PER_CYCLE = players.BEATS_PER_CYCLE
local SIGNAL_STEPS_PER_CYCLE = 256

-- An event that Lua reaches later than this is skipped, so that a stall ends in no burst.
local TOO_LATE_SECONDS = 0.1

-- Far less than a frame. It lets a coroutine that wakes on the same beat replace the pattern first.
local LAST_IN_FRAME = 1e-9

---@type Player[] Replaced on every change, so that it may be walked meanwhile.
local active = {}
local jumps = 0

local function deactivate(player)
   local others = {}
   for _, other in ipairs(active) do
      others[#others + 1] = other ~= player and other or nil
   end
   active, player.active = others, false
end

local function activate(player)
   active = table.move(active, 1, #active, 1, {})
   active[#active + 1], player.active = player, true
end

-- An error stops the player, or it would be reported on every beat.
local function at_beat(player, beat, action)
   local run = player.run
   host.at_beat(beat, function()
      local module = player.target.module
      if module and not host.alive(module) then
         deactivate(player)
      end
      if not player.active or player.run ~= run then
         run.lapsed = true
         return
      end
      local succeeded, problem = pcall(action)
      if not succeeded then
         deactivate(player)
         error(("%s: %s"):format(player.place, define.cause(tostring(problem))), 0)
      end
   end)
end

local function beats_per_second()
   return transport.cps * BEATS_PER_CYCLE
end

local function deliver(player, beat, events)
   player.played.beat, player.played.jumps = beat, jumps
   if player.target.holds or host.late() <= TOO_LATE_SECONDS then
      for _, event in ipairs(events) do
         player.target.play(event.value, (event.finish - event.onset):number())
      end
   end
end

-- A target that holds its value takes a signal too, in small steps.
local function events_of_beat(player, beat)
   local from, to = Time.new(beat, BEATS_PER_CYCLE), Time.new(beat + 1, BEATS_PER_CYCLE)
   local events = core.ask(player.pattern, from, to)
   for _, event in ipairs(player.target.holds and events or {}) do
      if not event.onset then
         return core.ask(player.pattern:segment(SIGNAL_STEPS_PER_CYCLE), from, to)
      end
   end
   return events
end

local function beat_of(event)
   local beat = event.onset:number() * BEATS_PER_CYCLE
   local nudge = type(event.value) == "table" and event.value.nudge
   return nudge and beat + nudge * beats_per_second() or beat
end

-- Events that fall together share a timer.
local function schedule(player, events, after)
   local together, their_beat
   for _, event in ipairs(core.onsets(events)) do
      local beat = beat_of(event)
      if beat > after then
         if beat ~= their_beat then
            local group = {}
            together, their_beat = group, beat
            at_beat(player, beat + LAST_IN_FRAME, function()
               deliver(player, beat, group)
            end)
         end
         together[#together + 1] = event
         if player.target.expect then
            player.target.expect(event.value)
         end
      end
   end
end

local function keep_ahead(player, beat)
   at_beat(player, beat - 1, function()
      if beat - 1 > (player.last_beat or math.huge) then
         deactivate(player)
      else
         schedule(player, events_of_beat(player, beat), -math.huge)
         keep_ahead(player, beat + 1)
      end
   end)
end

local function catch_up(player, events, now)
   for _, event in ipairs(events) do
      local from, to = event.from:number() * BEATS_PER_CYCLE, event.to:number() * BEATS_PER_CYCLE
      if from <= now and now < to then
         player.target.play(event.value, 0)
      end
   end
end

-- Starts with the events that round to the present frame. Those of the beat before may have been
-- nudged past it.
local function launch(player)
   player.run = {}
   host.on_undo(function() -- the timers go with the edit
      player.run, player.last_beat = { lapsed = true }, nil
   end)
   if player.once and not player.last_beat then
      player.pattern = arrange.late(player.once, Time.of(transport.beats / BEATS_PER_CYCLE))
      player.last_beat = transport.beats + BEATS_PER_CYCLE
   end
   local half_frame = beats_per_second() / host.sample_rate / 2
   local now = transport.beats + half_frame
   local after = transport.beats - half_frame - LAST_IN_FRAME
   if player.played.jumps == jumps then
      after = math.max(after, player.played.beat)
   end
   local present = math.floor(now)
   for beat = math.max(present - 1, 0), present do
      local events = events_of_beat(player, beat)
      if player.target.holds then
         catch_up(player, events, now)
      end
      schedule(player, events, after)
   end
   keep_ahead(player, present + 1)
end

local reinstate

local function stop(player)
   if player.active then
      local jumps_now = jumps
      deactivate(player)
      host.on_undo(function()
         reinstate(player, jumps_now)
      end)
   end
end

local function take_place(player)
   players.stop(player.replaces)
   activate(player)
   host.on_undo(function()
      stop(player)
   end)
end

-- Within the edit that stopped it, its timers are still set.
function reinstate(player, jumps_when_stopped)
   local module = player.target.module
   if player.active or module and not host.alive(module) then
      return
   end
   if player.run.lapsed or jumps ~= jumps_when_stopped then
      launch(player)
   end
   take_place(player)
end

---@return Player[] In the order that they started.
function players.all()
   return active
end

---@param should_stop fun(player: Player): boolean
function players.stop(should_stop)
   for _, player in ipairs(active) do
      if should_stop(player) then
         stop(player)
      end
   end
end

---Asks for a whole cycle, so that most mistakes show on the line that made them.
---@param player Player
---@return Player
function players.prepare(player)
   player.origin, player.place = host.origin(), host.place()
   player.played = player.played or {}
   local cycle = player.once and 0 or math.floor(transport.beats / BEATS_PER_CYCLE)
   local events = core.ask(player.pattern, Time.new(cycle), Time.new(cycle + 1))
   if player.target.check then
      player.target.check(events)
   end
   return player
end

---Gives a target that holds its value the present one, without starting the player.
---@param player Player
function players.play_present(player)
   local now = transport.beats + beats_per_second() / host.sample_rate / 2
   catch_up(player, events_of_beat(player, math.floor(now)), now)
end

---Starts a prepared player, in place of those that it says it replaces.
---@param player Player
function players.start(player)
   launch(player)
   take_place(player)
end

host.on_reload(function()
   players.stop(function(player)
      return player.once and player.origin == "patch"
   end)
end)

-- Each starts again in an edit of its own, so that one that fails stops no other.
host.on_jump(function()
   jumps = jumps + 1
   for _, player in ipairs(active) do
      player.run = {}
      if player.last_beat then
         deactivate(player)
      else
         at_beat(player, transport.beats - 1, function()
            launch(player)
         end)
      end
   end
end)

return players
