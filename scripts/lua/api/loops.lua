-- Named loops, as part of `clock`.
local host = require("host")

local clock = host.api.clock
local cancel_loop = host.defer("loops", "cancel")

clock.loop = host.defer("loops", "loop")
clock.loops = host.defer("loops", "names")
clock.cancel_all = host.defer("loops", "cancel_all")

---@param what string|integer
function clock.cancel(what)
   if type(what) == "string" then
      return cancel_loop(what)
   elseif type(what) ~= "number" then
      error("clock.cancel needs a loop's name or a callback's id, not " .. type(what), 0)
   end
   host.cancel(what)
end

return {}
