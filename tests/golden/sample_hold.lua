hold = SampleHold{}
connect(Lfo{ freq = 10 }, hold, out)
connect(Clock{ beats = 0.02 }, hold:port("trigger"))
