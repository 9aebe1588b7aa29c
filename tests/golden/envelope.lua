local envelope = Envelope{ attack = 0.01, decay = 0.02, sustain = 0.5, release = 0.03 }
connect(envelope, out)
at(0.01, function() envelope:gate_on() end)
at(0.06, function() envelope:gate_off() end)
