-- The kit's rim shot.
-- seconds: 0.15
local drums = require("parts.drums")
local voices = require("parts.voices")

drums.rim({ time = 0, level = 1, into = voices.bus(1.5, 0.9) })
