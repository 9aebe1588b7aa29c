-- The kit's bass line: two bars at 104 BPM.
-- seconds: 4.615385
local voices = require("parts.voices")

local SIXTEENTH = 15 / 104
local ROOT = 55

local bus = voices.bus(1.5, 0.7)

-- A digit is a note, in semitones above the root; "c" is the octave.
for position, digit in ("0..0..c.0..3.5..0..0..c.7..5.3.."):gmatch("()(%x)") do
   local stroke = { time = (position - 1) * SIXTEENTH, level = 0.8, into = bus }
   local freq = ROOT * 2 ^ (tonumber(digit, 16) / 12)
   voices.strike(stroke, voices.skin(stroke, freq), { decay = 0.4, gain = 0.8, curve = 2.5 })
   voices.strike(stroke, voices.skin(stroke, 2 * freq), { decay = 0.25, gain = 0.4 })
   voices.strike(stroke, voices.skin(stroke, 5 * freq), { decay = 0.08, gain = 0.3 })
end
