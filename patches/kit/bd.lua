-- The kit's bass drum.
-- seconds: 0.5
local drums = require("parts.drums")
local voices = require("parts.voices")

drums.kick({ time = 0, level = 1, into = voices.bus(1.5, 1) }, 0.42)
