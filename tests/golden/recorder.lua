-- The tone passes throughout, but the take leaves out 0.025 s to 0.075 s.
take = Recorder{ file = "golden take.wav", channels = 1 }
connect(Oscillator{ freq = 990, gain = 0.5 }, take, out)
at(0.025, function() take.record = false end)
at(0.075, function() take.record = true end)
