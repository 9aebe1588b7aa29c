-- Values and descriptors as a user would write them.
local spell = {}

local KEYWORDS = {}
for word in ([[and break do else elseif end false for function goto if in local nil not or repeat
   return then true until while]]):gmatch("%a+") do
   KEYWORDS[word] = true
end

---@param name string
---@return boolean
function spell.is_identifier(name)
   return name:find("^[A-Za-z_][A-Za-z0-9_]*$") ~= nil and not KEYWORDS[name]
end

---The shortest form that reads back as the same number.
---@param number number
---@return string
local function spell_number(number)
   for digits = 15, 16 do
      local text = ("%." .. digits .. "g"):format(number)
      if tonumber(text) == number then
         return text
      end
   end
   return ("%.17g"):format(number)
end

---@param character string
---@return string
local function escape_byte(character)
   return ("\\%03d"):format(character:byte())
end

---@param text string
---@return string
local function spell_text(text)
   local escaped = text:gsub('[\\"]', "\\%0"):gsub("[\0-\31\127]", escape_byte)
   if not utf8.len(escaped) then
      escaped = escaped:gsub("[\128-\255]", escape_byte)
   end
   return '"' .. escaped .. '"'
end

---Lua source for a parameter's value.
---@param value ParamValue?
---@return string
function spell.value(value)
   if type(value) == "number" then
      return spell_number(value)
   elseif type(value) == "string" then
      return spell_text(value)
   elseif type(value) ~= "table" then
      return tostring(value)
   end
   local parts = {}
   for i, entry in ipairs(value) do
      parts[i] = spell.value(entry)
   end
   return "{ " .. table.concat(parts, ", ") .. " }"
end

---@param name string
---@param value ParamValue
---@return string
function spell.field(name, value)
   local key = spell.is_identifier(name) and name or "[" .. spell_text(name) .. "]"
   return key .. " = " .. spell.value(value)
end

local PLAIN_KINDS = { switch = "true or false", text = "text", texts = "text, or a list of texts" }

---What a parameter takes, such as "20 to 20000 Hz".
---@param param ParamInfo
---@return string
function spell.range(param)
   if param.kind == "choice" then
      return (spell.value(param.choices):match("^{ (.*) }$"))
   end
   local range = ("%.10g to %.10g"):format(param.min, param.max)
   range = param.unit and range .. " " .. param.unit or range
   return PLAIN_KINDS[param.kind] or (param.kind == "numbers" and "a list of " .. range or range)
end

---A call such as "set_cell(step, column, slot, { volume =, pitch = })".
---@param method MethodInfo
---@return string
function spell.signature(method)
   if method.takes_fields then
      return method.name .. "{ ... }"
   end
   local arguments, options = {}, {}
   for i, arg in ipairs(method.args) do
      if i > #method.args - method.options then
         table.insert(options, arg.name .. " =")
      else
         table.insert(arguments, arg.optional and "[" .. arg.name .. "]" or arg.name)
      end
   end
   if #options > 0 then
      table.insert(arguments, "{ " .. table.concat(options, ", ") .. " }")
   end
   return ("%s(%s)"):format(method.name, table.concat(arguments, ", "))
end

return spell
