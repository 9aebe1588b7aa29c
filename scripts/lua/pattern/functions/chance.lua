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

define.family("Chance")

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

define.method("degrade(chance)",
   "Drops about half of the events, or each with the chance that is given.",
   { define.pattern(readers.number, 0.5) }, degrade)

define.method("degradeBy(chance)", "Drops events, each with that chance.", { CHANCES }, degrade)

define.method("undegradeBy(chance)", "Keeps the events that degradeBy drops.",
   { CHANCES }, function(pattern, chances)
      return sift(pattern, chances, random.DEGRADE, true)
   end)

local function sometimes(pattern, chances, change)
   return core.stack({
      sift(pattern, chances, random.SOMETIMES, false),
      change(sift(pattern, chances, random.SOMETIMES, true)),
   })
end

define.method("sometimesBy(chance, change)", "Applies a change to events, each with that chance.",
   { CHANCES, CHANGE }, sometimes)

local function define_frequency(name, chance)
   local doc = ("sometimesBy %g."):format(chance)
   define.method(name .. "(change)", doc, { CHANGE }, function(pattern, change)
      return sometimes(pattern, core.pure(chance), change)
   end)
end

define_frequency("almostNever", 0.1)
define_frequency("rarely", 0.25)
define_frequency("sometimes", 0.5)
define_frequency("often", 0.75)
define_frequency("almostAlways", 0.9)

local function some_cycles(pattern, chance, change)
   local changed = change(pattern)
   return arrange.each_cycle(function(cycle)
      return random.draw(random.CYCLES, cycle, 1) < chance and changed or pattern
   end)
end

define.method("someCyclesBy(chance, change)",
   "Applies a change to whole cycles, each with that chance.",
   { define.value(readers.number), CHANGE }, some_cycles)

define.method("someCycles(change)", "someCyclesBy 0.5.", { CHANGE }, function(pattern, change)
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

define.method("scramble(count)", "Fills each cycle with parts of it picked at random.",
   { COUNT }, function(pattern, count)
      return reorder(pattern, count, function(cycle)
         return function(place)
            return draw_below(count, cycle, place)
         end
      end)
   end)

define.method("shuffle(count)", "Plays the parts of each cycle in a random order.",
   { COUNT }, function(pattern, count)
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

define.joining("randcat(...)", "Plays one of the patterns in each cycle, at random.",
   function(patterns)
      return arrange.each_cycle(function(cycle)
         return random.pick(patterns, random.CHOICE, cycle, 1) or core.silence
      end)
   end)
