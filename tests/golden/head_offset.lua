local head = Playhead{ from = 0.2, to = 0.3 }
connect(head, HeadOffset{ offset = 0.075 }, SampleReader{ file = "ramp.wav" }, out)
