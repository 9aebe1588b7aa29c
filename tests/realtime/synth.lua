-- Every source and shaper, modulated, with waves, modes and cables changing all the time.
local WAVES = { "sine", "saw", "square", "triangle" }
local MODES = { "lowpass", "highpass", "bandpass", "notch", "ladder" }
local CURVES = { "soft", "hard", "fold" }
local COLORS = { "white", "pink", "brown" }

local master = Oscillator{ freq = 110 }
local slave = Oscillator{ wave = "square" }
local lfo = Lfo{ beats = 0.5 }
local noise = Noise{ channels = 6, gain = 0.1 }
local envelope = Envelope{ decay = 0.02, release = 0.01 }
local filter, drive, compressor = Filter{ q = 8 }, Drive{}, Compressor{}
local vca = Vca{ gain = 0 }

connect(slave, filter, drive, Crush{ downsample = 2.5 }, vca, compressor, out)
connect(noise, filter)
connect(master, slave:port("freq"), { amount = 900 })
connect(master, compressor:port("sidechain"))
connect(lfo, slave:port("width"), { amount = 0.5 })
connect(lfo, slave:port("pitch"), { amount = 12 })
connect(lfo, filter:port("cutoff"), { amount = 900 })
connect(lfo, envelope)
connect(envelope, vca:port("gain"))

for step = 1, 60 do
   at(step * 0.0161, function()
      slave.wave = WAVES[step % #WAVES + 1]
      lfo.wave = WAVES[step // 3 % #WAVES + 1]
      filter.mode = MODES[step // 4 % #MODES + 1]
      drive.curve = CURVES[step % #CURVES + 1]
      noise.color = COLORS[step % #COLORS + 1]
      envelope:trigger()
   end)
end
at(0.3, function() connect(master, slave:port("sync")) end)
at(0.5, function() transport:seek(1.3) end)
at(0.7, function() disconnect(master, slave:port("sync")) end)
