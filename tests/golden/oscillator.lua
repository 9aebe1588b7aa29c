connect(Oscillator{ wave = "saw", freq = 220, pitch = 12, gain = 0.5 }, out)
