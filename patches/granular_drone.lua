-- A drone from one tom: clouds of grains, held on its ring and tuned to a chord.
local function cloud(pitch, density, gain)
   return Granular{
      file = "tom", speed = 0, position = 0.24, spray = 0.03,
      size = 0.25 / 2 ^ (pitch / 12), -- so that every grain reads a quarter of a second
      pitch = pitch, density = density, gain = gain,
      jitter = 1, pitch_spread = 0.05, pan_spread = 0.9, reverse = 0.5,
   }
end

root = cloud(0, 120, 4)
fifth = cloud(7, 120, 2)
melody = cloud(19, 200, 1.5)
glints = cloud(24, 3, 3)
glints.window = "decay"

room = Reverb{ decay = 6, mix = 0.4 }
connect(root, room, out)
connect(fifth, room)
connect(melody, room)
connect(glints, room)

-- The fifth swells and sinks, while the root wanders along the decay.
connect(Lfo{ freq = 0.11 }, fifth:port("gain"), { amount = 1.8 })
connect(Lfo{ freq = 0.07 }, root:port("position"), { amount = 0.03 })

clock.loop("melody", function()
   for _, pitch in ipairs{ 19, 17, 15, 12 } do
      melody.pitch = pitch
      clock.sleep(4)
   end
end)
