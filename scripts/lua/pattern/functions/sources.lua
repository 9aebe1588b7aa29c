-- Ways to start a pattern, to put several together, and to look at one.

local Time = require("pattern.time")
local arrange = require("pattern.arrange")
local core = require("pattern.core")
local define = require("pattern.define")
local limits = require("pattern.limits")
local mini = require("pattern.mini")
local readers = require("pattern.readers")

local EVENTS_SHOWN = 64

define.family("Joining")

define.global("pat(values)", "A pattern of the words and numbers of some mini-notation.",
   define.subject)

define.global("silence", "The pattern with no events.", core.silence)

local function taking_turns(arrangement)
   return function(patterns)
      return arrangement(#patterns, function(turn)
         return patterns[turn + 1]
      end)
   end
end

define.joining("stack(...)", "Plays the patterns at the same time.", core.stack)

define.joining("cat(...)", "Plays a cycle of each pattern in turn.", taking_turns(arrange.turns))

define.joining("fastcat(...)", "Fits a cycle of each pattern into one cycle.",
   taking_turns(arrange.steps))

define.global("timecat(...: [number, Values])",
   "Shares each cycle among patterns, by weight. Each argument is { weight, pattern }.",
   function(...)
      local steps = {}
      for i, pair in ipairs({ ... }) do
         if type(pair) ~= "table" or #pair ~= 2 then
            error("timecat: expected pairs of a weight and a pattern", 0)
         end
         steps[i] = { weight = readers.weight(pair[1]), pattern = define.subject(pair[2]) }
      end
      return (arrange.sequence(steps))
   end)

define.global("run(count)", "The numbers from 0 to count - 1, in one cycle.", function(counts)
   return core.bind(mini.pattern_of(counts, readers.count), function(count)
      return arrange.steps(count, core.pure)
   end)
end)

define.family("Looking inside")

local function onsets_between(pattern, from, to)
   if to:floor() - from:floor() > limits.LISTED_CYCLES then
      error(("events: the limit is %d cycles at once"):format(limits.LISTED_CYCLES), 0)
   end
   local events = {}
   while from < to do
      local stop = Time.min(to, Time.new(from:floor() + 1))
      local onsets = core.onsets(core.ask(pattern, from, stop))
      table.move(onsets, 1, #onsets, #events + 1, events)
      from = stop
   end
   return events
end

define.declare({
   signature = "events(from?: number, to?: number)",
   doc = "Lists the events that start in those cycles, in order. Without them, the first cycle's.",
   result = "{ onset: number, finish: number, value: any }[]",
   form = "method",
})

function define.methods.events(pattern, from, to, ...)
   define.check_subject("events", pattern)
   define.check_comma("events", 2, from, to, ...)
   from = readers.time(from or 0)
   to = to and readers.time(to) or from + Time.ONE
   local listed = {}
   for i, event in ipairs(onsets_between(pattern, from, to)) do
      local value = core.own_copy(event.value)
      listed[i] = { onset = event.onset:number(), finish = event.finish:number(), value = value }
   end
   return listed
end

local function describe(value)
   if type(value) ~= "table" then
      return tostring(value)
   end
   local fields = {}
   for i, key in ipairs(define.sorted_keys(value)) do
      fields[i] = key .. "=" .. tostring(value[key])
   end
   return table.concat(fields, " ")
end

-- The first cycle, an event a line.
function core.Pattern.__tostring(pattern)
   local events = core.ask(pattern, Time.ZERO, Time.ONE)
   if events[1] and not events[1].onset then
      return "a signal"
   end
   local lines = {}
   for i, event in ipairs(core.onsets(events)) do
      if i > EVENTS_SHOWN then
         lines[i] = "..."
         break
      end
      lines[i] = ("%s to %s: %s"):format(event.onset, event.finish, describe(event.value))
   end
   return #lines > 0 and table.concat(lines, "\n") or "no events in the first cycle"
end
