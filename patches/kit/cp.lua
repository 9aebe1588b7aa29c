-- The kit's hand clap.
-- seconds: 0.4
local drums = require("parts.drums")
local voices = require("parts.voices")

drums.clap({ time = 0, level = 1, into = voices.bus(1.25, 1) })
