-- Functions that leave something to chance. The same seed gives the same outcome.

local Time = require("pattern.time")
local arrange = require("pattern.arrange")
local core = require("pattern.core")
local define = require("pattern.define")
local random = require("pattern.random")
local readers = require("pattern.readers")

local CHANGE = define.CHANGE
local CHANCES = define.pattern(readers.number)
local COUNT = define.value(readers.count)

-- Keeps the events that the chance picks, or else those that it doesn't.
local function sift(pattern, chances, stream, picked)
   return core.combine(pattern, chances, function(value, chance, event)
      if (random.for_event(stream, event) < chance) == picked then
         return value
      end
   end)
end

local function degrade(pattern, chances)
   return sift(pattern, chances, random.DEGRADE, false)
end

define.method("degrade", { define.pattern(readers.number, 0.5) }, degrade)
define.method("degradeBy", { CHANCES }, degrade)

define.method("undegradeBy", { CHANCES }, function(pattern, chances)
   return sift(pattern, chances, random.DEGRADE, true)
end)

local function sometimes(pattern, chances, change)
   return core.stack({
      sift(pattern, chances, random.SOMETIMES, false),
      change(sift(pattern, chances, random.SOMETIMES, true)),
   })
end

define.method("sometimesBy", { CHANCES, CHANGE }, sometimes)

local FREQUENCIES =
   { almostNever = 0.1, rarely = 0.25, sometimes = 0.5, often = 0.75, almostAlways = 0.9 }

for name, chance in pairs(FREQUENCIES) do
   define.method(name, { CHANGE }, function(pattern, change)
      return sometimes(pattern, core.pure(chance), change)
   end)
end

local function some_cycles(pattern, chance, change)
   local changed = change(pattern)
   return arrange.each_cycle(function(cycle)
      return random.draw(random.CYCLES, cycle, 1) < chance and changed or pattern
   end)
end

define.method("someCyclesBy", { define.value(readers.number), CHANGE }, some_cycles)

define.method("someCycles", { CHANGE }, function(pattern, change)
   return some_cycles(pattern, 0.5, change)
end)

-- Cuts each cycle into parts, and plays the one that `part_for` gives in each place.
local function reorder(pattern, count, part_for)
   return arrange.each_cycle(function(cycle)
      local part_at = part_for(cycle)
      return arrange.steps(count, function(place)
         local part = part_at(place)
         return arrange.zoom(pattern, Time.new(part, count), Time.new(part + 1, count))
      end)
   end)
end

local function draw_below(bound, cycle, place)
   return math.floor(random.draw(random.ORDER, cycle, place) * bound)
end

define.method("scramble", { COUNT }, function(pattern, count)
   return reorder(pattern, count, function(cycle)
      return function(place)
         return draw_below(count, cycle, place)
      end
   end)
end)

define.method("shuffle", { COUNT }, function(pattern, count)
   return reorder(pattern, count, function(cycle)
      core.spend(math.max(count, 0))
      local order = {}
      for place = 0, count - 1 do
         local other = draw_below(place + 1, cycle, place)
         order[place] = order[other]
         order[other] = place
      end
      return function(place)
         return order[place]
      end
   end)
end)

define.joining("randcat", function(patterns)
   return arrange.each_cycle(function(cycle)
      return random.pick(patterns, random.CHOICE, cycle, 1) or core.silence
   end)
end)
