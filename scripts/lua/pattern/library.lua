-- Loads every pattern function, and gives their globals and methods.

require("pattern.functions.chance")
require("pattern.functions.controls")
require("pattern.functions.numbers")
require("pattern.functions.rhythm")
require("pattern.functions.slicing")
require("pattern.functions.sources")
require("pattern.functions.timing")
require("pattern.playing.parameters")
require("pattern.playing.slots")

return require("pattern.define")
