-- Controls: each is a global that starts a pattern, and a method that sets it on one. They are
-- declared in C, as the fields of the Sampler's `play`.

local core = require("pattern.core")
local define = require("pattern.define")
local host = require("host")
local mini = require("pattern.mini")
local readers = require("pattern.readers")

---@param control FieldInfo
---@return Reader
local function reader_of(control)
   -- Patterns count a note's name from middle C, so a control that does not takes only numbers.
   if control.kind == "note" and control.initial ~= 0 then
      return readers.number
   end
   return readers[control.kind]
end

local function set(controls, more)
   return core.merged(readers.controls(controls), more)
end

local function starter(name, control)
   local key, read = control.name, reader_of(control)
   local function as_control(value)
      return { [key] = value }
   end
   return function(values, ...)
      define.check_count(name, 1, values, ...)
      local pattern = define.naming_errors(name, mini.pattern_of, values, read)
      return control.kind == "sound" and pattern or mini.reread(pattern, as_control)
   end
end

local function define_control(name, control, doc)
   local start = starter(name, control)
   define.methods[name] = function(pattern, ...)
      define.check_subject(name, pattern)
      if select("#", ...) == 0 then
         return start(pattern)
      end
      return core.combine(pattern, start(...), set)
   end
   define.globals[name] = start
   if name ~= "end" then -- a keyword, which no definition can name
      local signature = name .. "(values)"
      define.declare({ form = "control", signature = signature, doc = doc, result = "Pattern" })
   end
end

for _, control in ipairs(host.fields("Sampler", "play")) do
   if control.for_patterns then
      define_control(control.name, control, control.doc)
      for _, alias in ipairs(control.aliases) do
         if alias.for_patterns then
            local doc = ("Another name for %s. %s"):format(control.name, control.doc)
            define_control(alias.name, control, doc)
         end
      end
   end
end

define.family("Values")

define.method("set(controls)",
   "Sets the controls of another pattern on this one, as Tidal's # does.",
   { define.pattern(readers.controls) }, function(pattern, controls)
      return core.combine(pattern, controls, set)
   end)
