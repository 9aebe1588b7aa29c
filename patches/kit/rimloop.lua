-- The kit's percussion loop: three beats at 132 BPM.
-- seconds: 1.363636
local drums = require("parts.drums")
local voices = require("parts.voices")

local SIXTEENTH = 15 / 132

local bus = voices.bus(1.2, 0.8)

for position, digit in ("9..47.5.8.43"):gmatch("()(%d)") do
   drums.rim({ time = (position - 1) * SIXTEENTH, level = tonumber(digit) / 9, into = bus })
end
