-- A pattern as the calls that built it.
local core = require("pattern.core")
local library = require("pattern.library")
local spell = require("tools.spell")

local recipe_text = { recipe_of = library.recipe_of, is_pattern = core.is_pattern }

---@param recipe Recipe
---@param writer Writer
---@return string[]
local function arguments_of(recipe, writer)
   local texts = {}
   for i = 1, recipe.arguments.n do
      texts[i] = writer:value(recipe.arguments[i])
   end
   return texts
end

---@param recipe Recipe
---@param writer Writer
---@return string
local function call_of(recipe, writer)
   return ("(%s)"):format(table.concat(arguments_of(recipe, writer), ", "))
end

---`end` is a keyword, so that control has a second name.
---@param name string
---@return string
local function callable(name)
   return name == "end" and "end_" or name
end

---A chain is followed in a loop, since it may be thousands long.
---@param recipe Recipe
---@param writer Writer
---@return string
local function chain_of(recipe, writer)
   local links, subject = {}
   repeat
      table.insert(links, 1, ":" .. callable(recipe.name) .. call_of(recipe, writer))
      subject = recipe.subject
      recipe = not writer:has_name(subject) and recipe_text.recipe_of(subject)
   until not recipe or recipe.form ~= "method"

   local start = writer:value(subject)
   if not core.is_pattern(subject) then
      start = ("%s(%s)"):format(writer:builtin("pat"), start)
   end
   local pieces, width = { start }, #start:match("[^\n]*$")
   for _, link in ipairs(links) do
      local breaks = width + #link:match("[^\n]*") > spell.ROOM
      table.insert(pieces, breaks and "\n   " .. spell.indent(link) or link)
      width = (breaks and 0 or width) + #link:match("[^\n]*$")
   end
   return table.concat(pieces)
end

---@param recipe Recipe
---@param writer Writer
---@return string
function recipe_text.of(recipe, writer)
   if recipe.form == "value" then
      return writer:builtin(recipe.name)
   elseif recipe.form == "call" then
      return writer:builtin(callable(recipe.name)) .. call_of(recipe, writer)
   elseif recipe.form == "method" then
      return chain_of(recipe, writer)
   end
   local sides = arguments_of(recipe, writer)
   if #sides == 1 then
      return ("(%s%s)"):format(recipe.name, sides[1])
   end
   return ("(%s %s %s)"):format(sides[1], recipe.name, sides[2])
end

return recipe_text
