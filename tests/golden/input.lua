-- The first channel of the device at half its level, and from 0.05 s the second.
heard = Input{ channels = 1, gain = 0.5 }
connect(heard, out)
at(0.05, function() heard.channel = 2 end)
