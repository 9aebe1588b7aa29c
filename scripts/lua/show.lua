-- Values as the prompt shows them.
local show = {}

---@param module Module
---@return string
function show.module(module)
   return module.type .. " " .. module.name
end

---@param ... any
---@return string
function show.values(...)
   local parts = table.pack(...)
   for i = 1, parts.n do
      parts[i] = tostring(parts[i])
   end
   return table.concat(parts, "\t")
end

return show
