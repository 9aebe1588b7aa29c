pan = Pan{}
connect(Math{ offset = 0.5 }, pan, out)
connect(Lfo{ freq = 10 }, pan:port("pan"))
