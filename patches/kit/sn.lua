-- The kit's snare.
-- seconds: 0.35
local drums = require("parts.drums")
local voices = require("parts.voices")

drums.snare({ time = 0, level = 1, into = voices.bus(1.2, 0.9) }, 0.27)
