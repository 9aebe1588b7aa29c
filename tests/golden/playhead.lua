local head = Playhead{ from = 0.5, to = 0.6, speed = 2 }
connect(head:port("position"), out)
