transport.bpm = 2400
source = Pads{}
source:load(0, "ramp")
source:play_sample(0)
looper = Looper{ bars = 1, dry = 0 }
at(0.03, function() looper:record() end)
connect(source, looper, out)
