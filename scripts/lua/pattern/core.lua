-- A pattern is a function from a span of time to the events that touch it. This file and
-- arrange.lua hold the few ways to make patterns from which all the others are built.
--
-- Spans are half-open and never empty. A query makes new events, which its caller may change, but
-- their values are shared and never change. Asking in pieces gives the same onsets as asking once.

local Time = require("pattern.time")
local limits = require("pattern.limits")

---@class Event
---@field onset Time? where the whole event starts; a signal's events have no whole
---@field finish Time?
---@field from Time the part of it that lies in the span
---@field to Time
---@field value any

---@class Pattern
---@field source fun(from: Time, to: Time): Event[]
---@field constant [any]|false its one value, if that is all there is to it
---@field recipe Recipe|false how the patch built it; see define.recipe_of
local Pattern = { __name = "pattern" }

local core = { Pattern = Pattern }

local depth, work = 0, 0

local function too_dense()
   error(("the pattern is too dense: the limit is %d events a cycle"):format(limits.STEPS), 0)
end

---Counts work towards the limit for a cycle.
---@param amount integer
local function spend(amount)
   work = work + amount
   if work > limits.WORK then
      error("the pattern is too dense: one cycle of it takes too long to work out", 0)
   end
end
core.spend = spend

---@param pattern Pattern
---@param from Time
---@param to Time
---@return Event[]
local function query(pattern, from, to)
   depth = depth + 1
   if depth > limits.DEPTH then
      error(("the pattern is nested too deeply: the limit is %d"):format(limits.DEPTH), 0)
   end
   local events = pattern.source(from, to)
   depth = depth - 1
   spend(1 + #events)
   return events
end
core.query = query

---A query from outside, of a cycle at most, under the limits.
---@param pattern Pattern
---@param from Time
---@param to Time
---@return Event[]
function core.ask(pattern, from, to)
   local outer_depth, outer_work = depth, work
   local succeeded, result = pcall(query, pattern, from, to)
   depth, work = outer_depth, outer_work
   return succeeded and result or error(result, 0)
end

---Those of the events that start in their span, by onset and then in the order they were written.
---@param events Event[]
---@return Event[]
function core.onsets(events)
   local onsets, places, sorted = {}, {}, true
   for _, event in ipairs(events) do
      if event.onset == event.from then
         sorted = sorted and (#onsets == 0 or onsets[#onsets].onset <= event.onset)
         onsets[#onsets + 1] = event
         places[event] = #onsets
      end
   end
   if not sorted then
      table.sort(onsets, function(a, b)
         if a.onset == b.onset then
            return places[a] < places[b]
         end
         return a.onset < b.onset
      end)
   end
   return onsets
end

---@param source fun(from: Time, to: Time): Event[]
---@return Pattern
local function new(source)
   return setmetatable({ source = source, constant = false, recipe = false }, Pattern)
end
core.new = new

---@param value any
---@return boolean
function core.is_pattern(value)
   return getmetatable(value) == Pattern
end

---@param events Event[]
---@param more Event[]
local function append(events, more)
   if #events + #more > limits.STEPS then
      too_dense()
   end
   table.move(more, 1, #more, #events + 1, events)
end
core.append = append

---A copy of a table of controls, with more set on it.
---@param controls table
---@param more table
---@return table
function core.merged(controls, more)
   local result = {}
   for name, value in pairs(controls) do
      result[name] = value
   end
   for name, value in pairs(more) do
      result[name] = value
   end
   return result
end

---A value that the patch may keep and change.
---@param value any
---@return any
function core.own_copy(value)
   return type(value) == "table" and core.merged(value, {}) or value
end

---The part that two spans share, or nothing.
---@return Time?, Time?
local function overlap(from, to, other_from, other_to)
   from, to = Time.max(from, other_from), Time.min(to, other_to)
   if from < to then
      return from, to
   end
end
core.overlap = overlap

---Makes a pattern from a function that is asked about one cycle, or a part of one, at a time.
---@param source fun(from: Time, to: Time, start: Time, stop: Time): Event[] gets the cycle too
---@return Pattern
local function by_cycle(source)
   return new(function(from, to)
      local first, last = from:floor(), to:ceil() - 1
      local start = Time.new(first)
      if first == last then
         return source(from, to, start, Time.new(first + 1))
      elseif last - first > limits.STEPS then
         too_dense()
      end
      spend(last - first)
      local events = {}
      for cycle = first, last do
         local stop = Time.new(cycle + 1)
         local part_from, part_to = cycle == first and from or start, cycle == last and to or stop
         append(events, source(part_from, part_to, start, stop))
         start = stop
      end
      return events
   end)
end
core.by_cycle = by_cycle

core.silence = new(function()
   return {}
end)

---One event a cycle.
---@param value any
---@return Pattern
function core.pure(value)
   local pattern = by_cycle(function(from, to, start, stop)
      return { { onset = start, finish = stop, from = from, to = to, value = value } }
   end)
   pattern.constant = { value }
   return pattern
end

---A value at every moment and no onsets. As in Tidal, a span is read at its middle.
---@param value_at fun(time: Time): any
---@return Pattern
function core.signal(value_at)
   return new(function(from, to)
      return { { from = from, to = to, value = value_at((from + to) * Time.HALF) } }
   end)
end

---Another part of the same whole event.
---@param event Event
---@param from Time
---@param to Time
---@param value any
---@return Event
function core.part(event, from, to, value)
   return { onset = event.onset, finish = event.finish, from = from, to = to, value = value }
end

---Gives each event the value that `change` returns, and drops it if that is nil.
---@param pattern Pattern
---@param change fun(value: any, event: Event): any
---@return Pattern
function core.map(pattern, change)
   return new(function(from, to)
      local events, kept = query(pattern, from, to), {}
      for i = 1, #events do
         local event = events[i]
         event.value = change(event.value, event)
         if event.value ~= nil then
            kept[#kept + 1] = event
         end
      end
      return kept
   end)
end

---@param pattern Pattern
---@param keep fun(event: Event): boolean
---@return Pattern
function core.filter(pattern, keep)
   return core.map(pattern, function(value, event)
      if keep(event) then
         return value
      end
   end)
end

---Puts any number of events in the place of each.
---@param pattern Pattern
---@param replace fun(event: Event): Event[]
---@return Pattern
function core.expand(pattern, replace)
   return new(function(from, to)
      local events = {}
      for _, event in ipairs(query(pattern, from, to)) do
         local replacements = replace(event)
         spend(#replacements)
         append(events, replacements)
      end
      return events
   end)
end

---@param patterns Pattern[]
---@return Pattern
function core.stack(patterns)
   if #patterns == 1 then
      return patterns[1]
   end
   return new(function(from, to)
      local events = {}
      for _, pattern in ipairs(patterns) do
         append(events, query(pattern, from, to))
      end
      return events
   end)
end

---Combines values, keeping the left pattern's rhythm. An event that spans several on the right
---comes out in as many parts, of which the first has its onset.
---@param left Pattern
---@param right Pattern
---@param combine fun(left: any, right: any, event: Event): any nil drops the part
---@return Pattern
function core.combine(left, right, combine)
   if right.constant then
      local constant = right.constant[1]
      return core.map(left, function(value, event)
         return combine(value, constant, event)
      end)
   end
   return core.expand(left, function(event)
      local parts = {}
      for _, other in ipairs(query(right, event.onset or event.from, event.finish or event.to)) do
         local from, to = overlap(event.from, event.to, other.from, other.to)
         local value = from and combine(event.value, other.value, event)
         if from and value ~= nil then
            parts[#parts + 1] = core.part(event, from, to, value)
         end
      end
      return parts
   end)
end

---Plays the pattern that `make` gives for each value, while that value lasts. The values are read
---a whole cycle at a time, so that a signal gives the same ones however the query is cut.
---@param values Pattern
---@param make fun(value: any): Pattern
---@param cut boolean? whether events are also cut to the value's own
---@return Pattern
function core.bind(values, make, cut)
   if values.constant and not cut then
      return make(values.constant[1])
   end
   return by_cycle(function(from, to, start, stop)
      local events = {}
      for _, outer in ipairs(query(values, start, stop)) do
         local part_from, part_to = overlap(from, to, outer.from, outer.to)
         for _, event in ipairs(part_from and query(make(outer.value), part_from, part_to) or {}) do
            if cut and outer.onset and event.onset then
               event.onset = Time.max(event.onset, outer.onset)
               event.finish = Time.min(event.finish, outer.finish)
            end
            events[#events + 1] = event
         end
      end
      return events
   end)
end

---The same for several patterns of values at once.
---@param patterns Pattern[]
---@param make fun(...): Pattern
---@return Pattern
function core.bind_all(patterns, make)
   local function bind_from(index, values)
      if index > #patterns then
         return make(table.unpack(values))
      end
      return core.bind(patterns[index], function(value)
         local longer = table.move(values, 1, index - 1, 1, {})
         longer[index] = value
         return bind_from(index + 1, longer)
      end)
   end
   return bind_from(1, {})
end

return core
