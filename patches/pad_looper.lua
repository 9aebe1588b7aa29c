-- Loops on pads, brought in and out on the bar. Try `pads:play_sample(1, 0.3)` in the REPL.
local BREAK, KICK, RIM = 0, 1, 2

pads = Pads{ gain = 0.7 }
pads:load(BREAK, "break")
pads:load(KICK, "bd")  -- one beat long, so it loops as four to the floor
pads:load(RIM, "rim")  -- 0.15 s: ten against three beats
connect(pads, Reverb{ decay = 0.8, mix = 0.1 }, out)

local function bars(count)
   clock.sleep(count * 4 * 60 / transport.bpm)
end

clock.loop("song", function()
   pads:set_speed(1)
   pads:play_sample(BREAK, 0.7)
   bars(2)
   pads:play_sample(KICK, 0.4)
   bars(1)
   pads:play_sample(RIM, 0.15)
   bars(1)
   pads:stop_sample(KICK)
   pads:stop_sample(RIM)
   pads:set_speed(0.5) -- half time, an octave down
   bars(2)
   pads:stop_all()
end)
