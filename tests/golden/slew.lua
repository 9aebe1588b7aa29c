steps = Sequencer{ values = { 0, 1 }, beats = 0.1 }
connect(steps, Slew{ rise = 0.002, fall = 0.01 }, out)
