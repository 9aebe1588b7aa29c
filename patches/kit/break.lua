-- The kit's break: one bar at 120 BPM. Every stroke has died away by its end, so it loops cleanly.
-- seconds: 2
local drums = require("parts.drums")
local voices = require("parts.voices")

local SIXTEENTH = 0.125
local SWING = 0.012 -- how late the sixteenths between the eighths are, in seconds
local GHOST = 4     -- a snare this soft or softer is short too

local bus = voices.bus(1.2, 0.85)

---Plays a row of sixteenths, in which a digit is a stroke's strength.
---@param row string
---@param gain number of the strongest stroke
---@param play fun(stroke: Stroke, strength: number)
local function line(row, gain, play)
   for position, digit in row:gmatch("()(%d)") do
      local step, strength = position - 1, tonumber(digit)
      local time = step * SIXTEENTH + step % 2 * SWING
      play({ time = time, level = gain * strength / 9, into = bus }, strength)
   end
end

line("9.7.......9..6..", 1.0, function(stroke) drums.kick(stroke, 0.24) end)
line("....9..3.3..9..2", 1.0, function(stroke, strength)
   drums.snare(stroke, strength <= GHOST and 0.1 or 0.26)
end)
line("9.639.6.9..39.7.", 0.45, function(stroke) drums.hat(stroke, 0.08) end)
line("..........8.....", 0.4, function(stroke) drums.hat(stroke, 0.3) end)
