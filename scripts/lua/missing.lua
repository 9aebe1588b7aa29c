-- Remembers the last name that a patch looked for in vain, to explain the error that follows.
-- Lua itself says only that some value was nil.
local host = require("host")

local missing = {}

---@type table<string, boolean> What the sandbox leaves out, such as "os.execute".
missing.forbidden = {}

---@type any, (fun(): string[])?, string?, string?
local last_name, last_candidates, last_owner, last_place

---@param name any
---@param candidates fun(): string[]
---@param owner string? The table that it was looked for in, unless it is a global.
function missing.note(name, candidates, owner)
   last_name, last_candidates, last_owner, last_place = name, candidates, owner, host.place()
end

---Notes the names that are looked for in a table of functions.
---@param library table<string, any>
---@param owner string
function missing.watch(library, owner)
   local function names()
      local list = {}
      for name in next, library do
         list[#list + 1] = name
      end
      return list
   end
   setmetatable(library, {
      __index = function(_, name)
         missing.note(name, names, owner)
      end,
   })
end

---What to add to a message about a nil value.
---@param message string
---@return string
function missing.explain(message)
   local name = last_name
   last_name = nil
   if type(name) ~= "string" or not last_candidates then
      return ""
   end
   local full_name = last_owner and last_owner .. "." .. name or name
   if missing.forbidden[full_name] then
      return ("; the sandbox leaves out %s, which needs --unsafe"):format(full_name)
   end
   local hint = host.suggest(name, last_candidates())
   if message:find("'" .. name .. "'", 1, true) then
      return hint
   end
   if message:find(last_place .. ":", 1, true) == 1 then
      return (" ('%s' is not defined%s)"):format(full_name, hint)
   end
   return ""
end

return missing
