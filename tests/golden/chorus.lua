tone = Oscillator{ freq = 1000, gain = 0.5 }
connect(tone, Chorus{ rate = 5, time = 0.01, depth = 0.1, mix = 1 }, out)
