connect(Oscillator{ freq = 200, gain = 0.9 }, Crush{ bits = 4, downsample = 5 }, out)
