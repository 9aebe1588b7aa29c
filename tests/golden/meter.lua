-- From 0.05 s the right side plays the peak, and from 0.075 s the rms.
meter, shown, both = Meter{ window = 0.032 }, Math{}, Merge{}
connect(Oscillator{ freq = 1000, gain = 0.5 }, meter, both, out)
connect(shown, both:port("in2"))
at(0.05, function() shown.offset = meter.peak end)
at(0.075, function() shown.offset = meter.rms end)
