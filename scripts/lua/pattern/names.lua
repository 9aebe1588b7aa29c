-- The controls of patterns.

local function words(text)
   local list = {}
   for word in text:gmatch("%S+") do
      list[#list + 1] = word
   end
   return list
end

local names = {}

names.CONTROLS = words([[
   s n note midinote octave freq speed unit begin end loop legato sustain cut gain amp overgain
   pan accelerate attack hold release fadeTime timescale timescalewin orbit cutoff resonance
   hcutoff hresonance bandf bandq shape crush coarse vowel room size delay delaytime
   delayfeedback lock nudge cps velocity
]])

names.CONTROL_ALIASES = {
   sound = "s",
   end_ = "end",
   clip = "legato",
   up = "note",
   att = "attack",
   rel = "release",
   lpf = "cutoff",
   lpq = "resonance",
   hpf = "hcutoff",
   hpq = "hresonance",
   bpf = "bandf",
   bpq = "bandq",
   sz = "size",
   delayt = "delaytime",
   delayfb = "delayfeedback",
}

return names
