sfx = SampleSfx{ folder = "tones", speed = 2, gain = 0.5 }
for hit = 0, 3 do
   at(0.01 + 0.05 * hit, function() sfx:trigger() end)
end
connect(sfx, out)
