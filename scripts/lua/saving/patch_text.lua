-- All that is running, as the text of a patch. That uses only the public Lua API, so it loads for
-- as long as any patch does.
local host = require("host")
local names = require("saving.names")
local playing_lines = require("saving.playing_lines")
local rack_lines = require("saving.rack_lines")
local spell = require("tools.spell")
local writers = require("saving.writer")

local patch_text = {}

local PLACES_SHOWN = 4
local LONGEST_FILE_NAME = 60

---@class Draft
---@field writer Writer
---@field modules Module[]
---@field implied Module? The default Sampler, if the patterns would make just that again.
---@field moved boolean It goes to another folder than the running patch's.
---@field keep_loop fun(looper: Module): string? Writes its audio, and gives the file's name.

---What modules hold besides their parameters and settings, as the calls that bring it back.
---@type table<string, fun(module: Module, draft: Draft): string[]>
local state_calls = {}

function state_calls.Looper(looper, draft)
   if looper.recording then
      draft.writer:lose(("the take that %s is recording"):format(looper.name))
   end
   if looper.waiting then
      draft.writer:lose(("the call to %s that waits for its bar"):format(looper.name))
   end
   local file = looper.duration > 0 and not looper.recording and draft.keep_loop(looper)
   if not file then
      return {}
   end
   local options = { spell.field("beats", looper.beats), spell.field("origin", looper.origin) }
   options[#options + 1] = looper.stopped and "play = false" or nil
   table.insert(options, "mend = false")
   return { ("load(%s, { %s })"):format(spell.value(file), table.concat(options, ", ")) }
end

-- A one-shot that is over would otherwise sound as the patch starts.
function state_calls.SampleLoader(loader)
   local is_over = not loader.loop and not loader.playing and loader.position > 0
   return { is_over and ("seek(%s)"):format(spell.value(loader.position)) or nil }
end

---@param ramp RampLeft
---@return string
local function ramp_call(ramp)
   local arguments = { spell.value(ramp.parameter), spell.value(ramp.to) }
   local options = { ramp.beats and spell.field("beats", ramp.beats) }
   options[#options + 1] = ramp.exponential and 'curve = "exponential"' or nil
   arguments[#arguments + 1] = ramp.seconds and spell.value(ramp.seconds)
   arguments[#arguments + 1] = #options > 0 and spell.braces(options) or nil
   return ("ramp(%s)"):format(table.concat(arguments, ", "))
end

---@param draft Draft
---@return string[]
local function state_lines(draft)
   local lines = {}
   for _, module in ipairs(draft.modules) do
      local calls_of = state_calls[module.type]
      local calls = calls_of and calls_of(module, draft) or {}
      for _, ramp in ipairs(host.ramps(module)) do
         table.insert(calls, ramp_call(ramp))
      end
      for _, call in ipairs(calls) do
         table.insert(lines, names.of_module(module) .. ":" .. call)
      end
   end
   for _, action in ipairs(host.actions()) do
      if action.module ~= draft.implied then
         table.insert(lines, rack_lines.call(action.module, action, draft.moved))
      end
   end
   return lines
end

---@param writer Writer
---@return string?
local function what_is_left_out(writer)
   local places, shown, parts = host.callback_places(), {}, {}
   table.sort(places)
   for i, place in ipairs(places) do
      shown[#shown + 1] = place ~= "" and place ~= places[i - 1] and place or nil
   end
   if #places > 0 then
      local list = table.concat(shown, ", ", 1, math.min(#shown, PLACES_SHOWN))
      parts[1] = ("%d callback%s%s"):format(#places, #places == 1 and "" or "s",
         #shown == 0 and "" or (" (%s%s)"):format(list, #shown > PLACES_SHOWN and ", ..." or ""))
   end
   table.move(writer.lost, 1, #writer.lost, #parts + 1, parts)
   return #parts > 0 and (table.concat(parts, "; "):gsub("%c", " ")) or nil
end

---@param statement string
---@return boolean
local function is_block(statement)
   return statement:find("\nend%)?$") ~= nil
end

---Blocks get a blank line around them.
---@param statements string[]
---@return string
local function paragraph(statements)
   local pieces = {}
   for i, statement in ipairs(statements) do
      local is_apart = i > 1 and (is_block(statement) or is_block(statements[i - 1]))
      pieces[i] = (is_apart and "\n" or "") .. statement .. "\n"
   end
   return table.concat(pieces)
end

---@param folder string Where it will lie: "", or a path that ends in a slash.
---@param keep_loop fun(looper: Module): string?
---@return string text
---@return string? left_out
function patch_text.of(folder, keep_loop)
   local writer = writers.new(false)
   local draft = {
      writer = writer,
      modules = {},
      implied = names.implied_sampler(),
      moved = host.real_path(folder .. ".") ~= host.real_path("."),
      keep_loop = keep_loop,
   }
   for _, module in ipairs(host.modules()) do
      draft.modules[#draft.modules + 1] = module ~= draft.implied and module or nil
   end
   writer:define_globals()

   -- The writer's two lists fill as the others are made.
   local paragraphs = {}
   for _, statements in ipairs({
      writer.aliases,
      rack_lines.surroundings(),
      rack_lines.modules(draft),
      rack_lines.cables(draft),
      state_lines(draft),
      writer.definitions,
      playing_lines.patterns(writer, draft.implied),
      playing_lines.routes(writer),
      playing_lines.loops(writer),
   }) do
      paragraphs[#paragraphs + 1] = #statements > 0 and paragraph(statements) or nil
   end
   local left_out = what_is_left_out(writer)
   local note = left_out and "-- Not saved: " .. left_out .. ".\n" or ""
   return note .. table.concat(paragraphs, "\n"), left_out
end

---@param module Module
---@return string Its name, as far as a file's can hold that.
function patch_text.file_name_for(module)
   return (module.name:gsub("[^%w_]", "_"):sub(1, LONGEST_FILE_NAME))
end

return patch_text
