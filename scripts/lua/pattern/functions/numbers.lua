-- Continuous signals, arithmetic and scales.

local core = require("pattern.core")
local define = require("pattern.define")
local mini = require("pattern.mini")
local pitch = require("pattern.pitch")
local random = require("pattern.random")
local readers = require("pattern.readers")

local function wave(name, shape)
   local signal = core.signal(function(time)
      return shape(time:phase():number())
   end)
   define.global(name, signal)
end

wave("sine", function(phase)
   return 0.5 + 0.5 * math.sin(2 * math.pi * phase)
end)

wave("cosine", function(phase)
   return 0.5 + 0.5 * math.cos(2 * math.pi * phase)
end)

wave("saw", function(phase)
   return phase
end)

wave("isaw", function(phase)
   return 1 - phase
end)

wave("tri", function(phase)
   return 1 - math.abs(2 * phase - 1)
end)

wave("square", function(phase)
   return phase < 0.5 and 0 or 1
end)

local rand = core.signal(function(time)
   return random.draw(random.SIGNAL, time.n, time.d)
end)

define.global("rand", rand)

define.global(
   "perlin",
   core.signal(function(time)
      local cycle, x = time:floor(), time:phase():number()
      local first, second =
         random.draw(random.NOISE, cycle, 1), random.draw(random.NOISE, cycle + 1, 1)
      local eased = x ^ 3 * (x * (6 * x - 15) + 10)
      return first + eased * (second - first)
   end)
)

define.global("irand", function(counts)
   return core.combine(rand, mini.pattern_of(counts, readers.integer), function(draw, count)
      return math.floor(draw * count)
   end)
end)

define.global("choose", function(first, ...)
   local options = type(first) == "table" and first or { first, ... }
   return core.signal(function(time)
      return random.pick(options, random.CHOICE, time.n, time.d)
   end)
end)

local LOW, HIGH = define.pattern(readers.number), define.pattern(readers.number)

local function ranging(spread)
   return function(pattern, lows, highs)
      local with_low = core.combine(pattern, lows, function(value, low)
         return { readers.number(value), low }
      end)
      return core.combine(with_low, highs, function(pair, high)
         return spread(pair[1], pair[2], high)
      end)
   end
end

define.method(
   "range",
   { LOW, HIGH },
   ranging(function(x, low, high)
      return low + x * (high - low)
   end)
)

define.method(
   "rangex",
   { LOW, HIGH },
   ranging(function(x, low, high)
      if low <= 0 or high <= 0 then
         error("rangex: both ends must be above 0", 0)
      end
      return low * (high / low) ^ x
   end)
)

define.method("round", {}, function(pattern)
   return core.map(pattern, function(value)
      return readers.integer(readers.number(value) + 0.5)
   end)
end)

-- Between controls it works on those that both sides have, and keeps the rest.
local function calculate(operation, left, right)
   if type(left) ~= "table" and type(right) ~= "table" then
      return readers.number(operation(readers.note(left) + 0.0, (readers.note(right))))
   elseif type(left) ~= "table" or type(right) ~= "table" then
      error("arithmetic on controls needs controls on both sides, as in p:add(note(7))", 0)
   end
   local result = core.merged(right, left)
   for name, value in pairs(right) do
      if math.type(value) and math.type(left[name]) then
         result[name] = calculate(operation, left[name], value)
      end
   end
   return result
end

-- Method and operator keep the rhythm on their left, as Tidal's |+ does; a plain number has none.
local function arithmetic(name, operation)
   local function combine(left, right)
      return calculate(operation, left, right)
   end
   define.method(name, { define.pattern(readers.any) }, function(pattern, other)
      return core.combine(pattern, other, combine)
   end)
   core.Pattern["__" .. name] = function(left, right)
      if type(left) == "number" then
         return core.map(right, function(value)
            return combine(left, value)
         end)
      end
      return define.methods[name](define.subject(left), right)
   end
end

arithmetic("add", function(a, b)
   return a + b
end)

arithmetic("sub", function(a, b)
   return a - b
end)

arithmetic("mul", function(a, b)
   return a * b
end)

arithmetic("div", function(a, b)
   return b == 0 and 0 or a / b
end)

function core.Pattern.__unm(pattern)
   return pattern:mul(-1)
end

local function in_scale(value, notes)
   if type(value) ~= "table" then
      return pitch.of_degree(notes, readers.integer(value))
   end
   local degree = value.note or value.n
   if not degree then
      return value
   end
   local result = core.merged(value, { note = in_scale(degree, notes) })
   result.n = value.note and value.n
   return result
end

define.method("scale", { define.pattern(readers.scale) }, function(pattern, scales)
   return core.combine(pattern, scales, in_scale)
end)
