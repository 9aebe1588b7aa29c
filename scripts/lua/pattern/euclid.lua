-- Euclidean rhythms: hits spread as evenly as they can be over a number of steps.

local Time = require("pattern.time")
local arrange = require("pattern.arrange")
local core = require("pattern.core")

local HIT, REST = "x", "."

-- Bjorklund's algorithm. All the leading groups are alike, as are all the trailing ones, so it
-- keeps one of each and their counts.
local function spread(hits, rests)
   local leading, trailing = HIT, REST
   while math.min(hits, rests) > 1 do
      if hits > rests then
         leading, trailing, hits, rests = leading .. trailing, leading, rests, hits - rests
      else
         leading, rests = leading .. trailing, rests - hits
      end
   end
   return leading:rep(hits) .. trailing:rep(rests)
end

---Squeezes a cycle of the pattern into each hit.
---@param pattern Pattern
---@param hits integer a negative count plays the other steps
---@param steps integer
---@param rotation integer? steps to the left
---@return Pattern
return function(pattern, hits, steps, rotation)
   if steps < 1 then
      return core.silence
   end
   local rhythm = spread(math.abs(hits), steps - math.abs(hits))
   local sounding = (hits < 0 and REST or HIT):byte()
   local result = arrange.steps(#rhythm, function(step)
      return rhythm:byte(step + 1) == sounding and pattern or core.silence
   end)
   return rotation and arrange.late(result, Time.new(-rotation, steps)) or result
end
