-- Functions that give a pattern a new rhythm, or divide its events.

local Time = require("pattern.time")
local arrange = require("pattern.arrange")
local core = require("pattern.core")
local define = require("pattern.define")
local euclid = require("pattern.euclid")
local readers = require("pattern.readers")

local SWITCHES = define.pattern("switches", readers.switch)
local HITS, STEPS = define.value("hits", readers.count), define.value("steps", readers.count)

local function value_if_on(switch, value)
   if switch then
      return value
   end
end

define.method(
   "struct",
   { SWITCHES },
   "Takes its rhythm from the true steps of another pattern.",
   function(pattern, switches)
      return core.combine(switches, pattern, value_if_on)
   end
)

define.method(
   "mask",
   { SWITCHES },
   "Keeps the events that start while another pattern is true.",
   function(pattern, switches)
      return core.combine(pattern, switches, function(value, switch)
         return value_if_on(switch, value)
      end)
   end
)

define.method(
   "segment",
   { define.value("count", readers.rate) },
   "Reads the pattern so many times a cycle, which makes events of a signal.",
   function(pattern, count)
      return core.combine(arrange.fast(core.pure(true), count), pattern, value_if_on)
   end
)

define.method(
   "euclid",
   { HITS, STEPS, define.value("rotation", readers.count, 0) },
   "Plays on hits spread evenly over the steps, rotated to the left.",
   euclid
)

define.method(
   "euclidInv",
   { HITS, STEPS },
   "Plays on the steps that euclid leaves out.",
   function(pattern, hits, steps)
      return hits == 0 and arrange.repeated(pattern, steps) or euclid(pattern, -hits, steps)
   end
)

define.method(
   "ply",
   { define.value("count", readers.rate) },
   "Repeats each event within its own length.",
   function(pattern, count)
      return arrange.subdivide(pattern, count, function(value)
         return value
      end)
   end
)

define.method("press", {}, "Moves each event to the second half of its place.", function(pattern)
   return arrange.subdivide(pattern, Time.new(2), function(value, index)
      return value_if_on(index == 1, value)
   end)
end)
