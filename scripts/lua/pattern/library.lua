-- Loads every file of pattern functions, and gives their globals, methods and declarations.

local define = require("pattern.define")
local host = require("host")

for _, script in ipairs(define.sorted_keys(host.scripts)) do
   if script:find("^pattern%.functions%.") then
      require(script)
   end
end
define.remember_recipes()
require("pattern.playing.parameters")
require("pattern.playing.slots")

return define
