-- The slice engine through leaps, jumps and turns; detected tempos, hits by number, and a remark.
local loader = SampleLoader{ file = "break", engine = "slice", auto_tempo = true }
local held = SampleLoader{ file = "tone.wav", engine = "slice", speed = 3 }
assert(#loader.hits > 0 and held.hits)
connect(loader, out)
connect(held, out)
connect(loader:port("head"), SampleReader{ file = "stereo.wav", engine = "slice" }, out)
connect(SampleLoader{ file = "tone.wav", engine = "rubberband", beats = 99 }, out)
connect(Lfo{ freq = 3 }, held:port("pitch"), { amount = 7 })
d1(s("break*8"):hit("0 3 -1"))

local edits = {
   function() transport.bpm = 300 end,
   function() transport.bpm = 60 end,
   function() loader:seek(0.7) end,
   function() loader.speed = -2 end,
   function() loader.from = 0.3 end,
   function() loader.file = "riff" end,
   function() loader.engine = "varispeed" end,
}
for index, edit in ipairs(edits) do
   at(index * 0.12, edit)
end
