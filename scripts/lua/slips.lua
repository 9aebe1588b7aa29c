-- Slips that are valid Lua, and would otherwise do nothing without a word.
local host = require("host")

local slips = {}

local DEEPEST_STACK = 64

---@param text string
---@param number integer
---@return string
local function line_of(text, number)
   local from = 1
   for _ = 2, number do
      from = (text:find("\n", from, true) or #text) + 1
   end
   return text:match("[^\n]*", from) .. "\n"
end

---The text of the user's line that is running.
---@return string
local function present_line()
   for level = 2, DEEPEST_STACK do
      local frame = debug.getinfo(level, "Sl")
      for i = frame and #host.chunks or 0, 1, -1 do
         if host.chunks[i].name == frame.source then
            return line_of(host.chunks[i].text, frame.currentline)
         end
      end
   end
   return ""
end

---@type table<string, boolean> What has been found out about the lines of the newest code.
local answers = {}
local newest_chunk

---Whether the running line matches. A loop asks again and again, so the answer is kept.
---@param pattern string
---@return boolean matches
---@return boolean is_news
local function line_matches(pattern)
   if newest_chunk ~= host.chunks[#host.chunks] then
      answers, newest_chunk = {}, host.chunks[#host.chunks]
   end
   local key = host.place() .. pattern
   local is_news = answers[key] == nil
   if is_news then
      answers[key] = present_line():find(pattern) ~= nil
   end
   return answers[key], is_news
end

---@type table<string, table<string, boolean>>? For each choice, the parameters that have it.
local choices

---@param name string
---@return table<string, boolean>
local function parameters_with_choice(name)
   if not choices then
      choices = {}
      for _, info in ipairs(host.types()) do
         for _, param in ipairs(info.params) do
            for _, choice in ipairs(param.choices) do
               choices[choice] = choices[choice] or {}
               choices[choice][param.name] = true
            end
         end
      end
   end
   return choices[name] or {}
end

---In `Filter{ mode = highpass }` the value is nil, so the constructor sees no `mode` at all.
---@param name string A global that is not defined.
function slips.check_undefined(name)
   local looks_given, is_news = line_matches("[%w_]%s*=%s*" .. name .. "%s*[,}\n]")
   local param = looks_given and is_news and present_line():match("([%w_]+)%s*=%s*" .. name)
   if param and (param == "file" or parameters_with_choice(name)[param]) then
      host.warn(('%s: %s is not defined, so %s is not set; text needs quotes: %s = "%s"'):format(
         host.place(), name, param, param, name))
   end
end

---@param name any A global that is being given a pattern.
function slips.check_shadowing(name)
   if type(name) == "string" and name:find("^d%d%d?$") and host.api[name] then
      host.warn(("%s: this replaces the function %s, and plays nothing; write %s(...), and get "
         .. "it back with %s = nil"):format(host.place(), name, name, name))
   end
end

---A list parameter reads as a copy. On a line that changes it in place, as in
---`seq.values[1] = 70`, it is one that passes each change on to the module.
---@param module Module
---@param name string
---@param list any[]
---@return any[]
function slips.list_of(module, name, list)
   local call = line_matches("table%.[irs]%a+%s*%([^,]*%." .. name .. "%s*[,)]")
   if not call and not line_matches("%." .. name .. "%s*%b[][^=~<>]*=[^=]") then
      return list
   end
   return setmetatable({}, {
      __index = list,
      __len = function()
         return #list
      end,
      __newindex = function(_, index, value)
         table.move(module[name], 1, #list, 1, list) -- one line may change it twice
         if math.type(index) ~= "integer" or index < 1 or index > #list + 1 then
            error(("%s has %d entries, counted from 1, so there is no place for entry %s"):format(
               name, #list, tostring(index)), 0)
         end
         list[index] = value
         module[name] = list
      end,
   })
end

return slips
