notes = Notes({})
tone = Oscillator({ freq = 0 })
level = Vca({ gain = 0 })
connect(notes:port("frequency"), tone:port("freq"))
connect(notes, level:port("gain"))
connect(tone, level, out)
transport.cps = 5
d1(note("a6 e7"):legato(0.75), notes)
