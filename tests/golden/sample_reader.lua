local head = Playhead{ file = "tone.wav", speed = -1.5 }
connect(head, SampleReader{ file = "tone.wav", gain = 0.5 }, out)
at(0.1, function() head:seek(0.5003) end)
