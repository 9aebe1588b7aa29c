connect(Oscillator{ freq = 50, gain = 10 ^ (5 / 20) }, Limiter{}, out)
