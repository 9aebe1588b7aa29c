connect(Playhead{ to = 0.04 }, HeadMark{ mark = 0.01, length = 0.005 }, out)
