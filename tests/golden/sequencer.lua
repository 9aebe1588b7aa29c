notes = Sequencer{ values = { 69, 81, 60, 76 }, gates = { 1, 1, 0, 1 }, beats = 0.1 }
voice = Oscillator{ freq = 0, gain = 0.5 }
connect(notes:port("frequency"), voice:port("freq"))
connect(voice, out)
