merge = Merge{ gain = 0.5 }
connect(Oscillator{ freq = 500 }, merge:port("in1"))
connect(Oscillator{ freq = 1500 }, merge:port("in2"))
connect(merge, out)
