-- Turns mini-notation into a pattern.

local Time = require("pattern.time")
local arrange = require("pattern.arrange")
local core = require("pattern.core")
local euclid = require("pattern.euclid")
local grammar = require("pattern.grammar")
local host = require("host")
local random = require("pattern.random")
local readers = require("pattern.readers")

local mini = {}

---@class Compilation
---@field text string
---@field streams integer how many random streams its `?` and `|` have taken

---@type table<string, fun(job: Compilation, node: table, read: Reader): Pattern, Time?>
local compilers = {}

---@type table<string, fun(job: Compilation, node: table, pattern: Pattern): Pattern>
local operators = {}

local function compile(job, node, read)
   return compilers[node.kind](job, node, read)
end

local function compile_each(job, nodes, read)
   local patterns = {}
   for i, node in ipairs(nodes) do
      patterns[i] = compile(job, node, read)
   end
   return patterns
end

local function read_word(job, word, read)
   local results = { pcall(read, word.text) }
   if not results[1] then
      grammar.fail(job.text, word.at, results[2])
   end
   return table.unpack(results, 2)
end

local function amount_of(job, node, read, default)
   return node.amount and read_word(job, node.amount, read) or default
end

local function next_stream(job)
   job.streams = job.streams + 1
   return job.streams
end

local function together(...)
   local patterns = {}
   for i, value in ipairs({ ... }) do
      patterns[i] = core.pure(value)
   end
   return core.stack(patterns)
end

---Passes the values of a pattern through a reader.
---@param pattern Pattern
---@param read Reader
---@return Pattern
function mini.reread(pattern, read)
   if pattern.constant then
      return together(read(pattern.constant[1]))
   end
   return core.expand(pattern, function(event)
      local events = {}
      for i, value in ipairs({ read(event.value) }) do
         events[i] = core.part(event, event.from, event.to, value)
      end
      return events
   end)
end

function compilers.word(job, node, read)
   return together(read_word(job, node, read))
end

function compilers.rest()
   return core.silence
end

function compilers.stack(job, node, read)
   return core.stack(compile_each(job, node, read))
end

function compilers.choice(job, node, read)
   local options = compile_each(job, node, read)
   if #options == 1 then
      return options[1]
   end
   local stream = next_stream(job)
   return arrange.each_cycle(function(cycle)
      return random.pick(options, stream, cycle, 1)
   end)
end

