-- Declares a pattern function once. Its method, its global, its help, its definition for editors
-- and its row of the reference all come from that.

local core = require("pattern.core")
local host = require("host")
local mini = require("pattern.mini")
local readers = require("pattern.readers")

---@class Argument
---@field read Reader?
---@field check (fun(given: any): function)? in place of a reader, for a function
---@field whole boolean? the function gets the pattern itself, and not each value in turn
---@field default any
---@field type string? for editors; Values unless it is given

---A signature is "name" for a value, or "name(a, b?: number)" for a function. An argument without a
---type takes Values.
---@class Declaration
---@field signature string
---@field doc string
---@field form "global"|"method"|"curried"|"joining"|"control" the last three are both
---@field result string? its type
---@field arguments Argument[]? which know their own types, and whether they may be left out
---@field name string?
---@field family string?

local define = { methods = {}, globals = {} }

---@type Declaration[] In the order that they were made.
define.declarations = {}

local present_family

---The heading in the reference of the declarations that follow.
---@param name string
function define.family(name)
   present_family = name
end

---Describes a function, which the caller puts among the methods or the globals.
---@param declaration Declaration
---@return string name
function define.declare(declaration)
   declaration.name = declaration.signature:match("^[%w_]+")
   declaration.family = present_family
   table.insert(define.declarations, declaration)
   return declaration.name
end

local function declare(form, signature, doc, result, arguments)
   return define.declare({
      form = form,
      signature = signature,
      doc = doc,
      result = result,
      arguments = arguments,
   })
end

