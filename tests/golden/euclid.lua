transport.bpm = 1200
connect(Euclid{ pulses = 5, steps = 8 }, out)
