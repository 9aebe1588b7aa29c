connect(Oscillator{ freq = 200 }, Drive{ drive = 3, mix = 0.75, gain = 0.5 }, out)
