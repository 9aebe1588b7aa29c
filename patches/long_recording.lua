-- Cues round a recording, with an echo from a second head and a ping at a mark.
-- Put the path of your own recording here: twelve hours start as fast as two seconds.
local file = "break"

tape = SampleLoader{ file = file, gain = 0.6 }
connect(tape, out)

-- A second head reads an eighth of a second behind the first, and jumps with it.
behind = HeadOffset{ offset = -0.125 }
echo = SampleReader{ file = file, gain = 0.2 }
connect(tape:port("head"), behind, echo, out)

-- The mark is exact to the frame, however far in it lies.
middle = HeadMark{ mark = tape.duration / 2 }
ping = SampleLoader{ file = "rim", loop = false, gain = 0.4 }
ping:seek(ping.duration)
connect(tape:port("head"), middle, ping:port("trigger"))
connect(ping, out)

-- Cues are seconds. One from an editor's frame count converts with no loss.
local cues = { tape.duration / 2, frames_to_seconds(24000, tape), tape.duration * 0.75, 0 }

clock.loop("cues", function()
   for _, cue in ipairs(cues) do
      clock.sleep(1.5)
      print(("from %.6f s to %.6f s"):format(tape.position, cue))
      tape:seek(cue)
   end
end)
