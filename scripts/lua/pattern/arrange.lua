-- Placing patterns in time: shifting, stretching, reversing and putting one after another.

local Time = require("pattern.time")
local core = require("pattern.core")

local append, by_cycle, query = core.append, core.by_cycle, core.query

local arrange = {}

-- Moves events in time. Neighbours mostly share their edges, which are then worked out once.
local function retime(events, move)
   local edge, moved_edge
   for i = 1, #events do
      local event = events[i]
      local from, to, onset, finish = event.from, event.to, event.onset, event.finish
      event.from = rawequal(from, edge) and moved_edge or move(from)
      event.to = move(to)
      edge, moved_edge = to, event.to
      if onset then
         event.onset = onset == from and event.from or move(onset)
         event.finish = finish == to and event.to or move(finish)
      end
   end
   return events
end

-- The events from `from` to `to`, when the pattern's time t is heard at t × scale + offset.
local function query_placed(pattern, from, to, scale, offset)
   local events = query(pattern, (from - offset) / scale, (to - offset) / scale)
   return retime(events, function(time)
      return time * scale + offset
   end)
end

local function query_late(pattern, from, to, offset)
   return retime(query(pattern, from - offset, to - offset), function(time)
      return time + offset
   end)
end

---@param pattern Pattern
---@param offset Time
---@return Pattern
function arrange.late(pattern, offset)
   return core.new(function(from, to)
      return query_late(pattern, from, to, offset)
   end)
end

---Plays each cycle backwards.
---@param pattern Pattern
---@return Pattern
function arrange.rev(pattern)
   return by_cycle(function(from, to, start, stop)
      local mirror = start + stop
      local events = retime(query(pattern, mirror - to, mirror - from), function(time)
         return mirror - time
      end)
      for _, event in ipairs(events) do
         event.from, event.to = event.to, event.from
         event.onset, event.finish = event.finish, event.onset
      end
      return events
   end)
end

---@param pattern Pattern
---@param factor Time 0 is silence, and a negative one reverses
---@return Pattern
function arrange.fast(pattern, factor)
   if factor.n == 0 then
      return core.silence
   elseif factor.n < 0 then
      return arrange.rev(arrange.fast(pattern, -factor))
   elseif factor == Time.ONE then
      return pattern
   end
   local function shrink(time)
      return time / factor
   end
   return core.new(function(from, to)
      return retime(query(pattern, from * factor, to * factor), shrink)
   end)
end

---@param pattern Pattern
---@param factor Time
---@return Pattern
function arrange.slow(pattern, factor)
   return factor.n == 0 and core.silence or arrange.fast(pattern, Time.ONE / factor)
end

---Plays, in each cycle, that same cycle of the pattern that `pick` gives.
---@param pick fun(cycle: integer): Pattern
---@return Pattern
function arrange.each_cycle(pick)
   return by_cycle(function(from, to, start)
      return query(pick(start.n), from, to)
   end)
end

---Patterns take turns, a cycle each, and each goes on from where it stopped.
---@param count integer
---@param pattern_at fun(turn: integer): Pattern counts from 0
---@return Pattern
function arrange.turns(count, pattern_at)
   if count < 1 then
      return core.silence
   end
   return by_cycle(function(from, to, start)
      local cycle = start.n
      return query_late(pattern_at(cycle % count), from, to, Time.new(cycle - cycle // count))
   end)
end

---The same turns, all within one cycle.
---@param count integer
---@param pattern_at fun(turn: integer): Pattern
---@return Pattern
function arrange.steps(count, pattern_at)
   return arrange.fast(arrange.turns(count, pattern_at), Time.new(count))
end

---@param pattern Pattern
---@param count integer
---@return Pattern
function arrange.repeated(pattern, count)
   return arrange.steps(count, function()
      return pattern
   end)
end

-- The index of the first slot that ends after `phase`.
local function slot_at(slots, phase)
   local low, high = 1, #slots
   while low < high do
      local middle = (low + high) // 2
      if phase < slots[middle].to then
         high = middle
      else
         low = middle + 1
      end
   end
   return low
end

---Shares each cycle among the steps, by weight.
---@param steps { pattern: Pattern, weight: Time }[]
---@return Pattern
---@return Time total of the weights
function arrange.sequence(steps)
   local total = Time.ZERO
   for _, step in ipairs(steps) do
      total = total + step.weight
   end
   local slots, edge = {}, Time.ZERO
   for _, step in ipairs(steps) do
      if step.weight.n > 0 then
         local width = step.weight / total
         slots[#slots + 1] =
            { pattern = step.pattern, from = edge, to = edge + width, width = width }
         edge = slots[#slots].to
      end
   end
   if #slots <= 1 then
      return slots[1] and slots[1].pattern or core.silence, total
   end

   local pattern = by_cycle(function(from, to, start)
      local events, last_phase = {}, to - start
      for i = slot_at(slots, from - start), #slots do
         local slot = slots[i]
         if last_phase <= slot.from then
            break
         elseif slot.pattern ~= core.silence then
            local onset, finish = start + slot.from, start + slot.to
            append(events, arrange.squeeze(slot.pattern, start, onset, finish, from, to))
         end
      end
      return events
   end)
   return pattern, total
end

---The events from `from` to `to`, with the cycle at `start` fitted between `onset` and `finish`.
---@return Event[]
function arrange.squeeze(pattern, start, onset, finish, from, to)
   from, to = Time.max(from, onset), Time.min(to, finish)
   if pattern.constant then
      local value = pattern.constant[1]
      return { { onset = onset, finish = finish, from = from, to = to, value = value } }
   end
   local scale = finish - onset
   return query_placed(pattern, from, to, scale, onset - start * scale)
end

---Plays, in each cycle, the part of it from `first` to `last`, stretched to fill the cycle.
---@param pattern Pattern
---@param first Time
---@param last Time
---@return Pattern
function arrange.zoom(pattern, first, last)
   if last <= first then
      return core.silence
   end
   local scale = Time.ONE / (last - first)
   return by_cycle(function(from, to, start)
      return query_placed(pattern, from, to, scale, start - (start + first) * scale)
   end)
end

---Cuts each event into `count` equal ones.
---@param pattern Pattern
---@param count Time
---@param value_of fun(value: any, index: integer): any counts from 0; nil leaves a rest
---@return Pattern
function arrange.subdivide(pattern, count, value_of)
   if count.n <= 0 then
      return core.silence
   end
   return core.expand(pattern, function(event)
      if not event.onset then
         return {}
      end
      local pieces, width = {}, (event.finish - event.onset) / count
      local index = ((event.from - event.onset) / width):floor()
      local onset = event.onset + width * Time.new(index)
      while onset < event.to do
         local finish, value = onset + width, value_of(event.value, index)
         if value ~= nil then
            local from, to = Time.max(onset, event.from), Time.min(finish, event.to)
            pieces[#pieces + 1] =
               { onset = onset, finish = finish, from = from, to = to, value = value }
         end
         onset, index = finish, index + 1
      end
      return pieces
   end)
end

return arrange
