sampler = Sampler{}
connect(sampler, out)
sampler:play{ s = "tones:1", speed = 2, pan = 0, amp = 1 }
at(0.06, function()
   sampler:play{ s = "tones", n = 2, note = "c4", pan = 1, gain = 0.5, sustain = 0.04 }
end)
at(0.11, function()
   sampler:play{ s = "saw", note = 9, sustain = 0.03, cutoff = 900, delay = 0.5, delaytime = 0.04 }
end)
