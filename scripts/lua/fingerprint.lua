-- Text that is the same for values that were written the same, wherever in a file they stand and
-- whichever load made them: patterns by their recipes, and functions by code and upvalues.

local host = require("host")

-- Beyond this many parts the rest counts as unchanged, so that a huge table holds up no reload.
local MOST_PARTS = 50000

-- The layout of Lua 5.4's ldump.c.
local HEADER_BYTES, SIGNATURE_BYTES, INSTRUCTION_BYTES, UPVALUE_BYTES = 32, 3, 4, 3
local NUMBER_TAG, STRING_TAG, NUMBER_BYTES, EMPTY_DEBUG_BYTES = 3, 4, 8, 4

---Even stripped, bytecode says which lines each function spans, and where in the registers of the
---function around it its upvalues lay. This leaves those out.
---@param fn function
---@return string
local function code_of(fn)
   local dump, at, kept = host.bytecode(fn), HEADER_BYTES + 1, {}
   local function read_size()
      local size = 0
      repeat
         local byte = dump:byte(at)
         size, at = size << 7 | byte & 0x7f, at + 1
      until byte >= 0x80
      return size
   end
   local function skip(count)
      at = at + count
   end
   local function skip_constant()
      local tag = dump:byte(at) & 0x0f
      skip(1)
      skip(tag == NUMBER_TAG and NUMBER_BYTES or tag == STRING_TAG and read_size() - 1 or 0)
   end
   local function read_function(is_inner)
      for _ = 1, 3 do -- no source, the first line and the last
         read_size()
      end
      local from = at
      skip(SIGNATURE_BYTES)
      skip(read_size() * INSTRUCTION_BYTES)
      for _ = 1, read_size() do
         skip_constant()
      end
      local before_upvalues = at
      skip(read_size() * UPVALUE_BYTES)
      kept[#kept + 1] = dump:sub(from, (is_inner and at or before_upvalues) - 1)
      for _ = 1, read_size() do
         read_function(true)
      end
      skip(EMPTY_DEBUG_BYTES)
   end
   read_function(false)
   return table.concat(kept)
end

local function is_users(fn)
   local info = debug.getinfo(fn, "S")
   return info.what ~= "C" and not info.source:find("^=reelpatch/")
end

-- No pattern exists before their library is loaded.
local function recipe_of(value)
   local define = package.loaded["pattern.define"]
   return define and define.recipe_of(value)
end

-- What an input holds changes as it is played, and is no part of what was written.
local function is_midi_input(value)
   local midi = package.loaded["midi.input"]
   return midi and midi.name_of(value) ~= nil
end

---@param value any Modules in it must have their names.
---@return string
return function(value)
   local parts, seen = {}, { [host.environment] = 0 }
   local function write(text)
      parts[#parts + 1] = text
   end
   local add

   local function add_function(fn)
      write(code_of(fn))
      for i = 1, debug.getinfo(fn, "u").nups do
         add((select(2, debug.getupvalue(fn, i))))
      end
   end

   local function add_table(subject)
      local keys = {}
      for key in next, subject do
         keys[#keys + 1] = (type(key) == "string" or type(key) == "number") and key or nil
      end
      table.sort(keys, function(a, b)
         return type(a) < type(b) or type(a) == type(b) and a < b
      end)
      write("{" .. #keys)
      for _, key in ipairs(keys) do
         add(key)
         add(rawget(subject, key))
      end
   end

   function add(item)
      local kind = type(item)
      if #parts > MOST_PARTS then
         return
      elseif kind ~= "table" and kind ~= "function" and kind ~= "userdata" and kind ~= "thread" then
         return write(("%q"):format(item))
      elseif host.is_module(item) then
         return write(("%s %q"):format(item.type, host.alive(item) and item.name))
      elseif seen[item] then
         return write("@" .. seen[item])
      end
      seen[item] = #parts + 1
      write(kind)
      if recipe_of(item) then
         add_table(recipe_of(item))
      elseif is_midi_input(item) then
         write(("%p"):format(item))
      elseif kind == "table" then
         add_table(item)
      elseif kind == "function" and is_users(item) then
         add_function(item)
      elseif kind == "function" then
         write(("%p"):format(item))
      end
   end

   add(value)
   return table.concat(parts, " ")
end
