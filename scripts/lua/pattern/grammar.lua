-- The grammar of mini-notation: Tidal's, and what Strudel adds to it. It gives a tree of nodes,
-- each with its `kind` and the byte it is `at`.

local limits = require("pattern.limits")
local lpeg = require("lpeg")

local C, Carg, Cc, Cg, Cmt, Cp, Ct = lpeg.C, lpeg.Carg, lpeg.Cc, lpeg.Cg, lpeg.Cmt, lpeg.Cp, lpeg.Ct
local P, R, S, V = lpeg.P, lpeg.R, lpeg.S, lpeg.V

local grammar = {}

local STACK_PER_BRACKET = 40
local EXCERPT_REACH = 60

lpeg.setmaxstack(STACK_PER_BRACKET * limits.BRACKET_DEPTH)

local function characters(text)
   return utf8.len(text) or #text
end

local function place(text, at)
   local line, start = 1, 1
   for after_break in text:sub(1, at - 1):gmatch("\n()") do
      line, start = line + 1, after_break
   end
   local column = "column " .. characters(text:sub(start, at - 1)) + 1
   return line > 1 and ("line %d, %s"):format(line, column) or column, start
end

---Raises an error that shows the text, and points at byte `at` of it.
---@param text string
---@param at integer
---@param problem string
function grammar.fail(text, at, problem)
   local where, line_start = place(text, at)
   local before = text:sub(math.max(line_start, at - EXCERPT_REACH), at - 1)
   local after = text:sub(at, at + EXCERPT_REACH):match("^[^\n]*")
   local excerpt = (before .. after):gsub("%c", " ")
   local pointer = (" "):rep(characters(before)) .. "^"
   error(("%s at %s of the pattern\n    %s\n    %s"):format(problem, where, excerpt, pointer), 0)
end

local function unexpected(text, at)
   local character = text:match("^.[\x80-\xBF]?[\x80-\xBF]?[\x80-\xBF]?", at)
   grammar.fail(text, at, ("unexpected '%s'"):format((character:gsub("%c", "?"))))
end

local function expected(what)
   return P(function(text, at)
      grammar.fail(text, at, "expected " .. what)
   end)
end

local function node(kind, fields)
   return Ct(Cg(Cc(kind), "kind") * Cg(Cp(), "at") * fields)
end

local no_break_space = P("\u{A0}")
local space = (S(" \t\r\n") + no_break_space) ^ 0
local digits = R("09") ^ 1

-- Letters of any script, but not the block that holds curly quotes and dashes.
local foreign_letter = (R("\xC2\xF4") - P("\xE2") - no_break_space) * R("\x80\xBF") ^ 1
local word_start = R("az", "AZ", "09") + S("#'^") + foreign_letter
local word_rest = word_start + S(".-_:")

local unsigned = (digits * ("." * digits) ^ -1 + "." * digits)
   * (S("eE") * S("+-") ^ -1 * digits) ^ -1
local ratio = unsigned * ("%" * unsigned) ^ -1
local number = S("+-") ^ -1 * ratio
local number_end = #P("..") + #(P("_") ^ 0 * -word_rest)

-- The match's argument says whether "- 1" is a number.
local dash_is_sign = Cmt(Carg(1), function(_, _, is_sign)
   return is_sign
end)
local spaced_negative = "-" * dash_is_sign * space * (C(ratio) / "-%1")

