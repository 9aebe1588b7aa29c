-- The kit's tom.
-- seconds: 0.6
local drums = require("parts.drums")
local voices = require("parts.voices")

drums.tom({ time = 0, level = 1, into = voices.bus(1, 1) })
