-- The kit's open hi-hat.
-- seconds: 0.6
local drums = require("parts.drums")
local voices = require("parts.voices")

drums.hat({ time = 0, level = 1, into = voices.bus(1.4, 1) }, 0.56)
