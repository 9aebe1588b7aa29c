-- Controls: each is a global that starts a pattern, and a method that sets it on one.

local core = require("pattern.core")
local define = require("pattern.define")
local mini = require("pattern.mini")
local names = require("pattern.names")
local readers = require("pattern.readers")

local SPECIAL_READERS = {
   s = readers.sound,
   n = readers.note,
   note = readers.note,
   unit = readers.text,
   vowel = readers.text,
}

local function set(controls, more)
   return core.merged(readers.controls(controls), more)
end

local function starter(name, key)
   local read = SPECIAL_READERS[key] or readers.number
   local function as_control(value)
      return { [key] = value }
   end
   return function(values, ...)
      define.check_count(name, 1, values, ...)
      local pattern = define.naming_errors(name, mini.pattern_of, values, read)
      return key == "s" and pattern or mini.reread(pattern, as_control)
   end
end

local function define_control(name, key)
   local start = starter(name, key)
   define.methods[name] = function(pattern, ...)
      define.check_subject(name, pattern)
      if select("#", ...) == 0 then
         return start(pattern)
      end
      return core.combine(pattern, start(...), set)
   end
   define.globals[name] = start
end

for _, key in ipairs(names.CONTROLS) do
   define_control(key, key)
end

for alias, key in pairs(names.CONTROL_ALIASES) do
   define_control(alias, key)
end

define.family("Values")

define.method("set(controls)",
   "Sets the controls of another pattern on this one, as Tidal's # does.",
   { define.pattern(readers.controls) }, function(pattern, controls)
      return core.combine(pattern, controls, set)
   end)
