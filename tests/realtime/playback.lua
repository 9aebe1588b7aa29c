-- Every kind of jump and switch, on both engines, with heads on cables.
local loader = SampleLoader{ file = "stereo.wav", sync = true, to = 0.2003 }
local head = Playhead{ file = "tone.wav", loop = false }
local shift = HeadOffset{ offset = 0.1 }
local wobble = Lfo{ freq = 9 }
connect(loader, out)
connect(head, shift, SampleReader{ file = "ramp.wav", interpolation = "cubic" }, out)
connect(loader:port("head"), HeadMark{ mark = 0.1 }, head:port("trigger"))
connect(wobble, head:port("speed"), { amount = 12 })
connect(wobble, shift:port("offset"), { amount = 0.05 })
connect(wobble, loader:port("pitch"), { amount = 5 })

local edits = {
   function() loader:seek(0.19) end,
   function() loader.engine = "rubberband" end,
   function() loader:trigger() end,
   function() transport.bpm = 171 end,
   function() loader.speed = -1 end,
   function() transport:seek(9) end,
   function() loader.from = 0.07 end,
   function() transport:pause() end,
   function() transport:play() end,
   function() loader.engine = "varispeed" end,
   function() loader.file = "tones:1" end,
   function() loader.scrub = 0.08 end,
   function() transport:stop() end,
}
for index, edit in ipairs(edits) do
   at(index * 0.07, edit)
end
