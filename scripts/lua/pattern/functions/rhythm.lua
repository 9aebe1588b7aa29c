-- Functions that give a pattern a new rhythm, or divide its events.

local Time = require("pattern.time")
local arrange = require("pattern.arrange")
local core = require("pattern.core")
local define = require("pattern.define")
local euclid = require("pattern.euclid")
local readers = require("pattern.readers")

local SWITCHES = define.pattern(readers.switch)
local HITS, STEPS = define.value(readers.count), define.value(readers.count)

define.family("Rhythm")

local function value_if_on(switch, value)
   if switch then
      return value
   end
end

define.method("struct(switches)", "Takes its rhythm from the true steps of another pattern.",
   { SWITCHES }, function(pattern, switches)
      return core.combine(switches, pattern, value_if_on)
   end)

define.method("mask(switches)", "Keeps the events that start while another pattern is true.",
   { SWITCHES }, function(pattern, switches)
      return core.combine(pattern, switches, function(value, switch)
         return value_if_on(switch, value)
      end)
   end)

define.method("segment(count)",
   "Reads the pattern so many times a cycle, which makes events of a signal.",
   { define.value(readers.rate) }, function(pattern, count)
      return core.combine(arrange.fast(core.pure(true), count), pattern, value_if_on)
   end)

define.method("euclid(hits, steps, rotation)",
   "Plays on hits spread evenly over the steps, rotated to the left.",
   { HITS, STEPS, define.value(readers.count, 0) }, euclid)

define.method("euclidInv(hits, steps)", "Plays on the steps that euclid leaves out.",
   { HITS, STEPS }, function(pattern, hits, steps)
      return hits == 0 and arrange.repeated(pattern, steps) or euclid(pattern, -hits, steps)
   end)

define.method("ply(count)", "Repeats each event within its own length.",
   { define.value(readers.rate) }, function(pattern, count)
      return arrange.subdivide(pattern, count, function(value)
         return value
      end)
   end)

define.method("press()", "Moves each event to the second half of its place.", {}, function(pattern)
   return arrange.subdivide(pattern, Time.new(2), function(value, index)
      return value_if_on(index == 1, value)
   end)
end)
