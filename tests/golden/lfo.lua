transport.bpm = 150
connect(Lfo{ wave = "triangle", beats = 0.125 }, out)