local plain_word = -P(".") * number * number_end + (word_start + "-" * #word_rest) * word_rest ^ 0
local word = node("word", Cg(spaced_negative + C(plain_word), "text"))
local rest = node("rest", S("~-"))
local amount = node("word", Cg(C(number * R("az") ^ -1 + R("az") * -word_start), "text"))
local tight_amount = Cg(node("word", Cg(C(ratio), "text")), "amount") ^ -1

local function list(item, separator)
   return item * (separator * item) ^ 0
end

-- A match-time capture, which also keeps deep nesting within LPeg's reach.
local function bracketed(open, kind, inside, close)
   local closing = Cg(P(close) * Cc(true) + Cc(false), "closed")
   return Cmt(node(kind, open * inside * closing), function(text, at, group)
      if group.closed then
         return at, group
      elseif at <= #text and not text:find("^[%]>})]", at) then
         unexpected(text, at)
      end
      local problem = "the '%s' at %s is not closed: expected '%s'"
      grammar.fail(text, at, problem:format(open, place(text, group.at), close))
   end)
end

local function operator(kind, symbol, operand)
   return space * node(kind, symbol * operand)
end

local function operand(rule, what)
   return space * Cg(rule + expected(what), "operand")
end

local whole = P({
   V("layers") * (-1 + P(unexpected)),
   layers = node("stack", list(V("choice"), ",")),
   choice = node("choice", list(V("sequence"), "|")),
   sequence = node("sequence", space * P("^") ^ -1 * (space * (V("step") + V("foot"))) ^ 0 * space),
   foot = node("foot", "." * -P(".")),

   step = node("step", Cg(V("term"), "term") * (V("change") + V("placing")) ^ 0),
   term = word + rest + V("group"),
   group = V("subdivision") + V("alternation") + V("polymeter"),
   subdivision = bracketed("[", "stack", list(V("choice"), ","), "]"),
   alternation = bracketed("<", "alternation", list(V("sequence"), ","), ">"),
   polymeter = node("polymeter", Cg(V("braces"), "layers") * (space * "%" * V("meter")) ^ -1),
   braces = bracketed("{", "layers", list(V("sequence"), ","), "}"),
   meter = operand(
      node("step", Cg(amount + V("group"), "term") * V("speed") ^ -1),
      "a number of steps"
   ),

   change = V("speed")
      + operator("degrade", "?", tight_amount)
      + space * bracketed("(", "euclid", list(V("sequence"), ","), ")"),
   speed = operator("fast", "*", V("factor")) + operator("slow", "/", V("factor")),
   -- As in Tidal, the "/2" of "a*<1 2>/2" slows the factor.
   factor = operand(amount + node("step", Cg(V("group"), "term") * V("speed") ^ -1), "a number"),

   placing = operator("repeat", "!", tight_amount)
      + operator("weight", S("@_"), tight_amount)
      + operator("index", ":", operand(V("term"), "a sample number"))
      + operator("range", "..", operand(V("range_end"), "the end of the range")),
   range_end = node("step", Cg(V("term"), "term") * V("change") ^ 0),
})

local function check_nesting(text)
   local depth = 0
   for at, bracket in text:gmatch("()([%[%]<>{}()])") do
      depth = depth + (bracket:find("[%[<{(]") and 1 or -1)
      if depth > limits.BRACKET_DEPTH then
         local problem = "brackets are nested too deeply (the limit is %d)"
         grammar.fail(text, at, problem:format(limits.BRACKET_DEPTH))
      end
   end
end

-- Among numbers alone, Tidal reads "- 1" as -1. Wherever it could not, a dash is Strudel's rest.
local function dashes_are_signs(text)
   return not text:gsub("%de%-?%d", "0"):find("[%a\x80-\xFF]")
      and not (text .. "~"):find("%-%s*[^%d%s]")
end

---@param text string
---@return table tree
function grammar.parse(text)
   if #text > limits.TEXT_LENGTH then
      error(("the pattern is too long: the limit is %d characters"):format(limits.TEXT_LENGTH), 0)
   end
   check_nesting(text)
   local parsed, result = pcall(whole.match, whole, text, 1, dashes_are_signs(text))
   if parsed then
      return result
   end
   -- A long chain of factors nests without brackets, until LPeg itself gives up.
   local gave_up = result:find("^backtrack stack overflow") or result:find("^subcapture nesting")
   error(gave_up and "the pattern is nested too deeply" or result, 0)
end

return grammar
