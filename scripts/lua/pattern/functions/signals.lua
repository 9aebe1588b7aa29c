-- Continuous signals, which have a value at every moment and no events.

local core = require("pattern.core")
local define = require("pattern.define")
local mini = require("pattern.mini")
local random = require("pattern.random")
local readers = require("pattern.readers")

define.family("Signals")

local function wave(name, doc, shape)
   local signal = core.signal(function(time)
      return shape(time:phase():number())
   end)
   define.global(name, doc, signal)
end

wave("sine", "A sine from 0 to 1, once a cycle, rising from 0.5.", function(phase)
   return 0.5 + 0.5 * math.sin(2 * math.pi * phase)
end)

wave("cosine", "A sine from 0 to 1 that starts at its top.", function(phase)
   return 0.5 + 0.5 * math.cos(2 * math.pi * phase)
end)

wave("saw", "Rises from 0 to 1 in each cycle.", function(phase)
   return phase
end)

wave("isaw", "Falls from 1 to 0 in each cycle.", function(phase)
   return 1 - phase
end)

wave("tri", "Rises from 0 to 1 and falls back in each cycle.", function(phase)
   return 1 - math.abs(2 * phase - 1)
end)

wave("square", "0 for the first half of each cycle, then 1.", function(phase)
   return phase < 0.5 and 0 or 1
end)

local rand = core.signal(function(time)
   return random.draw(random.SIGNAL, time.n, time.d)
end)

define.global("rand", "A new random number from 0 up to 1 at every moment.", rand)

define.global("perlin", "Glides to a new random number from 0 to 1 in each cycle.",
   core.signal(function(time)
      local cycle, x = time:floor(), time:phase():number()
      local first, second =
         random.draw(random.NOISE, cycle, 1), random.draw(random.NOISE, cycle + 1, 1)
      local eased = x ^ 3 * (x * (6 * x - 15) + 10)
      return first + eased * (second - first)
   end))

define.global("irand(count)", "Random whole numbers from 0 to count - 1.", function(counts)
   return core.combine(rand, mini.pattern_of(counts, readers.integer), function(draw, count)
      return math.floor(draw * count)
   end)
end)

define.global("choose(...)", "One of the values, at random at every moment.", function(first, ...)
   local options = type(first) == "table" and first or { first, ... }
   return core.signal(function(time)
      return random.pick(options, random.CHOICE, time.n, time.d)
   end)
end)
