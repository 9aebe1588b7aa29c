ring = Math{ mode = "product", gain = 0.5, offset = 0.25 }
connect(Oscillator{ freq = 1500 }, ring, out)
connect(Oscillator{ freq = 500 }, ring:port("b"))
