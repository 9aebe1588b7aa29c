mixer = Mixer{ level1 = 0.5, mute2 = true, level8 = 0.25, gain = 0.8 }
connect(Oscillator{ freq = 500 }, mixer:port("in1"))
connect(Oscillator{ freq = 1000 }, mixer:port("in2"))
connect(Oscillator{ freq = 1500 }, mixer:port("in8"))
connect(mixer, out)
