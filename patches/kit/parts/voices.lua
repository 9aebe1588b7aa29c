-- The pieces that the kit's drums are built from. Each stroke gets modules of its own, so that
-- strokes ring over one another and every tone starts from the same phase.
local voices = {}

---@class Stroke
---@field time number when it sounds, in seconds
---@field level number its gain
---@field into table the module that it plays into

---@class Fall
---@field decay number seconds to silence
---@field gain number
---@field curve? number more is snappier
---@field attack? number seconds
---@field delay? number seconds after the stroke

-- The ladder filter's input levels off here.
local LADDER_HEADROOM = 4

-- Partials with no common root, which is what makes metal sound like metal.
local METAL_FREQUENCIES = { 317, 463, 571, 797, 853, 1231 }

---An envelope that the stroke fires.
---@param stroke Stroke
---@param fall Fall
---@return table
local function envelope(stroke, fall)
   local module = Envelope{
      attack = fall.attack or 0, decay = fall.decay, sustain = 0, curve = fall.curve or 6,
      gain = fall.gain,
   }
   at(stroke.time + (fall.delay or 0), function() module:trigger() end)
   return module
end

---Lets a source through to the stroke's destination, under one envelope or the sum of several.
---@param stroke Stroke
---@param source table
---@param ... Fall
function voices.strike(stroke, source, ...)
   local amplifier = Vca{ gain = 0 }
   for _, fall in ipairs{ ... } do
      connect(envelope(stroke, fall), amplifier:port("gain"))
   end
   connect(source, amplifier)
   connect(amplifier, stroke.into, { amount = stroke.level })
end

---A sine that stands at zero until the stroke, then runs at `freq` plus some falls in Hz.
---@param stroke Stroke
---@param freq number
---@param ... Fall
---@return table
function voices.skin(stroke, freq, ...)
   local oscillator = Oscillator{ freq = 0 }
   local start = Envelope{ attack = 0, sustain = 1, gain = freq }
   at(stroke.time, function() start:gate_on() end)
   connect(start, oscillator:port("freq"))
   for _, fall in ipairs{ ... } do
      connect(envelope(stroke, fall), oscillator:port("freq"))
   end
   return oscillator
end

---A source through a chain of filters, each given by its settings.
---@param source table
---@param ... table
---@return table
function voices.filtered(source, ...)
   for _, settings in ipairs{ ... } do
      local filter = Filter(settings)
      connect(source, filter)
      source = filter
   end
   return source
end

---The clang and hiss of a cymbal, without end.
---@return table
function voices.metal()
   local mix = Vca{}
   for _, freq in ipairs(METAL_FREQUENCIES) do
      connect(Oscillator{ wave = "square", freq = freq }, mix)
   end
   connect(Noise{ gain = 0.6 }, mix)
   return voices.filtered(mix,
      { mode = "highpass", cutoff = 6500, q = 0.9 },
      { mode = "highpass", cutoff = 5000 },
      { mode = "lowpass", cutoff = 13500, q = 0.9 })
end

---The way out: saturation, a high pass against DC, and a level. It saturates in a ladder filter,
---since a Drive, or oversampling, would put the attack some frames late.
---@param drive number
---@param gain number
---@return table input
function voices.bus(drive, gain)
   local input = Vca{ gain = drive * LADDER_HEADROOM }
   local clean = voices.filtered(input,
      { mode = "ladder", cutoff = 22000, q = 0.25, oversample = false },
      { mode = "highpass", cutoff = 16, q = 0.6 })
   connect(clean, out, { amount = gain / LADDER_HEADROOM })
   return input
end

return voices
