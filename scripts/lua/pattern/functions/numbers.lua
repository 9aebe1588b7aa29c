-- Ranges, arithmetic and scales.

local core = require("pattern.core")
local define = require("pattern.define")
local pitch = require("pattern.pitch")
local readers = require("pattern.readers")

define.family("Values")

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

define.method("range(low, high)", "Turns 0 to 1 into low to high.",
   { LOW, HIGH }, ranging(function(x, low, high)
      return low + x * (high - low)
   end))

define.method("rangex(low, high)",
   "Turns 0 to 1 into low to high by equal ratios, for frequencies.",
   { LOW, HIGH }, ranging(function(x, low, high)
      if low <= 0 or high <= 0 then
         error("rangex: both ends must be above 0", 0)
      end
      return low * (high / low) ^ x
   end))

define.method("round()", "Rounds to whole numbers.", {}, function(pattern)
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
local function arithmetic(signature, doc, operation)
   local name = signature:match("^%a+")
   local function combine(left, right)
      return calculate(operation, left, right)
   end
   define.method(signature, doc, { define.pattern(readers.any) }, function(pattern, other)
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

arithmetic("add(other)", "Adds another pattern's numbers or controls.", function(a, b)
   return a + b
end)

arithmetic("sub(other)", "Subtracts another pattern's numbers or controls.", function(a, b)
   return a - b
end)

arithmetic("mul(other)", "Multiplies by another pattern's numbers or controls.", function(a, b)
   return a * b
end)

arithmetic("div(other)", "Divides by another pattern's numbers or controls; by 0 gives 0.",
   function(a, b)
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

define.method("scale(name)",
   'Turns degrees into the notes of a scale such as "minor" or "d4:dorian".',
   { define.pattern(readers.scale) }, function(pattern, scales)
      return core.combine(pattern, scales, in_scale)
   end)

define.method("fmap(fn)", "Passes each value through a Lua function; nil drops the event.",
   { define.FUNCTION }, function(pattern, change)
      return core.map(pattern, function(value)
         return change(core.own_copy(value))
      end)
   end)
