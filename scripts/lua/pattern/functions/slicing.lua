-- Functions that cut up samples, fit them to the cycle, and place them left and right.

local Time = require("pattern.time")
local arrange = require("pattern.arrange")
local core = require("pattern.core")
local define = require("pattern.define")
local readers = require("pattern.readers")

local CHANGE = define.CHANGE
local COUNT = define.value(readers.count)
local INDICES = define.pattern(readers.integer)

local CENTRE = 0.5

define.family("Samples")

-- Sets on each event the controls that `settings` works out from its own.
local function adjust(pattern, settings)
   return core.map(pattern, function(value, event)
      local controls = readers.controls(value)
      return core.merged(controls, settings(controls, event))
   end)
end

-- One of `count` equal pieces of the region that the controls already play.
local function piece(value, index, count)
   local controls = readers.controls(value)
   local first = controls.begin or 0
   local length = (controls["end"] or 1) - first
   return core.merged(controls, {
      begin = first + length * index / count,
      ["end"] = first + length * (index + 1) / count,
   })
end

define.method("chop(count)", "Cuts each sample into pieces, played in order within its event.",
   { COUNT }, function(pattern, count)
      return arrange.subdivide(pattern, Time.new(count), function(value, index)
         return piece(value, index, count)
      end)
   end)

define.method("striate(count)",
   "Plays the first piece of every sample, then the second, and so on.",
   { COUNT }, function(pattern, count)
      return arrange.steps(count, function(index)
         return core.map(pattern, function(value)
            return piece(value, index, count)
         end)
      end)
   end)

local function slice(pattern, counts, indices)
   local regions = core.combine(indices, counts, function(index, count)
      return count > 0 and piece({}, index % count, count) or nil
   end)
   return core.combine(regions, pattern, function(region, value)
      return core.merged(region, readers.controls(value))
   end)
end

define.method("slice(count, indices)",
   "Cuts the sample into slices, and plays those that a pattern names, counting from 0.",
   { define.pattern(readers.count), INDICES }, slice)

local function cycles_of(event)
   return event.onset and (event.finish - event.onset):number() or 1
end

define.method("splice(count, indices)",
   "As slice, with each slice sped up or down to fill its step.",
   { COUNT, INDICES }, function(pattern, count, indices)
      return adjust(slice(pattern, core.pure(count), indices), function(controls, event)
         return { unit = "c", speed = (controls.speed or 1) / count / cycles_of(event) }
      end)
   end)

define.method("fit()", "Speeds each sample up or down to fill its event.", {}, function(pattern)
   return adjust(pattern, function(controls, event)
      local length = math.abs((controls["end"] or 1) - (controls.begin or 0))
      return { unit = "c", speed = length / cycles_of(event) }
   end)
end)

define.method("loopAt(cycles)", "Slows the pattern, and makes each sample last that many cycles.",
   { define.value(readers.time) }, function(pattern, cycles)
      return adjust(arrange.slow(pattern, cycles), function(controls)
         return { unit = "c", speed = (controls.speed or 1) / cycles:number() }
      end)
   end)

define.method("hurry(factor)", "Speeds up the pattern and its samples.",
   { define.value(readers.rate) }, function(pattern, factor)
      return adjust(arrange.fast(pattern, factor), function(controls)
         return { speed = (controls.speed or 1) * factor:number() }
      end)
   end)

define.method("echo(count, cycles, feedback)",
   "Plays `count` copies, each later than the last and with its gain times `feedback`.",
   { COUNT, define.value(readers.time), define.value(readers.number) },
   function(pattern, count, cycles, feedback)
      local copies = { pattern }
      for copy = 1, count - 1 do
         copies[copy + 1] = adjust(
            arrange.late(pattern, cycles * Time.new(copy)),
            function(controls)
               return { gain = (controls.gain or 1) * feedback ^ copy }
            end
         )
      end
      return core.stack(copies)
   end)

define.family("Applying a change")

local function panned(pattern, position)
   return adjust(pattern, function(controls)
      return { pan = (controls.pan or 0) + position }
   end)
end

local function jux(pattern, width, change)
   return core.stack({
      panned(pattern, CENTRE - width / 2),
      change(panned(pattern, CENTRE + width / 2)),
   })
end

define.method("juxBy(width, change)", "As jux, with the two sides that far apart, from 0 to 1.",
   { define.value(readers.number), CHANGE }, jux)

define.method("jux(change)", "Plays the pattern on the left, and a changed copy on the right.",
   { CHANGE }, function(pattern, change)
      return jux(pattern, 1, change)
   end)
