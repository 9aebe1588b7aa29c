-- Turns the user's values back into Lua: tables, patterns by their recipes, and functions with the
-- variables that they use. What an expression needs is defined before it, once, so that values that
-- were shared stay shared. It reads everything raw, and so runs none of the user's code.
local function_text = require("saving.function_text")
local host = require("host")
local names = require("saving.names")
local recipe_text = require("saving.recipe_text")
local spell = require("tools.spell")

local DEEPEST = 60
local MOST_LOCALS = 150 -- of Lua's 200

---@class Writer
---@field aliases string[] Statements that must come before everything.
---@field definitions string[] Statements that must come before the expressions.
---@field lost string[] What could not be written.
---@field hidden table<string, boolean> The patch's globals.
---@field taken table<string, boolean> Those, the built-ins and the locals.
---@field unwritten table<any, string> The globals that have yet to be defined, by their values.
---@field paths table<any, string> Expressions for the values that are, or are being, defined.
---@field pending table<any, Statement> Those whose statement is not finished.
---@field closers string[] Assignments that close circles, once no statement is open.
---@field variables table<userdata, Statement|false> By upvalue: its local, or false if copied.
---@field statement Statement? The innermost that is open.
local Writer = {}
Writer.__index = Writer

---@class Statement
---@field name string
---@field declares boolean It starts with `local`.
---@field done boolean?

---@param what string
---@return string
function Writer:lose(what)
   if not self.lost[what] then
      self.lost[what] = true
      table.insert(self.lost, what)
   end
   return "nil"
end

---@param stem string
---@return string
function Writer:new_local(stem)
   local name, count = stem, 1
   while self.taken[name] do
      count = count + 1
      name = stem .. count
   end
   self.taken[name], self.local_count = true, self.local_count + 1
   return name
end

---A built-in, under another name if the patch hides it.
---@param name string
---@return string
function Writer:builtin(name)
   if not self.hidden[name] then
      return name
   elseif not self.aliases[name] then
      self.aliases[name] = self:new_local("builtin_" .. name)
      -- At a reload, the patch's own value is still there.
      table.insert(self.aliases, ("%s = nil\nlocal %s = %s"):format(name, self.aliases[name], name))
   end
   return self.aliases[name]
end

---Declares a local ahead of its statement, for something inside it that needs the name.
---@param statement Statement
function Writer:declare_early(statement)
   if statement.declares and not statement.done then
      table.insert(self.definitions, "local " .. statement.name)
      statement.declares = false
   end
end

---@param value any
---@return boolean
function Writer:is_pending(value)
   return self.pending[value] ~= nil and not self.pending[value].done
end

---@param value any
---@return boolean
function Writer:has_name(value)
   return self.paths[value] ~= nil or self.unwritten[value] ~= nil
end