local function sorted_keys(map)
   local keys = {}
   for key in pairs(map) do
      keys[#keys + 1] = key
   end
   table.sort(keys)
   return keys
end
define.sorted_keys = sorted_keys

core.Pattern.__index = setmetatable(define.methods, {
   __index = function(methods, name)
      if type(name) == "string" then
         local hint = host.suggest(name, sorted_keys(methods))
         error(("a pattern has no method '%s'%s"):format(name, hint), 0)
      end
   end,
})

---An argument that may be a pattern of values, each of which holds while it lasts.
---@param read Reader
---@param default any?
---@return Argument
function define.value(read, default)
   return { read = read, default = default }
end

---An argument that the function needs as a pattern.
---@param read Reader
---@param default any?
---@return Argument
function define.pattern(read, default)
   return { read = read, whole = true, default = default }
end

---@param value any
---@return Pattern
function define.subject(value)
   return mini.pattern_of(value, readers.any)
end

local function check_function(given)
   if type(given) ~= "function" then
      error("expected a function, not " .. (given == nil and "nil" or "a " .. type(given)), 0)
   end
   return given
end

local function check_change(given)
   if core.is_pattern(given) then
      return function(pattern)
         return pattern:set(given)
      end
   end
   check_function(given)
   return function(pattern)
      local changed = given(pattern)
      if not core.is_pattern(changed) then
         error("a function that changes a pattern must return a pattern", 0)
      end
      return changed
   end
end

---@type Argument
define.FUNCTION = { check = check_function, type = "fun(value: any): any" }

---A function from pattern to pattern, or controls to set.
---@type Argument
define.CHANGE = { check = check_change, type = "Change" }

---Calls `action`, and puts `name` in front of its error.
---@param name string
---@param action function
function define.naming_errors(name, action, ...)
   local succeeded, result = pcall(action, ...)
   if not succeeded then
      error(type(result) == "string" and name .. ": " .. define.cause(result) or result, 0)
   end
   return result
end

---A module's method blames its caller, which may be a line of the library.
---@param message string
---@return string
function define.cause(message)
   return (message:gsub("^reelpatch/%S-:%d+: ", ""))
end

---@param name string of the method
---@param subject any
function define.check_subject(name, subject)
   if not core.is_pattern(subject) then
      error(("call %s with a colon, as in p:%s(...)"):format(name, name), 0)
   end
end

-- Every argument becomes a pattern. What must reach the function as it is, is one constant value.
local function take(argument, given)
   if argument.check then
      return core.pure(argument.check(given))
   end
   local pattern = mini.pattern_of(given == nil and argument.default or given, argument.read)
   return argument.whole and core.pure(pattern) or pattern
end

-- Two whole numbers in a row may have been meant as one, as in gain(0,5).
local function comma_hint(...)
   local given = table.pack(...)
   for i = 2, given.n do
      local before, after = given[i - 1], given[i]
      if math.type(before) == "integer" and math.type(after) == "integer" and after >= 0 then
         return "; " .. host.decimal_comma
      end
   end
   return ""
end

---@param name string of the function
---@param most integer how many arguments it takes
function define.check_count(name, most, ...)
   if select(most + 1, ...) ~= nil then
      error(("%s: too many arguments: it takes %d%s"):format(name, most, comma_hint(...)), 0)
   end
end

---The same, for a function that minds no others beyond those.
---@param name string
---@param most integer
function define.check_comma(name, most, ...)
   if select(most + 1, ...) ~= nil and comma_hint(...) ~= "" then
      define.check_count(name, most, ...)
   end
end

local function method_of(name, arguments, build)
   return function(subject, ...)
      define.check_subject(name, subject)
      define.check_count(name, #arguments, ...)
      local given, patterns = { ... }, {}
      for i, argument in ipairs(arguments) do
         patterns[i] = define.naming_errors(name, take, argument, given[i])
      end
      return core.bind_all(patterns, function(...)
         return build(subject, ...)
      end)
   end
end

-- Tidal's order, with the pattern last. Without it, the result is a function that awaits it.
local function global_of(name, method, required, most)
   return function(...)
      local given = table.pack(...)
      local last = given[given.n]
      if given.n > required and (core.is_pattern(last) or type(last) == "string") then
         return method(define.subject(last), table.unpack(given, 1, given.n - 1))
      end
      define.check_comma(name, most, ...)
      return function(subject)
         return method(define.subject(subject), table.unpack(given, 1, given.n))
      end
   end
end

---@param signature string without the pattern
---@param doc string
---@param arguments Argument[]
---@param build fun(pattern: Pattern, ...): Pattern
function define.method(signature, doc, arguments, build)
   local name = declare("curried", signature, doc, "Pattern", arguments)
   local required = 0
   for i, argument in ipairs(arguments) do
      required = argument.default == nil and i or required
   end
   define.methods[name] = method_of(name, arguments, build)
   define.globals[name] = global_of(name, define.methods[name], required, #arguments)
end

---A pattern, or a function that starts one.
---@param signature string
---@param doc string
---@param value Pattern|fun(...): Pattern
function define.global(signature, doc, value)
   local name = declare("global", signature, doc, "Pattern")
   local takes_one = signature:find("%(%a+%)$")
   define.globals[name] = not takes_one and value or function(...)
      define.check_comma(name, 1, ...)
      return value(...)
   end
end

---A global function with no result.
---@param signature string
---@param doc string
---@param action function
function define.command(signature, doc, action)
   define.globals[declare("global", signature, doc)] = action
end

---A function of any number of patterns, or of one list. As a method, the subject is the first.
---@param signature string
---@param doc string
---@param join fun(patterns: Pattern[]): Pattern
function define.joining(signature, doc, join)
   local name = declare("joining", signature, doc, "Pattern")
   local function joined(...)
      local given, patterns = table.pack(...), {}
      if given.n == 1 and type(given[1]) == "table" and not core.is_pattern(given[1]) then
         given = given[1]
      end
      for i = 1, given.n or #given do
         patterns[i] = define.naming_errors(name, define.subject, given[i])
      end
      return join(patterns)
   end
   define.methods[name] = joined
   define.globals[name] = joined
end

---How a patch built a pattern, or a function that awaits one, such as fast(2). By its form:
---`name`, `name(arguments)`, `subject:name(arguments)`, or an operator with one or two arguments.
---@class Recipe
---@field form "value"|"call"|"method"|"operator"
---@field name string
---@field subject any
---@field arguments { n: integer, [integer]: any }? as the patch gave them

local OPERATORS = { __add = "+", __sub = "-", __mul = "*", __div = "/", __unm = "-" }
local DEEPEST_LIST = 16

---@type table<function, Recipe>
local function_recipes = setmetatable({}, { __mode = "k" })

---@param value any
---@return Recipe? recipe nil for anything that no public function gave
function define.recipe_of(value)
   return core.is_pattern(value) and value.recipe or function_recipes[value]
end

-- The patch may fill a list anew for its next pattern.
local function copy_lists(values, depth)
   for key, value in next, values do
      if type(value) == "table" and not getmetatable(value) and depth < DEEPEST_LIST then
         values[key] = copy_lists(core.merged(value, {}), depth + 1)
      end
   end
   return values
end

local function remember(result, form, name, subject, ...)
   local is_pattern = core.is_pattern(result)
   if result == core.silence or not (is_pattern or type(result) == "function") then
      return result
   end
   local arguments = copy_lists(table.pack(...), 0)
   local recipe = { form = form, name = name, subject = subject, arguments = arguments }
   if is_pattern then
      -- One that has a recipe has other users, who keep theirs.
      local pattern = result.recipe and core.new(result.source) or result
      pattern.constant, pattern.recipe = result.constant, recipe
      return pattern
   end
   local function awaiting(given)
      local pattern = core.is_pattern(given) and given or define.globals.pat(given)
      return remember(result(pattern), "method", name, pattern,
         table.unpack(arguments, 1, arguments.n))
   end
   function_recipes[awaiting] = recipe
   return awaiting
end

---Once all are declared: makes every function, method and operator note how it was called.
function define.remember_recipes()
   for name, global in pairs(define.globals) do
      if core.is_pattern(global) then
         global.recipe = { form = "value", name = name }
      else
         define.globals[name] = function(...)
            return remember(global(...), "call", name, nil, ...)
         end
      end
   end
   for name, method in pairs(define.methods) do
      define.methods[name] = function(subject, ...)
         return remember(method(subject, ...), "method", name, subject, ...)
      end
   end
   for event, symbol in pairs(OPERATORS) do
      local operator, count = core.Pattern[event], event == "__unm" and 1 or 2
      core.Pattern[event] = function(...)
         return remember(operator(...), "operator", symbol, nil, table.unpack({ ... }, 1, count))
      end
   end
end

return define
