-- Keys and controllers on every kind of module that takes them, and routes that change under them.
local keys = midi.open()
notes, pads, sampler, tone = Notes{ voices = 4 }, Pads{}, Sampler{ samples = "." }, Filter{}
pads:load(24, "tone.wav")
connect(notes:port("pressure"), tone, out)
connect(pads, out)
connect(sampler, out)

local function route()
   keys:notes(notes)
   keys:notes(pads)
   keys:notes(sampler, { channel = 1, s = "tone" })
   keys:notes(sampler, { channel = 2, s = "saw" })
   keys:map(74, tone, "cutoff")
end

local CONTROLLERS = { 6, 64, 66, 74, 100, 101, 120, 121, 123, 126, 127 }

route()
clock.run(function()
   for step = 1, 400 do
      local channel = math.random(0, 1)
      keys:feed(0x90 + channel, math.random(58, 62), math.random(0, 127))
      keys:feed(0xb0 + channel, CONTROLLERS[math.random(#CONTROLLERS)], math.random(0, 127))
      keys:feed(0x10 * math.random(8, 14) + channel, 60, 64)
      if step % 100 == 0 then
         keys:clear()
         route()
         panic()
      end
      clock.sleep(0.002)
   end
end)
