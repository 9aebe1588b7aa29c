-- Functions that move events in time, or choose when a change applies.

local Time = require("pattern.time")
local arrange = require("pattern.arrange")
local core = require("pattern.core")
local define = require("pattern.define")
local readers = require("pattern.readers")

local CHANGE = define.CHANGE
local CYCLES = define.value(readers.time)
local COUNT = define.value(readers.count)
local PERIOD = define.value(readers.integer)
local FACTOR = define.value(readers.time)
local RATE = define.value(readers.rate)
local FROM, TO = define.value(readers.time), define.value(readers.time)

local TRIPLET_SWING = Time.new(1, 3)

define.family("Time")

define.method("fast(factor)", "Plays the pattern so many times as fast.", { RATE }, arrange.fast)

define.method("slow(factor)", "Plays the pattern so many times as slowly.",
   { FACTOR }, arrange.slow)

define.method("rev()", "Plays each cycle backwards.", {}, arrange.rev)

define.method("late(cycles)", "Moves the pattern later.", { CYCLES }, arrange.late)

define.method("zoom(from, to)", "Stretches a part of each cycle over all of it.",
   { FROM, TO }, arrange.zoom)

define.method("early(cycles)", "Moves the pattern earlier.", { CYCLES }, function(pattern, cycles)
   return arrange.late(pattern, -cycles)
end)

define.method("palindrome()", "Plays each cycle forwards, then backwards.", {}, function(pattern)
   return define.globals.cat(pattern, arrange.rev(pattern))
end)

local function iterating(direction)
   return function(pattern, count)
      return arrange.turns(count, function(turn)
         return arrange.late(pattern, Time.new(direction * turn, count))
      end)
   end
end

define.method("iter(count)", "Starts each cycle one part further on.", { COUNT }, iterating(-1))

define.method("iterBack(count)", "Starts each cycle one part further back.",
   { COUNT }, iterating(1))

define.method("linger(cycles)", "Repeats the start of each cycle.",
   { CYCLES }, function(pattern, cycles)
      if cycles.n < 0 then
         return arrange.slow(arrange.zoom(pattern, Time.ONE + cycles, Time.ONE), -cycles)
      end
      return arrange.slow(arrange.zoom(pattern, Time.ZERO, cycles), cycles)
   end)

define.method("compress(from, to)", "Fits each cycle into a part of it.",
   { FROM, TO }, function(pattern, from, to)
      if from.n < 0 or to <= from or Time.ONE < to then
         return core.silence
      end
      return (
         arrange.sequence({
            { pattern = core.silence, weight = from },
            { pattern = pattern, weight = to - from },
            { pattern = core.silence, weight = Time.ONE - to },
         })
      )
   end)

define.family("Applying a change")

local function in_cycles(pattern, change, applies)
   local changed = change(pattern)
   return arrange.each_cycle(function(cycle)
      return applies(cycle) and changed or pattern
   end)
end

define.method("every(period, change)", "Applies a change in the first of every so many cycles.",
   { PERIOD, CHANGE }, function(pattern, period, change)
      return in_cycles(pattern, change, function(cycle)
         return period ~= 0 and cycle % period == 0
      end)
   end)

define.method("whenmod(period, first, change)",
   "Applies a change from cycle `first` of each period to its end.",
   { PERIOD, define.value(readers.integer), CHANGE }, function(pattern, period, first, change)
      return in_cycles(pattern, change, function(cycle)
         return period ~= 0 and cycle % period >= first
      end)
   end)

define.method("superimpose(change)", "Adds a changed copy.", { CHANGE }, function(pattern, change)
   return core.stack({ pattern, change(pattern) })
end)

define.method("off(cycles, change)", "Adds a later, changed copy.",
   { CYCLES, CHANGE }, function(pattern, cycles, change)
      return core.stack({ pattern, change(arrange.late(pattern, cycles)) })
   end)

local function inside(pattern, factor, change)
   return arrange.fast(change(arrange.slow(pattern, factor)), factor)
end

define.method("inside(factor, change)",
   "Applies a change as if cycles were so many times as short.",
   { RATE, CHANGE }, inside)

define.method("outside(factor, change)",
   "Applies a change as if cycles were so many times as long.",
   { RATE, CHANGE }, function(pattern, factor, change)
      return arrange.slow(change(arrange.fast(pattern, factor)), factor)
   end)

local function within(pattern, from, to, change)
   local function starts_within(event)
      local phase = (event.onset or event.from):phase()
      return from <= phase and phase < to
   end
   local others = core.filter(pattern, function(event)
      return not starts_within(event)
   end)
   return core.stack({ core.filter(change(pattern), starts_within), others })
end

define.method("within(from, to, change)", "Applies a change in a part of each cycle.",
   { FROM, TO, CHANGE }, within)

define.method("chunk(count, change)",
   "Applies a change to one part, and to the next in the next cycle.",
   { COUNT, CHANGE }, function(pattern, count, change)
      return arrange.turns(count, function(turn)
         return within(pattern, Time.new(turn, count), Time.new(turn + 1, count), change)
      end)
   end)

define.family("Time")

local function swing(pattern, amount, slices)
   return inside(pattern, slices, function(slice)
      return within(slice, Time.HALF, Time.ONE, function(half)
         return arrange.late(half, amount)
      end)
   end)
end

local SLICES = define.value(readers.rate)

define.method("swingBy(amount, slices)",
   "Delays the second half of each slice of the cycle, by a fraction of the slice.",
   { define.value(readers.time), SLICES }, swing)

define.method("swing(slices)", "swingBy a third.", { SLICES }, function(pattern, slices)
   return swing(pattern, TRIPLET_SWING, slices)
end)
