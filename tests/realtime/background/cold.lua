-- Every player, on a file that is still being loaded.
local file = "cold.wav"
for _, engine in ipairs{ "varispeed", "rubberband", "slice" } do
   connect(SampleLoader{ file = file, engine = engine, cue = 2, speed = 1.1 }, out)
end
connect(SampleLoader{ file = file, speed = -1 }, out)
connect(Playhead{ file = file, cue = 2 }, SampleReader{ file = file }, out)
connect(Granular{ file = file, position = 2 }, out)

local pads, grid, sampler = Pads{}, Grid{}, Sampler{}
local sfx, looper = SampleSfx{ folder = file, from = 2 }, Looper{ quantize = 0 }
for _, player in ipairs{ pads, grid, sampler, sfx, looper } do
   connect(player, out)
end
pads:load(0, file)
pads:play_sample(0)
grid:preview(file)
samples(".")
sampler:play{ s = "cold", begin = 0.5 }
sfx:trigger()
looper:load(file)
