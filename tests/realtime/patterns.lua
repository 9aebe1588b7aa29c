transport.bpm = 600
notes = Notes({ voices = 4 })
tone = Oscillator({ freq = 0, gain = 0.1 })
filter = Filter({ cutoff = sine:rangex(200, 8000), mode = pat("lowpass notch") })
connect(notes:port("frequency"), tone:port("freq"))
connect(tone, filter, out)
notes.transpose = saw:range(-1, 1)
d1(note("c'min9 [e g]*4"):legato(2), notes)
for key = 40, 70 do
   notes:note_on(key, 0.5)
end
at(0.3, function()
   notes.voices = 2
   notes:note_off(70)
end)
at(0.6, function()
   notes:all_off()
end)
