-- Chance as a function of time and the patch's seed, so that asking twice gives the same answer.

local host = require("host")

local random = {}

-- Each use draws from a stream of its own, so that `degrade` and `sometimes` don't pick the same
-- events. The streams from 1 up belong to the `?` and `|` of a piece of mini-notation.
random.SIGNAL, random.NOISE, random.DEGRADE, random.SOMETIMES = 0, -1, -2, -3
random.CYCLES, random.CHOICE, random.ORDER = -4, -5, -6

-- One step of SplitMix64.
local function mix(x)
   x = x + 0x9E3779B97F4A7C15
   x = (x ~ (x >> 30)) * 0xBF58476D1CE4E5B9
   x = (x ~ (x >> 27)) * 0x94D049BB133111EB
   return x ~ (x >> 31)
end

---A number from 0 up to 1 for a pair of integers, such as the terms of a time.
---@param stream integer
---@param a integer
---@param b integer
---@return number
function random.draw(stream, a, b)
   return (mix(mix(mix(mix(host.seed) ~ stream) ~ a) ~ b) >> 11) * 2.0 ^ -53
end

---@param stream integer
---@param event Event
---@return number
function random.for_event(stream, event)
   local time = event.onset or event.from
   return random.draw(stream, time.n, time.d)
end

---@generic T
---@param list T[]
---@param stream integer
---@param a integer
---@param b integer
---@return T
function random.pick(list, stream, a, b)
   return list[1 + math.floor(random.draw(stream, a, b) * #list)]
end

return random
