-- The pattern library, loaded when a patch first uses one of its names.
local names = require("pattern.names")

local list, is_ours = {}, {}

local function add(name)
   list[#list + 1], is_ours[name] = name, true
end

for _, group in ipairs({ names.FUNCTIONS, names.CONTROLS }) do
   for _, name in ipairs(group) do
      add(name)
   end
end
for alias in pairs(names.CONTROL_ALIASES) do
   add(alias)
end

return setmetatable({}, {
   __names = list,
   __index = function(_, name)
      return is_ours[name] and require("pattern.library").globals[name] or nil
   end,
})
