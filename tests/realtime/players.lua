-- Every method and switch of the players, in quick succession and under modulation.
transport.bpm = 1500
local wobble, pulse = Lfo{ freq = 7 }, Lfo{ freq = 90, wave = "square" }
local pads, grid = Pads{}, Grid{ swing = 0.2 }
local sfx = SampleSfx{ folder = "tones", selection = "random", pitch_variation = 5 }
local cloud = Granular{ file = "stereo.wav", density = 400, spray = 1, reverse = 0.5, jitter = 1 }
local live = Granular{ density = 100, pitch_spread = 24, pan_spread = 1, mix = 0.5 }
local held = Granular{ file = "stereo.wav", density = 200, speed = 0 }
local looper = Looper{ quantize = 1, feedback = 0.5 }
local pedal = Looper{ quantize = 0, latency = 0.01 }
for _, player in ipairs{ pads, grid, sfx, cloud, live, held, looper, pedal } do
   connect(player, out, { amount = 0.05 })
end
connect(grid, live)
connect(pads, looper)
connect(pulse, pedal:port("overdub"))
connect(pads, pedal)
connect(pulse, sfx)
connect(pulse, cloud:port("trigger"))
connect(wobble, sfx:port("pitch"), { amount = 7 })
connect(wobble, cloud:port("position"))
connect(wobble, looper:port("speed"), { amount = 3 })

local addressed = SampleReader{ file = "tone", loop = true }
connect(wobble, addressed:port("offset"))
connect(addressed, out)

pads:load(0, "tones:1")
grid:load(1, "tone")
for step = 1, 16 do
   grid:set_cell(step, 1 + step % 4, 1, { pitch = step })
end
for _ = 1, 33 do
   pads:play_sample(0, 0.1)
end
looper:record()

local edits = {
   function() pads:load(0, "stereo.wav") pads:set_speed(2) end,
   function() looper:overdub() grid:preview("level") grid:play_slot(1) end,
   function() sfx.engine = "rubberband" live.freeze = true end,
   function() looper:save("loop.wav", { overwrite = true }) grid:preview_cell(1, 2) end,
   function() transport:pause() sfx.retrigger = "choke" end,
   function() transport:play() sfx.folder = { "tone", "level" } end,
   function() live.file, cloud.file = "tone", nil end,
   function() looper:play() grid:unload(1) pads:stop_sample(0) end,
   function() transport:stop() looper:clear() pads:unload(0) end,
}
at(0.15, function() pedal:load("tone") pedal:multiply(2) end)
at(0.35, function() transport:seek(3) pedal:undo() end)
at(0.55, function() pedal:redo() pedal:clear() pedal:undo() end)
for index, edit in ipairs(edits) do
   at(index * 0.1, edit)
end
