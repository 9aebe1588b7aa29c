-- A reader turns a word of mini-notation, or a value from Lua, into the kind of value that a
-- function needs, or raises an error. One that gives several values makes a chord of them.

local Time = require("pattern.time")
local limits = require("pattern.limits")
local pitch = require("pattern.pitch")

---@alias Reader fun(value: any): any, ...

local readers = {}

-- Tidal's letters for whole, half, quarter, eighth, sixteenth, third, fifth and sixth.
local DIVISIONS = { w = 1, h = 2, q = 4, e = 8, s = 16, t = 3, f = 5, x = 6 }
local FALSE_WORDS = { f = true, ["false"] = true }

local function refuse(wanted, value)
   local found = type(value) == "table" and "a table of controls" or "'" .. tostring(value) .. "'"
   error(("expected %s, not %s"):format(wanted, found), 0)
end

local function finite(number)
   if number and math.abs(number) < math.huge then
      return math.abs(number) < 2 ^ 53 and math.tointeger(number) or number
   end
end

local function decimal(text)
   return text:find("^[-+]?[%d.]+[eE]?[-+]?%d*$") and tonumber(text) or nil
end

-- Reads 3, "-0.5", "1e3" or "3%4".
local function plain_number(value)
   if type(value) ~= "string" then
      return math.type(value) and finite(value)
   end
   local above, below = value:match("^([^%%]+)%%([^%%]+)$")
   if above then
      above, below = decimal(above), decimal(below)
      return above and below and finite(above / below)
   end
   return finite(decimal(value))
end

-- Reads "q" or "3e".
local function duration(value)
   local division = type(value) == "string" and DIVISIONS[value:sub(-1)]
   local count = division and (#value == 1 and 1 or plain_number(value:sub(1, -2)))
   return count and count / division
end

---Words that are numbers become numbers, and the rest stays as it is.
---@type Reader
function readers.any(value)
   return type(value) == "string" and plain_number(value) or value
end

---@type Reader
function readers.text(value)
   if type(value) ~= "string" and type(value) ~= "number" then
      refuse("a name", value)
   end
   return tostring(value)
end

---@type Reader
function readers.number(value)
   return plain_number(value) or duration(value) or refuse("a number", value)
end

---@type Reader
function readers.time(value)
   return Time.of(readers.number(value))
end

---@type Reader
function readers.weight(value)
   local weight = readers.time(value)
   return weight.n >= 0 and weight or refuse("a weight of 0 or more", value)
end

---Rounds down, so that a signal can give it.
---@type Reader
function readers.integer(value)
   return math.tointeger(math.floor(readers.number(value))) or refuse("a smaller number", value)
end

local function within_limit(number, value)
   if math.abs(number + 0.0) > limits.STEPS then
      error(("the pattern is too dense: %s is over the limit of %d"):format(value, limits.STEPS), 0)
   end
   return number
end

---A number of steps, repeats or slices.
---@type Reader
function readers.count(value)
   return math.floor(within_limit(readers.number(value), value))
end

---How many times as fast.
---@type Reader
function readers.rate(value)
   return Time.of(within_limit(readers.number(value), value))
end

---@type Reader
function readers.switch(value)
   return value ~= false and not FALSE_WORDS[value] and plain_number(value) ~= 0
end

local function single_note(value)
   return plain_number(value) or type(value) == "string" and pitch.of_name(value)
end

---Reads 7, "g", "g4" or a chord such as "g4'min".
---@type Reader
function readers.note(value)
   local note = single_note(value)
   if note then
      return note
   end
   local root, chord = tostring(value):match("^([^']*)'(.*)$")
   root = root and (root == "" and 0 or single_note(root))
   if not root then
      refuse("a number or a note name", value)
   end
   return table.unpack(pitch.chord(root, chord))
end

---Reads "bd", or "bd:3" with its sample number.
---@type Reader
function readers.sound(value)
   local name, index = readers.text(value):match("^([^:]*):?([^:]*)")
   return { s = name, n = index ~= "" and readers.number(index) or nil }
end

---A table of controls stays as it is, and a word is a sound.
---@type Reader
function readers.controls(value)
   return type(value) == "table" and value or readers.sound(value)
end

---@type Reader
function readers.scale(value)
   return pitch.scale(readers.text(value))
end

return readers
