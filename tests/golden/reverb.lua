click = Clock{ beats = 64, width = 0 }
connect(click, Reverb{ decay = 0.3, size = 0, damping = 0, predelay = 0.01, mix = 1 }, out)
