---@meta
-- The types of patterns. Their functions are declared in pattern/functions.

---A pattern, mini-notation, a list of steps or one value.
---@alias Values Pattern|string|number|boolean|Values[]

---A function from pattern to pattern, or a pattern of controls to set.
---@alias Change (fun(pattern: Pattern): Pattern)|Pattern

---@class Pattern
---@operator add(Values): Pattern
---@operator sub(Values): Pattern
---@operator mul(Values): Pattern
---@operator div(Values): Pattern
