-- Five voices on one cable. Merge bundles them, every module after it runs once for each voice,
-- and Pan fans them out in stereo.
transport.bpm = 84

local chords = {
   { 39, 58, 62, 65, 67 }, -- E flat major 9
   { 36, 58, 62, 63, 67 }, -- C minor 9
   { 44, 55, 60, 63, 70 }, -- A flat major 9
   { 46, 56, 60, 63, 65 }, -- B flat 9 sus 4
}

freqs, gates = Merge{}, Merge{}
for voice = 1, 5 do
   local line = {}
   for i, chord in ipairs(chords) do
      line[i] = chord[voice]
   end
   connect(Sequencer{ values = line, beats = 4 }:port("frequency"), freqs:port("in" .. voice))

   -- All are struck on the bar, and each again in a rhythm of its own.
   connect(Euclid{ pulses = voice + 1, steps = 16, swing = 0.12 }, gates:port("in" .. voice))
end

saws = Oscillator{ wave = "saw", freq = 0, gain = 0.33 }
tone = Filter{ mode = "ladder", cutoff = 300, q = 1.2 }
level = Vca{ gain = 0 }
pluck = Envelope{ attack = 0.004, decay = 1.8, sustain = 0, one_shot = true }
connect(freqs, saws:port("freq"))
connect(gates, pluck, level:port("gain"))

-- Each note opens its own filter, and the whole chord brightens over eight bars.
sweep = Envelope{ attack = 0.004, decay = 0.6, sustain = 0, one_shot = true, gain = 2400 }
connect(gates, sweep, tone:port("cutoff"))
connect(Lfo{ beats = 32, phase = -0.1 }, sweep:port("gain"), { amount = 1600 })
connect(freqs, tone:port("cutoff"))

connect(saws, tone, level, Pan{ spread = 0.4 }, Chorus{}, Reverb{ decay = 3.5 }, out)
