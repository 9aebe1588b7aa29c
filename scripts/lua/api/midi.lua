local host = require("host")

local midi = { open = host.defer("midi.input", "open") }
require("missing").watch(midi, "midi")

return { midi = midi }
