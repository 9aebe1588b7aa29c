-- One-shots that never quite repeat. `folder` may as well be a folder of your own sounds.
transport.bpm = 96

-- Footsteps of a sort: never the same sound twice running, and each a little detuned.
ticks = SampleSfx{
   folder = { "rim", "hh", "cp" }, selection = "random", pitch_variation = 3, gain = 0.3,
}
connect(Euclid{ pulses = 9, steps = 16, swing = 0.1 }, ticks)

-- Two drums in turn. Each hit chokes the last, and a slow wave bends them.
drums = SampleSfx{ folder = { "bd", "tom", "tom" }, retrigger = "choke", gain = 0.5 }
connect(Euclid{ pulses = 3, steps = 8 }, drums)
connect(Lfo{ beats = 16 }, drums:port("pitch"), { amount = 4 })

-- An open hat, backwards at a quarter of its speed, swells into every second bar.
swell = SampleSfx{ folder = "oh", speed = -0.25, gain = 0.3 }
clock.loop("swell", function()
   clock.sleep(8 * 60 / transport.bpm - 2.4)
   swell:trigger()
   clock.sync(8)
end)

room = Reverb{ decay = 1.6, mix = 0.2 }
connect(ticks, Delay{ beats = 0.75, feedback = 0.35, mix = 0.25 }, room, out)
connect(drums, room)
connect(swell, room)
