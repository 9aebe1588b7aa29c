local vca = Vca{ gain = 0.5 }
connect(Oscillator{ freq = 2000 }, vca, out)
connect(Lfo{ freq = 200 }, vca:port("gain"), { amount = 0.4 })
