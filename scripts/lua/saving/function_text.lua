-- Finds the text of one of the user's functions among the chunks that have been loaded. Lua keeps
-- only its lines, which several functions and several versions of a file may share, so the compiled
-- code decides.
local host = require("host")
local lpeg = require("lpeg")

local function_text = {}

local C, Cb, Cg, Cmt, Cp, Ct = lpeg.C, lpeg.Cb, lpeg.Cg, lpeg.Cmt, lpeg.Cp, lpeg.Ct
local P, R, S = lpeg.P, lpeg.R, lpeg.S

local long_end = Cmt("]" * C(P("=") ^ 0) * "]" * Cb("level"), function(_, _, closing, opening)
   return closing == opening
end)
local long_text = ("[" * Cg(P("=") ^ 0, "level") * "[" * (1 - long_end) ^ 0 * long_end) / 0

local function quoted(quote)
   return quote * ("\\" * P(1) + (1 - P(quote))) ^ 0 * quote
end

local comment = "--" * (long_text + (1 - P("\n")) ^ 0)
local word = Ct(Cp() * C((R("az", "AZ", "09") + "_") ^ 1))
local words = Ct((word + comment + long_text + quoted('"') + quoted("'") + S(" \n") ^ 1 + 1) ^ 0)

local OPENS = { ["function"] = true, ["if"] = true, ["do"] = true, ["repeat"] = true }
local CLOSES = { ["end"] = true, ["until"] = true }

-- Up to the function itself: Lua's signature, its number formats and a count of upvalues.
local DUMP_HEADER_BYTES = 32

---@alias Span { from: integer, to: integer }

---@class Reading
---@field text string
---@field code string Compiled.
---@field spans table<integer, Span[]> The functions by their last lines, the outer ones first.

---@param text string
---@return string
local function compile(text)
   local chunk = load(text, "=saving", "t")
   return chunk and host.bytecode(chunk) or ""
end

---@param text string
---@return table<integer, Span[]>
local function find_spans(text)
   local spans, open, line, counted = {}, {}, 1, 1
   for _, found in ipairs(words:match(text)) do
      local at, name = found[1], found[2]
      if OPENS[name] then
         table.insert(open, name == "function" and at)
      elseif CLOSES[name] then
         local from = table.remove(open)
         line, counted = line + select(2, text:sub(counted, at):gsub("\n", "")), at
         if from then
            spans[line] = spans[line] or {}
            table.insert(spans[line], { from = from, to = at + #name - 1 })
         end
      end
   end
   for _, list in next, spans do
      table.sort(list, function(a, b)
         return a.from < b.from
      end)
   end
   return spans
end

---@type table<table, Reading> By entry of host.chunks.
local readings = setmetatable({}, { __mode = "k" })

---@param chunk { text: string }
---@return Reading
local function reading_of(chunk)
   if not readings[chunk] then
      local text = chunk.text:gsub("\r\n?", "\n")
      readings[chunk] = { text = text, code = compile(text), spans = find_spans(text) }
   end
   return readings[chunk]
end

---@param code string
---@param part string
---@return integer
local function count_of(code, part)
   local count, at = 0, code:find(part, 1, true)
   while at do
      count, at = count + 1, code:find(part, at + 1, true)
   end
   return count
end

---Of several on one line, it is the first whose change makes the wanted code go away.
---@param reading Reading
---@param spans Span[]
---@param wanted string
---@return Span?
local function pick_span(reading, spans, wanted)
   local count = count_of(reading.code, wanted)
   for _, span in ipairs(count > 0 and spans or {}) do
      if #spans == 1 then
         return span
      end
      local head = reading.text:find(")", span.from, true)
      local changed = reading.text:sub(1, head) .. " do local _ end " .. reading.text:sub(head + 1)
      if count_of(compile(changed), wanted) < count then
         return span
      end
   end
   return nil
end

---Without its name, and without the indentation of the line that it ends on.
---@param text string
---@return string
local function standing_alone(text)
   local name, parameters, body = text:match("^function([^(]*)%(([^)]*)%)(.*)$")
   if name:find(":") then
      parameters = parameters:find("%S") and "self, " .. parameters or "self"
   end
   local indent = body:match("\n([ \t]*)end$")
   local has_text_of_lines = body:find("%[=*%[") or body:find("\\\n")
   if indent and not has_text_of_lines then
      body = body:gsub("\n" .. indent, "\n")
   end
   return ("function(%s)%s"):format(parameters, body)
end

---@param fn function
---@return string? text Nil for one that came from `load`, or from code too old to be kept.
function function_text.of(fn)
   local info = debug.getinfo(fn, "S")
   local wanted = info.what == "Lua" and host.bytecode(fn):sub(DUMP_HEADER_BYTES + 1)
   for i = wanted and #host.chunks or 0, 1, -1 do
      local chunk = host.chunks[i]
      local reading = chunk.name == info.source and chunk.has_functions and reading_of(chunk)
      local span = reading and pick_span(reading, reading.spans[info.lastlinedefined] or {}, wanted)
      if span then
         return standing_alone(reading.text:sub(span.from, span.to))
      end
   end
   return nil
end

return function_text
