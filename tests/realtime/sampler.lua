-- Every control and method, with buses moving and the pool overflowing, growing and shrinking.
sampler = Sampler{ voices = 8 }
other = Sampler{ interpolation = "cubic" }
connect(sampler, out)
connect(other:port("orbit1"), out)

local events = {
   { s = "tones:1", speed = -1.5, cut = 1, loop = 3 },
   { s = "stereo", begin = 0.2, end_ = 0.4, vowel = "a", resonance = "c1", crush = 6, coarse = 3 },
   { s = "tone", cutoff = "c0", hcutoff = 200, bandf = "c0", bandq = 2, shape = "c1", pan = "c1" },
   { s = "tone", timescale = 2, accelerate = -3, attack = 0.01, release = 0.2, speed = "c1" },
   { s = "square", note = "e4", accelerate = 1, delta = 0.1, cut = -1, amp = "c1" },
   { s = "tones", orbit = 1, delay = 0.5, delaytime = 0.05, delayfeedback = 0.7, room = "c1" },
   { s = "level", gain = 2, room = 0.4, size = 0.8, sustain = 0.01 },
}

clock.run(function()
   for step = 0, math.huge do
      local player = step % 3 == 0 and other or sampler
      player:play(events[step % #events + 1])
      player:set_bus(0, 300 + step % 11 * 400)
      player:set_bus(1, step % 5 / 5)
      clock.sleep(0.0037)
   end
end)

at(0.3, function() sampler.voices = 64 end)
at(0.5, function() sampler.voices, sampler.dialect = 2, "superdirt" end)
at(0.6, function() sampler.samples = "." end)
at(0.7, function() other:panic() end)
at(0.8, function()
   other:remove()
   other = sampler
end)
