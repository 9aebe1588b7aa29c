-- Values and descriptors as a user would write them.
local spell = {}

---How long an expression may be, to leave room on its line for a name or two.
spell.ROOM = 80

local SHORT_PART = 24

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

---A number of the patch's own, whose kind shows when it is made into text.
---@param number number
---@return string
function spell.number(number)
   if math.type(number) == "integer" then
      return number == math.mininteger and "math.mininteger" or tostring(number)
   elseif number ~= number or math.abs(number) == math.huge then
      return number ~= number and "0 / 0" or number > 0 and "1 / 0" or "-1 / 0"
   end
   local text = spell_number(number)
   return text:find("[.e]") and text or text .. ".0"
end

---Text of several lines stays on several lines.
---@param text string
---@return string
function spell.long_text(text)
   local fits = utf8.len(text) and not text:find("[\0-\9\11-\31\127]") and not text:find("%]=")
   if not fits or not text:find("\n") or text:find("^\n") then
      return spell_text(text)
   end
   return "[=[" .. text .. "]=]"
end

---Indents all but the first line, unless that could change a text of several lines.
---@param source string
---@return string
function spell.indent(source)
   local has_long_text = source:find("%[=*%[") or source:find("\\\n")
   return has_long_text and source or (source:gsub("\n([^\n])", "\n   %1"))
end

---A table's constructor, on as many lines as it needs.
---@param parts string[]
---@return string
function spell.braces(parts)
   local line = table.concat(parts, ", ")
   if #line <= spell.ROOM and not line:find("\n") then
      return #parts == 0 and "{}" or "{ " .. line .. " }"
   end
   local lines = {}
   for _, part in ipairs(parts) do
      local last = lines[#lines]
      local joins = last and #part < SHORT_PART and #last + #part < spell.ROOM
         and not last:find("\n")
      local start = joins and last .. " " or ""
      lines[#lines + (joins and 0 or 1)] = start .. spell.indent(part) .. ","
   end
   return "{\n   " .. table.concat(lines, "\n   ") .. "\n}"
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
