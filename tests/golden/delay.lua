click = Clock{ beats = 64, width = 0 }
connect(click, Delay{ time = 0.02, feedback = 0.5, mix = 1 }, out)
