-- A break that follows the tempo: first like tape, then at its own pitch through Rubber Band.
transport.bpm = 96

drums = SampleLoader{ file = "break", beats = 4, gain = 0.7 }
tone = Filter{ cutoff = 6000, q = 1.2 }
sweep = Lfo{ beats = 16 }
connect(drums, tone, out)
connect(sweep, tone:port("cutoff"), { amount = 4500 })

local tempos = { 96, 112, 136, 168 }

clock.loop("tempo", function()
   for _, engine in ipairs({ "varispeed", "rubberband" }) do
      drums.engine = engine
      for _, bpm in ipairs(tempos) do
         transport.bpm = bpm
         clock.sync(4)
      end
   end
end)
