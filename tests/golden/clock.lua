transport.bpm = 600
connect(Clock{ beats = 0.25, swing = 0.5, width = 0.25 }, out)
