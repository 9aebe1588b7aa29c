-- A function that builds modules is a subpatch. Three marimbas play one phrase; the second runs a
-- little fast, so that it drifts through every canon with the first.
transport.bpm = 108

local phrase = { 64, 71, 67, 74, 69, 76, 71, 67, 78, 74, 69, 71 }

local function marimba(options)
   local notes = Sequencer{ values = phrase, beats = options.beats, transpose = options.transpose }
   local place = Pan{ pan = options.pan }

   -- A bar's fundamental rings, and its overtone two octaves up is only a knock.
   for _, partial in ipairs{ { pitch = 0, gain = 0.32, decay = 2 * options.beats },
                             { pitch = 24, gain = 0.1, decay = 0.08 } } do
      local sine = Oscillator{ freq = 0, pitch = partial.pitch, gain = 0 }
      local mallet = Envelope{ attack = 0.002, decay = partial.decay, sustain = 0, one_shot = true }
      connect(notes:port("frequency"), sine:port("freq"))
      connect(notes:port("gate"), mallet, sine:port("gain"), { amount = partial.gain })
      connect(sine, place)
   end
   return place
end

-- Each takes its global's name, so edits to one leave the others running.
steady = marimba{ beats = 0.25, transpose = 0, pan = -0.7 }
hurried = marimba{ beats = 0.25 * 95 / 96, transpose = 0, pan = 0.7 }
bass = marimba{ beats = 1.5, transpose = -24, pan = 0 }

room = Reverb{ decay = 1.8, mix = 0.25 }
connect(steady, room, out)
connect(hurried, room)
connect(bass, room)
