-- Tab completion. It reads the line as text and looks names up; it never runs any of it.
local catalogue = require("tools.catalogue")
local host = require("host")

local complete = {}

---@param ... { name: string }[]
---@return string[]
local function names_in(...)
   local names = {}
   for _, entries in ipairs({ ... }) do
      table.move(catalogue.names_of(entries), 1, #entries, #names + 1, names)
   end
   return names
end

---The value of a path such as "voices.bass".
---@param path string?
---@return any
local function look_up(path)
   local value = path and host.environment
   for name in (path or ""):gmatch("[^.]+") do
      value = type(value) == "table" and value[name] or nil
   end
   return value
end

---@param path string?
---@return TypeInfo?
local function type_at(path)
   local value = look_up(path)
   return host.is_module(value) and host.type_of(value) or nil
end

---The type whose constructor is still open at the end of the text.
---@param text string
---@return TypeInfo?
local function open_constructor(text)
   return catalogue.type_named[text:gsub("%b{}", ""):match("([%w_]+)%s*%(?%s*{[^{]*$")]
end

---@param owner string
---@return string[]
local function members_of_class(owner)
   local names = {}
   for _, definition in ipairs(catalogue.definitions) do
      names[#names + 1] = definition.name:match("^" .. owner .. "[.:](.*)")
   end
   return names
end

---@param path string
---@param separator string
---@return string[]
local function members(path, separator)
   local value, info = look_up(path), type_at(path)
   if info and separator == ":" then
      local own, common = names_in(info.methods), members_of_class("Module")
      return table.move(common, 1, #common, #own + 1, own)
   elseif info then
      return names_in(info.params, info.readouts)
   elseif value == host.api.transport then
      local fields = { "bpm", "cps", "beats", "seconds", "playing", "quantize" }
      return separator == ":" and members_of_class("transport") or fields
   elseif separator == ":" then
      return members_of_class("Pattern")
   end
   local names = {}
   for key in next, type(value) == "table" and value or {} do
      names[#names + 1] = type(key) == "string" and key or nil
   end
   return names
end

local TAKES_A_PATH =
   { "file%s*=", "samples%s*=?%s*[({]?", "save%s*%(?", "load%s*%(?", "reload%s*%(?" }

---The word that is being typed may begin inside a file's name, after a space or a dot.
---@param typed string The path up to that word.
---@return string[]
local function paths(typed)
   local folder, start = typed:match("^(.-)([^/]*)$")
   local rests = {}
   for _, entry in ipairs(host.list_folder(folder == "" and "." or folder)) do
      local is_hidden = entry:find("^%.") and start == ""
      if entry:sub(1, #start) == start and not is_hidden and not entry:find('[%c"\\]') then
         table.insert(rests, entry:sub(#start + 1))
      end
   end
   return rests
end

---@param word string
---@return boolean
local function starts_a_sound(word)
   for _, sound in ipairs(host.sounds()) do
      if sound:sub(1, #word) == word then
         return true
      end
   end
   return false
end

---@param info TypeInfo
---@return ParamInfo[]
local function continuous_params(info)
   local params = {}
   for _, param in ipairs(info.params) do
      params[#params + 1] = param.kind == "continuous" and param or nil
   end
   return params
end

---@param typed string The name up to the word, which may follow a space or a dash.
---@return string[]
local function loop_names_after(typed)
   local rests = {}
   for _, name in ipairs(host.api.clock.loops()) do
      rests[#rests + 1] = name:sub(1, #typed) == typed and name:sub(#typed + 1) or nil
   end
   return rests
end

---@param before string All that comes before the opening quote.
---@param typed string From there up to the word.
---@param word string
---@return string[]
local function texts(before, typed, word)
   if typed:find("/") then
      return before:find("%f[%w_]s%s*%(?%s*$") and host.sounds() or paths(typed)
   end
   for _, pattern in ipairs(TAKES_A_PATH) do
      if before:find("%f[%w_]" .. pattern .. "%s*$") then
         local is_sound = typed == "" and pattern:find("^file") and starts_a_sound(word)
         return is_sound and host.sounds() or paths(typed)
      end
   end
   local path, method = before:match("([%w_.]+):([%w_]+)%s*%(?%s*$")
   local owner = type_at(path)
   if owner and method == "port" then
      return names_in(owner.inputs, continuous_params(owner), owner.outputs)
   elseif owner and method == "ramp" then
      return names_in(continuous_params(owner))
   elseif before:find("%f[%w_]clock%.cancel%s*%(?%s*$") then
      return loop_names_after(typed)
   end
   local name = before:match("([%w_]+)%s*=%s*$")
   local info = type_at(before:match("([%w_.]+)%.[%w_]+%s*=%s*$")) or open_constructor(before)
   for _, param in ipairs(info and info.params or {}) do
      if param.name == name and param.kind == "choice" then
         return param.choices
      end
   end
   return before:find("help%s*%(?%s*$") and host.global_names() or host.sounds()
end

---@param text string
---@return integer? The position of a quote that is still open.
local function open_quote(text)
   local at = text:find("[\"']")
   while at do
      local closing = text:find(text:sub(at, at), at + 1, true)
      if not closing then
         return at
      end
      at = text:find("[\"']", closing + 1)
   end
   return nil
end

---@param before string All that comes before the word.
---@param word string
---@return string[]
local function candidates(before, word)
   local quote = open_quote(before)
   if quote then
      return texts(before:sub(1, quote - 1), before:sub(quote + 1), word)
   end
   local path, separator = before:match("([%w_.]*)([.:])$")
   if path then
      return members(path, separator)
   end
   local info = before:find("[{,]%s*$") and open_constructor(before)
   return info and names_in(info.params, { { name = "name" } }) or host.global_names()
end

---@param line string The text before the cursor.
---@return string One word a line.
function complete.lines(line)
   local before, word = line:match("^(.-)([%w_\128-\255]*)$")
   local words = {}
   for _, candidate in ipairs(candidates(before, word)) do
      words[#words + 1] = candidate:sub(1, #word) == word and candidate or nil
   end
   table.sort(words)
   return table.concat(words, "\n")
end

return complete
