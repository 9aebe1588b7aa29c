-- What `reelpatch check` asks of a patch as it plays.
local check = {}

---@return string The name of a loop that has yet to finish a pass, or "".
function check.untried_loop()
   for _, loop in ipairs(package.loaded.loops and package.loaded.loops.all() or {}) do
      if not loop.has_passed then
         return loop.name
      end
   end
   return ""
end

return check
