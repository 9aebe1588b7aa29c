-- Three untagged loops, of 4, 8 and 3 beats and each of its own tempo, under a tempo that moves.
-- The slice engine keeps their pitch, and puts every hit on its beat.
transport.bpm = 110

for _, file in ipairs({ "break", "riff", "rimloop" }) do
   connect(SampleLoader{ file = file, engine = "slice", auto_tempo = true, gain = 0.45 }, out)
end

clock.loop("tempo", function()
   for _, bpm in ipairs({ 110, 150, 70 }) do -- leaps
      transport.bpm = bpm
      clock.sync(8)
   end
   for step = 1, 32 do -- and a climb
      transport.bpm = 70 + 3 * step
      clock.sync(0.5)
   end
end)
