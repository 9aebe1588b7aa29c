transport.bpm = 120

looper = Looper{ bars = 0.0625, quantize = 0, dry = 0 }
voice = Oscillator{ freq = 200, gain = 0.2 }
keys = Notes{}
tone = Filter{ cutoff = 809.5128748226919, q = 1 }

connect(voice, looper)
connect(looper, out)

looper:load("set.looper.wav", { beats = 0.25, origin = 0.25, mend = false })

local count = 1

d1(s("bd*2"):every(2, function(p) return p:fast(2) end))
d2("hh*4")
mute(2)
tone.cutoff = sine:range(300, 900)

midi.open("Keystep"):notes(keys, { channel = 2 })

clock.loop("count", function()
   count = count + 1
   tone.q = count
   clock.sync(1)
end)
