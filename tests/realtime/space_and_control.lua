-- Every space and control module, with its parameters modulated and switched.
transport.bpm = 700
transport:loop(0, 3.3)
local wobble = Lfo{ freq = 7 }

local function modulate(module, names)
   for _, name in ipairs(names) do
      connect(wobble, module:port(name), { amount = 0.3 })
   end
   return module
end

local rhythm = modulate(Euclid{}, { "swing", "width", "chance", "pulses", "rotate" })
local notes = modulate(Sequencer{ values = { 48, 55, 60 }, gates = { 1, 2, 0 } }, { "transpose" })
local scale = modulate(Quantizer{}, { "root", "offset" })
local hold, glide = SampleHold{}, modulate(Slew{}, { "rise", "fall" })
local voice, merge, split = Oscillator{ freq = 0, gain = 0.1 }, Merge{}, Split{}
local ring, mixer = modulate(Math{}, { "b" }), modulate(Mixer{}, { "level1" })
connect(rhythm, notes, hold, glide, scale)
connect(Clock{ beats = 0.25 }, hold:port("trigger"))
connect(scale:port("frequency"), voice:port("freq"))
connect(voice, merge, ring, mixer)
connect(mixer:port("mono"), modulate(Follower{}, { "attack", "release" }), Meter{})
connect(merge, split, mixer:port("in2"))
connect(
   mixer,
   modulate(Pan{}, { "pan", "spread" }),
   modulate(Chorus{}, { "rate", "depth", "time", "feedback" }),
   modulate(Delay{}, { "time", "feedback", "damping", "lowcut", "mix" }),
   modulate(Reverb{}, { "decay", "size", "damping", "predelay", "width", "mix" }),
   out
)

for i = 2, 16 do
   at(i * 0.05, function()
      connect(voice, merge:port("in" .. i))
      mixer.mute1 = i % 2 == 0
      ring.mode = i % 2 == 0 and "product" or "max"
      notes.values = { 40 + i, 60 - i }
      scale.notes = { 0, i % 12 }
      transport:seek(i / 7)
   end)
end