---@param statement Statement
---@param value any
function Writer:define(statement, value)
   local name = statement.name
   if self:is_pending(value) then
      self:declare_early(statement)
      table.insert(self.closers, ("%s = %s"):format(name, self.paths[value]))
      return
   end
   local outer = self.statement
   self.statement = statement
   local text = self:value(value, name)
   local parameters = text:match("^function(%(.*)")
   text = parameters and spell.is_identifier(name) and "function " .. name .. parameters
      or name .. " = " .. text
   table.insert(self.definitions, statement.declares and "local " .. text or text)
   self.statement, statement.done = outer, true
   if not outer then
      table.move(self.closers, 1, #self.closers, #self.definitions + 1, self.definitions)
      self.closers = {}
   end
end

---@param name string
function Writer:define_global(name)
   local value = rawget(host.globals, name)
   if self.written[name] then
      return
   elseif self.unwritten[value] then
      self.unwritten[value] = nil
   end
   self.written[name] = true
   local target = spell.is_identifier(name) and name or ("_G[%s]"):format(spell.value(name))
   self:define({ name = target, declares = false }, value)
end

---Gives a table a name, by which it can be shared and can refer to itself.
---@param value any
---@param stem string
---@return string
function Writer:named_value(value, stem)
   local is_new = type(value) == "table" and not self:has_name(value)
   if is_new and not self.builtins[value] and self.local_count < MOST_LOCALS then
      self:define({ name = self:new_local(stem), declares = true }, value)
   end
   return self:value(value)
end

---@param subject table
---@param path string?
---@return string
function Writer:table(subject, path)
   local plain, parts, length = {}, {}, 0
   for key, value in next, subject do
      plain[key] = value
   end
   for key, value in host.api.pairs(plain) do
      local is_name = type(key) == "string" and spell.is_identifier(key)
      local label = is_name and key or "[" .. self:value(key) .. "]"
      local field = path and path .. (is_name and "." or "") .. label
      if field and self:is_pending(value) then
         table.insert(self.closers, ("%s = %s"):format(field, self.paths[value]))
      elseif key == length + 1 and length == #parts then
         length = key
         table.insert(parts, self:value(value, field))
      elseif label ~= "[nil]" then
         table.insert(parts, label .. " = " .. self:value(value, field))
      end
   end
   local text, metatable = spell.braces(parts), debug.getmetatable(subject)
   if not metatable then
      return text
   end
   local class = self:named_value(metatable, "class")
   return ("%s(%s, %s)"):format(self:builtin("setmetatable"), text, class)
end

---@param fn function
---@return string
local function describe_function(fn)
   local info = debug.getinfo(fn, "S")
   return ("the function at %s:%d"):format(info.short_src, info.linedefined)
end

---A function's variable becomes a local of the whole patch, unless its name is taken.
---@param fn function
---@param index integer
---@param text string
---@return boolean is_shared
function Writer:share_variable(fn, index, text)
   local name, value = debug.getupvalue(fn, index)
   local id = debug.upvalueid(fn, index)
   local known = self.variables[id]
   if known then
      self:declare_early(known)
   elseif known == nil and not self.taken[name] and self.local_count < MOST_LOCALS then
      self.variables[id] = { name = self:new_local(name), declares = true }
      self:define(self.variables[id], value)
   else
      local changes = text:find("[^%w_.]" .. name .. "%s*=[^=]") ~= nil
      if known == false and (changes or self.changing[id]) then
         self:lose(("that %s shares '%s' with another"):format(describe_function(fn), name))
      end
      self.variables[id], self.changing[id] = false, self.changing[id] or changes
   end
   return self.variables[id] ~= false
end

---A function with copies of its variables, in a block that keeps their names to itself.
---@param fn function
---@param text string
---@param copied integer[]
---@return string
function Writer:closure(fn, text, copied)
   if self.local_count >= MOST_LOCALS then
      return self:lose(describe_function(fn))
   end
   local own_name, variables, values = self:new_local("closure"), {}, {}
   self.paths[fn], self.pending[fn] = own_name, nil
   table.insert(self.definitions, "local " .. own_name)
   local recursion = ""
   for i, index in ipairs(copied) do
      local name, value = debug.getupvalue(fn, index)
      variables[i] = name
      values[i] = rawequal(value, fn) and "nil" or self:named_value(value, name)
      if rawequal(value, fn) then
         recursion = ("%s\n   %s = %s"):format(recursion, name, own_name)
      end
   end
   table.insert(self.definitions, ("do\n   local %s = %s\n   %s = %s%s\nend"):format(
      table.concat(variables, ", "), table.concat(values, ", "), own_name, spell.indent(text),
      recursion))
   return own_name
end

---@param fn function
---@return string
function Writer:func(fn)
   if self.is_brief then
      return "<" .. describe_function(fn):sub(#"the " + 1) .. ">"
   end
   local text, copied = function_text.of(fn), {}
   if not text then
      return self:lose(describe_function(fn))
   end
   for index = 1, debug.getinfo(fn, "u").nups do
      local name, value = debug.getupvalue(fn, index)
      local is_usual = name == "_ENV" and rawequal(value, host.environment)
      if not is_usual and not self:share_variable(fn, index, text) then
         table.insert(copied, index)
      end
   end
   return #copied == 0 and text or self:closure(fn, text, copied)
end

---@param value table|function
---@param path string?
---@return string
function Writer:compound(value, path)
   local recipe = recipe_text.recipe_of(value)
   local midi = package.loaded["midi.input"]
   local port = midi and midi.name_of(value)
   if recipe then
      return recipe_text.of(recipe, self)
   elseif port then
      return ("%s.open(%s)"):format(self:builtin("midi"), port == "" and "" or spell.value(port))
   elseif type(value) == "function" then
      return self:func(value)
   elseif recipe_text.is_pattern(value) then
      return self:lose("a pattern that no pattern function made")
   end
   return self:table(value, path)
end

---@param value any
---@param path string? Where it will be found, once the open statement has run.
---@return string
function Writer:value(value, path)
   local kind = type(value)
   if kind == "number" then
      return spell.number(value)
   elseif kind == "string" then
      return spell.long_text(value)
   elseif kind == "nil" or kind == "boolean" then
      return tostring(value)
   elseif host.is_module(value) then
      return host.alive(value) and names.of_module(value) or "nil"
   elseif self.builtins[value] then
      local global, field = table.unpack(self.builtins[value])
      return self:builtin(global) .. (field and "." .. field or "")
   elseif kind == "userdata" and host.port_of(value) then
      local module, port = host.port_of(value)
      return host.alive(module) and names.of_port(module, port) or "nil"
   elseif kind ~= "table" and kind ~= "function" then
      return self:lose(path or (kind == "thread" and "a coroutine" or "an open file"))
   end
   if self.unwritten[value] then
      self:define_global(self.unwritten[value])
   end
   if self:is_pending(value) or self.depth == DEEPEST then
      return self:lose((path or "a value") .. ", which holds itself or is nested too deeply")
   elseif self.paths[value] then
      return self.paths[value]
   end
   self.paths[value], self.pending[value] = path, path and self.statement or { done = false }
   self.depth = self.depth + 1
   local text = self:compound(value, path)
   self.depth = self.depth - 1
   if not self.paths[value] then
      self.pending[value] = nil
   end
   return text
end

---The globals that are not simply modules under their own names.
---@return string[]
local function own_globals()
   local list = {}
   for name, value in host.api.pairs(host.globals) do
      local is_module = host.is_module(value)
      local is_said = is_module and (not host.alive(value) or names.of_module(value) == name)
      list[#list + 1] = type(name) == "string" and not is_said and name or nil
   end
   return list
end

function Writer:define_globals()
   local list = {}
   for _, name in ipairs(own_globals()) do
      local value = rawget(host.globals, name)
      if names.RESERVED[name] then
         self:lose("the global " .. name)
      else
         table.insert(list, name)
         if type(value) == "table" or type(value) == "function" then
            self.unwritten[value] = self.unwritten[value] or name
         end
      end
   end
   for _, name in ipairs(list) do
      self:define_global(name)
   end
end

---@param is_brief boolean For reading alone: a function is just its place, and nothing is defined.
---@return Writer
local function new(is_brief)
   local writer = setmetatable({ is_brief = is_brief, local_count = 0, depth = 0 }, Writer)
   for field in ([[aliases definitions lost hidden taken unwritten written paths pending closers
      variables changing]]):gmatch("%S+") do
      writer[field] = {}
   end
   writer.taken[names.OTHERS] = true
   for _, name in ipairs(host.global_names()) do
      writer.taken[name], writer.hidden[name] = true, rawget(host.globals, name) ~= nil
   end
   for _, module in ipairs(host.modules()) do
      writer.taken[module.name] = true
      writer.hidden[module.name] = writer.hidden[module.name] or names.is_global(module)
   end
   writer.hidden = is_brief and {} or writer.hidden
   writer.builtins = names.of_builtins()
   return writer
end

return { new = new }
