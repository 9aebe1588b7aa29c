-- The globals of the pattern library, known before any of its code is loaded.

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

names.FUNCTIONS = words([[
   pat silence stack cat fastcat timecat run fmap set
   fast slow rev early late zoom palindrome iter iterBack linger compress every whenmod
   superimpose off inside outside within chunk swing swingBy
   struct mask segment euclid euclidInv ply press
   degrade degradeBy undegradeBy sometimes sometimesBy almostNever rarely often almostAlways
   someCycles someCyclesBy scramble shuffle randcat
   sine cosine saw isaw tri square rand perlin irand choose
   range rangex round add sub mul div scale
   chop striate slice splice fit loopAt hurry echo jux juxBy
   d1 d2 d3 d4 d5 d6 d7 d8 d9 d10 d11 d12 d13 d14 d15 d16
   once hush panic mute unmute solo unsolo setcps
]])

return names
