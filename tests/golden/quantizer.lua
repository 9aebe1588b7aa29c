-- The input rises through two octaves, from the A below middle C.
notes = Quantizer{ scale = "minor_pentatonic", root = 57, offset = 69 }
connect(Lfo{ wave = "saw", freq = 10, gain = 12 }, notes, Math{ gain = 0.01 }, out)
