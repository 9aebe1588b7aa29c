local loader = SampleLoader{ file = "tone.wav", speed = 0.75, from = 0.1, to = 0.1603 }
connect(loader, out)
at(0.15, function() loader.pitch = 12 end)