-- Also gives the number of steps. With dots in it, each group between them is one step.
function compilers.sequence(job, node, read)
   local feet, steps = {}, {}
   local function end_foot()
      feet[#feet + 1] = { pattern = arrange.sequence(steps), weight = Time.ONE }
      steps = {}
   end
   for _, child in ipairs(node) do
      if child.kind == "foot" then
         end_foot()
      else
         local pattern, weight = compile(job, child, read)
         steps[#steps + 1] = { pattern = pattern, weight = weight }
      end
   end
   if #feet > 0 and #steps > 0 then
      end_foot()
   end
   return arrange.sequence(#feet > 0 and feet or steps)
end

-- Every layer plays `meter` steps a cycle; without one, as many as the first layer has.
local function in_meter(job, layers, read, meter)
   local patterns = {}
   for i, layer in ipairs(layers) do
      local pattern, steps = compile(job, layer, read)
      meter = meter or core.pure(steps)
      patterns[i] = core.bind(meter, function(rate)
         return steps.n == 0 and core.silence or arrange.fast(pattern, rate / steps)
      end)
   end
   return core.stack(patterns)
end

function compilers.alternation(job, node, read)
   return in_meter(job, node, read, core.pure(Time.ONE))
end

function compilers.polymeter(job, node, read)
   return in_meter(
      job,
      node.layers,
      read,
      node.operand and compile(job, node.operand, readers.rate)
   )
end

local function speed_operator(change, read)
   return function(job, node, pattern)
      return core.bind(compile(job, node.operand, read), function(factor)
         return change(pattern, factor)
      end)
   end
end

operators.fast = speed_operator(arrange.fast, readers.rate)
operators.slow = speed_operator(arrange.slow, readers.time)

function operators.degrade(job, node, pattern)
   local chance, stream = amount_of(job, node, readers.number, 0.5), next_stream(job)
   return core.filter(pattern, function(event)
      return random.for_event(stream, event) >= chance
   end)
end

function operators.euclid(job, node, pattern)
   if #node < 2 or #node > 3 or #node[1] == 0 or #node[2] == 0 then
      grammar.fail(job.text, node.at, "expected (hits, steps) or (hits, steps, rotation)")
   elseif node[3] and #node[3] == 0 then
      node[3] = nil
   end
   return core.bind_all(compile_each(job, node, readers.count), function(...)
      return euclid(pattern, ...)
   end)
end

function operators.index(job, node, pattern)
   return core.combine(pattern, compile(job, node.operand, readers.text), function(name, index)
      return name .. ":" .. index
   end)
end

-- Counts by ones, up or down. Ends that are not numbers just follow one another.
local function range(first, last, read)
   local function number(word)
      local value = read(word)
      return math.type(value) and value or readers.any(word)
   end
   local start, stop = number(first), number(last)
   if not (math.type(start) and math.type(stop)) then
      return arrange.steps(2, function(step)
         return core.pure(step == 0 and first or last)
      end)
   end
   local direction = stop < start and -1 or 1
   return arrange.steps(readers.count(math.abs(stop - (start + 0.0)) + 1), function(step)
      return core.pure(tostring(start + direction * step))
   end)
end

function operators.range(job, node, pattern, read)
   local last_words = compile(job, node.operand, readers.text)
   if pattern.constant and last_words.constant then
      return read_word(job, node, function()
         return range(pattern.constant[1], last_words.constant[1], read)
      end)
   end
   return core.bind(pattern, function(first)
      return core.bind(last_words, function(last)
         return range(first, last, read)
      end, true)
   end, true)
end

-- Adds up a step's `!` and `@`. The copies are made at the last `!`, and share the weight.
local function measure(job, step)
   local copies, weight, last_repeat = 1, Time.ONE, nil
   for _, operator in ipairs(step) do
      if operator.kind == "repeat" then
         copies = math.max(0, copies + amount_of(job, operator, readers.count, 2) - 1)
         weight, last_repeat = Time.new(copies), operator
      elseif operator.kind == "weight" then
         weight = weight + amount_of(job, operator, readers.weight, Time.new(2)) - Time.ONE
      end
   end
   return copies, Time.max(weight, Time.ZERO), last_repeat
end

-- `:` and `..` work on words, so a step that has them is read only afterwards.
local function joins_words(step)
   for _, operator in ipairs(step) do
      if operator.kind == "index" or operator.kind == "range" then
         return true
      end
   end
   return false
end

-- Also gives the step's weight.
function compilers.step(job, node, read)
   local copies, weight, last_repeat = measure(job, node)
   local read_later = joins_words(node)
   local pattern = compile(job, node.term, read_later and readers.text or read)
   for _, operator in ipairs(node) do
      if operator == last_repeat then
         pattern = arrange.repeated(pattern, copies)
      elseif operators[operator.kind] then
         pattern = operators[operator.kind](job, operator, pattern, read)
      end
   end
   return read_later and mini.reread(pattern, read) or pattern, weight
end

---@param text string
---@param read Reader what to make of each word
---@return Pattern
function mini.parse(text, read)
   return (compile({ text = text, streams = 0 }, grammar.parse(text), read))
end

---Makes a pattern of whatever a patch may give for one: a pattern, mini-notation, a list of steps
---or a single value.
---@param value any
---@param read Reader
---@return Pattern
function mini.pattern_of(value, read)
   if core.is_pattern(value) then
      return read == readers.any and value or mini.reread(value, read)
   elseif type(value) == "string" then
      return mini.parse(value, read)
   elseif type(value) == "table" and value[1] ~= nil then
      local steps = {}
      for i, step in ipairs(value) do
         steps[i] = { pattern = mini.pattern_of(step, read), weight = Time.ONE }
      end
      return (arrange.sequence(steps))
   elseif type(value) == "number" or type(value) == "boolean" or type(value) == "table" then
      return together(read(value))
   elseif host.is_module(value) then
      error("expected a pattern, not a module: signals such as sine move a control", 0)
   end
   error("expected a pattern, not " .. (value == nil and "nil" or "a " .. type(value)), 0)
end

return mini
