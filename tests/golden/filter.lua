connect(Oscillator{ wave = "square", freq = 500, gain = 0.25 }, Filter{ cutoff = 1500, q = 4 }, out)
