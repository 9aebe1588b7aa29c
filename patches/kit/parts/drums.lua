-- The kit's instruments. Each function builds one stroke.
local voices = require("parts.voices")
local strike, skin, filtered = voices.strike, voices.skin, voices.filtered

local drums = {}

---A sine that drops twice: fast for the click, and slower for the thump.
---@param stroke Stroke
---@param decay number seconds
function drums.kick(stroke, decay)
   local body = skin(stroke, 49, { decay = 0.012, gain = 700 }, { decay = 0.13, gain = 135 })
   strike(stroke, body, { decay = decay, gain = 1, curve = 3.5 })
   local beater = filtered(Noise{}, { mode = "bandpass", cutoff = 3200, q = 0.8 })
   strike(stroke, beater, { decay = 0.014, gain = 0.5 })
end

---Two modes of the shell under the rattle of the wires.
---@param stroke Stroke
---@param decay number seconds
function drums.snare(stroke, decay)
   strike(stroke, skin(stroke, 182, { decay = 0.035, gain = 160 }),
      { decay = decay * 0.7, gain = 0.7 })
   strike(stroke, skin(stroke, 331, { decay = 0.025, gain = 220 }),
      { decay = decay * 0.45, gain = 0.35 })
   local wires = filtered(Noise{},
      { mode = "highpass", cutoff = 1300, q = 0.8 },
      { mode = "lowpass", cutoff = 8500, q = 0.9 })
   strike(stroke, wires, { decay = decay, gain = 0.75, curve = 5 }, { decay = 0.02, gain = 0.5 })
end

---Closed or open, by its decay.
---@param stroke Stroke
---@param decay number seconds
function drums.hat(stroke, decay)
   strike(stroke, voices.metal(),
      { attack = 0.0002, decay = decay, gain = 0.35, curve = 4.5 },
      { attack = 0.0002, decay = 0.02, gain = 0.25 })
end

---Three hands that come early, and a fourth with the room behind it.
---@param stroke Stroke
function drums.clap(stroke)
   local palms = filtered(Noise{},
      { mode = "bandpass", cutoff = 1250, q = 1.5 },
      { mode = "highpass", cutoff = 600 })
   strike(stroke, palms,
      { decay = 0.014, gain = 3, curve = 4 },
      { delay = 0.009, decay = 0.014, gain = 2.6, curve = 4 },
      { delay = 0.019, decay = 0.014, gain = 2.8, curve = 4 },
      { delay = 0.027, decay = 0.05, gain = 2.4 },
      { delay = 0.027, decay = 0.3, gain = 1.1 })
end

---A skin whose pitch sags as it relaxes, with its first overtone and the stick.
---@param stroke Stroke
function drums.tom(stroke)
   strike(stroke, skin(stroke, 104, { decay = 0.3, gain = 62 }, { decay = 0.01, gain = 300 }),
      { decay = 0.52, gain = 0.85, curve = 5 })
   strike(stroke, skin(stroke, 165, { decay = 0.3, gain = 98 }), { decay = 0.22, gain = 0.25 })
   local stick = filtered(Noise{}, { mode = "bandpass", cutoff = 1900, q = 0.7 })
   strike(stroke, stick, { decay = 0.05, gain = 0.45 })
end

---Wood on a hoop: three short rings and a tick.
---@param stroke Stroke
function drums.rim(stroke)
   strike(stroke, skin(stroke, 470), { decay = 0.07, gain = 0.55 })
   strike(stroke, skin(stroke, 1690), { decay = 0.045, gain = 0.55 })
   strike(stroke, skin(stroke, 2870), { decay = 0.025, gain = 0.25 })
   strike(stroke, filtered(Noise{}, { mode = "highpass", cutoff = 3000 }),
      { decay = 0.008, gain = 0.35 })
end

return drums
