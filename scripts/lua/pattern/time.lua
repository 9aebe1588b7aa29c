-- Exact time in cycles: fractions in lowest terms, with the usual operators. They never change.

---@class Time
---@field n integer
---@field d integer above zero
---@operator add(Time): Time
---@operator sub(Time): Time
---@operator mul(Time): Time
---@operator div(Time): Time
---@operator unm: Time
local Time = {}
Time.__index = Time

local abs, floor, setmetatable = math.abs, math.floor, setmetatable

local LARGEST_TERM = 1 << 53
local LARGEST_PRODUCT = 2.0 ^ 61

-- A float stands for the simplest fraction that is this close to it. Failing that it goes to a
-- grid, whose points can be added without their denominators growing.
local TOLERANCE = 2.0 ^ -48
local LARGEST_DENOMINATOR = 1000000
local GRID = 1 << 20

local function overflow()
   error("the pattern's time is too large or too finely divided to stay exact", 0)
end

local function gcd(a, b)
   while b ~= 0 do
      a, b = b, a % b
   end
   return a
end

local function product(a, b)
   local estimate = (a + 0.0) * b
   if estimate > LARGEST_PRODUCT or estimate < -LARGEST_PRODUCT then
      overflow()
   end
   return a * b
end

local function reduced(n, d)
   if n > LARGEST_TERM or n < -LARGEST_TERM or d > LARGEST_TERM then
      overflow()
   end
   return setmetatable({ n = n, d = d }, Time)
end

---@param n integer
---@param d integer? above zero; 1 if absent
---@return Time
local function new(n, d)
   if not d then
      return reduced(n, 1)
   end
   local common = gcd(n, d)
   return reduced(n // common, d // common)
end
Time.new = new

Time.ZERO, Time.HALF, Time.ONE = new(0), new(1, 2), new(1)

local function sum(a, n, d)
   if a.d == d then
      return new(a.n + n, d)
   end
   local common = gcd(a.d, d)
   local left, right = d // common, a.d // common
   return new(product(a.n, left) + product(n, right), product(a.d, left))
end

local function scaled(a, n, d)
   local first, second = gcd(a.n, d), gcd(n, a.d)
   return reduced(product(a.n // first, n // second), product(a.d // second, d // first))
end

function Time.__add(a, b)
   return b.n == 0 and a or sum(a, b.n, b.d)
end

function Time.__sub(a, b)
   return b.n == 0 and a or sum(a, -b.n, b.d)
end

function Time.__mul(a, b)
   return scaled(a, b.n, b.d)
end

function Time.__div(a, b)
   if b.n < 0 then
      return scaled(a, -b.d, -b.n)
   end
   return scaled(a, b.d, b.n)
end

function Time.__unm(a)
   return reduced(-a.n, a.d)
end

-- Has the sign of a - b. The integer products may wrap, but their difference is right whenever
-- it fits, and when it doesn't the estimate is far from zero.
local function difference(a, b)
   local estimate = (a.n + 0.0) * b.d - (b.n + 0.0) * a.d
   if estimate > LARGEST_PRODUCT or estimate < -LARGEST_PRODUCT then
      return estimate
   end
   return a.n * b.d - b.n * a.d
end

function Time.__lt(a, b)
   return difference(a, b) < 0
end

function Time.__le(a, b)
   return difference(a, b) <= 0
end

function Time.__eq(a, b)
   return a.n == b.n and a.d == b.d
end

function Time.__tostring(a)
   return a.d == 1 and tostring(a.n) or a.n .. "/" .. a.d
end

---@return Time
function Time.min(a, b)
   return difference(a, b) <= 0 and a or b
end

---@return Time
function Time.max(a, b)
   return difference(a, b) >= 0 and a or b
end

---@return integer
function Time:floor()
   return self.n // self.d
end

---@return integer
function Time:ceil()
   return -(-self.n // self.d)
end

---How far into its cycle it is.
---@return Time
function Time:phase()
   return reduced(self.n % self.d, self.d)
end

---@return number
function Time:number()
   return self.n / self.d
end

-- Walks the convergents of the continued fraction.
local function simplest_fraction(x)
   local tolerance = TOLERANCE * math.max(1, abs(x))
   local n, d, earlier_n, earlier_d = floor(x), 1, 1, 0
   local rest = x - n
   while abs(n / d - x) > tolerance do
      rest = 1 / rest
      if rest * d > LARGEST_DENOMINATOR + 1 then
         return nil
      end
      local term = floor(rest)
      rest = rest - term
      n, d, earlier_n, earlier_d = term * n + earlier_n, term * d + earlier_d, n, d
   end
   return new(n, d)
end

---The fraction that a number stands for: 1/3 gives a third.
---@param x number
---@return Time
function Time.of(x)
   if x ~= x or abs(x + 0.0) > LARGEST_TERM then
      overflow()
   end
   local fraction = simplest_fraction(x)
   if fraction then
      return fraction
   end
   local points = math.max(1, floor(abs(x) * GRID + 0.5))
   return new(x < 0 and -points or points, GRID)
end

return Time
