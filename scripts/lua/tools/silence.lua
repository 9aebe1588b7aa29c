-- Why a patch makes no sound. Each function gives one warning, or "" if it has none.
local host = require("host")

local silence = {}

local out = host.api.out

-- A long chain has its cause nearer than this, or none worth finding.
local FARTHEST = 100

local PASSES_SOUND = { Shaping = true, Space = true }
local MAKES_SOUND = { Players = true, Sources = true }

---@class Wiring
---@field into table<string, Cable[]> By module name.
---@field leaves table<string, boolean>
---@field causes table<string, string|false>
---@field has_played boolean? A render has shown that no callback mends the silence.

---@return Wiring
local function read_wiring()
   local wiring = { into = {}, leaves = {}, causes = {} }
   for _, cable in ipairs(host.cables()) do
      wiring.leaves[cable.from.name] = true
      wiring.into[cable.to.name] = wiring.into[cable.to.name] or {}
      table.insert(wiring.into[cable.to.name], cable)
   end
   return wiring
end

---@param entries { name: string }[]
---@param name string
---@return boolean
local function has(entries, name)
   for _, entry in ipairs(entries) do
      if entry.name == name then
         return true
      end
   end
   return false
end

---@param wiring Wiring
---@param module Module
---@param accept fun(inlet: string): boolean
---@return Cable[]
local function cables_into(wiring, module, accept)
   local cables = {}
   for _, cable in ipairs(wiring.into[module.name] or {}) do
      cables[#cables + 1] = accept(cable.inlet) and cable or nil
   end
   return cables
end

---The last module of a chain that goes nowhere. Without `chains_only`, a lone one will do.
---@param wiring Wiring
---@param chains_only boolean
---@return string?
local function find_dead_end(wiring, chains_only)
   local lone
   for _, module in ipairs(host.modules()) do
      local family = host.type_of(module).family
      if (PASSES_SOUND[family] or MAKES_SOUND[family]) and not wiring.leaves[module.name] then
         if wiring.into[module.name] then
            return module.name
         end
         lone = lone or module.name
      end
   end
   return not chains_only and lone or nil
end

local cause_at

---Why none of these cables carries anything, or nil if one may.
---@param wiring Wiring
---@param cables Cable[]
---@param depth integer
---@return string?
local function cause_behind(wiring, cables, depth)
   local cause
   for _, cable in ipairs(cables) do
      cause = cable.amount == 0 and ("the cable from %s has an amount of 0"):format(cable.from.name)
         or cause_at(wiring, cable.from, depth + 1)
      if not cause then
         return nil
      end
   end
   return cause
end

---@param wiring Wiring
---@param module Module
---@param knob string
---@param depth integer
---@return string?
local function cause_at_knob(wiring, module, knob, depth)
   if not has(host.type_of(module).params, knob) or module[knob] ~= 0 then
      return nil
   end
   local cables = cables_into(wiring, module, function(inlet)
      return inlet == knob
   end)
   return #cables == 0 and ("%s.%s is 0"):format(module.name, knob)
      or cause_behind(wiring, cables, depth)
end

---@param wiring Wiring
---@param module Module
---@param depth integer
---@return string?
local function find_cause(wiring, module, depth)
   local info = host.type_of(module)
   local inputs = cables_into(wiring, module, function(inlet)
      return has(info.inputs, inlet)
   end)
   local passes = PASSES_SOUND[info.family] or module == out
   if module.bypass and (module == out or not passes) then
      return module.name .. " is bypassed"
   elseif module.type == "Envelope" and #inputs == 0 and not wiring.into[module.name] then
      return wiring.has_played and ("nothing opened %s's gate"):format(module.name) or nil
   elseif passes and #inputs == 0 then
      return "nothing is connected to " .. module.name
   elseif module.type == "SampleLoader" and not module.file then
      return module.name .. " has no file"
   elseif module.type == "Input" and wiring.has_played then
      return ("in a render, %s hears only the file of --input"):format(module.name)
   end
   return not (module.bypass and passes) and cause_at_knob(wiring, module, "gain", depth)
      or info.family == "Sources" and cause_at_knob(wiring, module, "freq", depth)
      or passes and cause_behind(wiring, inputs, depth)
      or nil
end

---@param wiring Wiring
---@param module Module
---@param depth integer
---@return string?
function cause_at(wiring, module, depth)
   if wiring.causes[module.name] == nil and depth < FARTHEST then
      wiring.causes[module.name] = false -- a loop that comes back here may well sound
      wiring.causes[module.name] = find_cause(wiring, module, depth) or false
   end
   return wiring.causes[module.name] or nil
end

---@param wiring Wiring
---@return string?
local function unconnected(wiring)
   local last = not wiring.into[out.name] and find_dead_end(wiring, false)
   return last and ("nothing is connected to out; the sound ends at %s"):format(last) or nil
end

---@param wiring Wiring
---@return string?
local function cannot_sound(wiring)
   local _, pattern_tasks = host.count_tasks()
   local stands_still = pattern_tasks == 0 and not package.loaded["midi.input"]
   return unconnected(wiring)
      or stands_still and wiring.into[out.name] and cause_at(wiring, out, 0)
      or nil
end

---Callbacks may yet wire anything.
---@return boolean
local function is_settled()
   return host.count_tasks() == 0
end

---@return string
function silence.at_load()
   local cause = is_settled() and cannot_sound(read_wiring())
   return cause and "the patch cannot sound: " .. cause or ""
end

---@return string
function silence.at_check()
   local warning = silence.at_load()
   local last = warning == "" and is_settled() and find_dead_end(read_wiring(), true)
   return last and ("the chain that ends at %s does not reach out"):format(last) or warning
end

---@return string
function silence.after_render()
   local wiring = read_wiring()
   wiring.has_played = true
   local cause = unconnected(wiring)
      or #host.modules() == 1 and "the patch has no module, and plays no pattern on one"
      or cause_at(wiring, out, 0)
      or not host.api.transport.playing and "the transport is not playing"
      or "nothing played a note or triggered a sound in that time"
   return "the render is silent: " .. cause
end

return silence
