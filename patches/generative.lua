-- Bells that never repeat: a wandering signal is sampled on a shifting rhythm and kept to a scale.
-- Each --seed is another piece.
transport.bpm = 76

-- The rhythm thickens and thins over twelve bars.
rhythm = Euclid{ pulses = 7, steps = 16, chance = 0.9 }
connect(Lfo{ beats = 48 }, rhythm:port("pulses"), { amount = 3 })

-- A slow arc plus a little chance, in steps of the scale.
melody = SampleHold{}
connect(Lfo{ beats = 11, wave = "triangle", gain = 3 }, melody)
connect(Noise{ gain = 2.5 }, melody)
connect(rhythm, melody:port("trigger"))
notes = Quantizer{ scale = "minor_pentatonic", root = 69, mode = "degree" }
connect(melody, notes)

-- An FM bell: the strike brightens it for a moment.
bell = Oscillator{ freq = 0, gain = 0 }
overtone = Oscillator{ freq = 0, pitch = 24, gain = 0 }
ring = Envelope{ attack = 0.003, decay = 1.6, sustain = 0, one_shot = true }
strike = Envelope{ attack = 0.003, decay = 0.35, sustain = 0, one_shot = true }
connect(notes:port("frequency"), overtone:port("freq"))
connect(notes:port("frequency"), bell:port("freq"))
connect(overtone, bell:port("freq"))
connect(rhythm, strike, overtone:port("gain"), { amount = 1400 })
connect(rhythm, ring, bell:port("gain"), { amount = 0.5 })

place = Pan{}
connect(Lfo{ beats = 7 }, place:port("pan"), { amount = 0.6 })
room = Reverb{ decay = 7, size = 0.9, mix = 0.4 }
connect(bell, place, Delay{ beats = 0.75, feedback = 0.55, damping = 0.4 }, room, out)

-- Underneath, a fifth on a root that moves every two bars.
roots = Sequencer{ values = { 45, 41, 48, 43, 45, 38 }, beats = 8, width = 0.9 }
drone = Filter{ cutoff = 500, q = 0.9 }
for _, pitch in ipairs{ 0, 7.02, 12.05 } do
   local saw = Oscillator{ wave = "saw", freq = 0, pitch = pitch, gain = 0.13 }
   connect(roots:port("frequency"), saw:port("freq"))
   connect(saw, drone)
end
connect(Lfo{ beats = 19 }, drone:port("cutoff"), { amount = 250 })
swell = Vca{ gain = 0 }
breath = Envelope{ attack = 1.5, sustain = 1, release = 1.5 }
connect(roots:port("gate"), breath, swell:port("gain"))
connect(drone, swell, Chorus{}, room)
