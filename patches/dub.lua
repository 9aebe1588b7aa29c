-- A dub delay made of cables: the repeats go round through filters and a saturator, so the
-- feedback can be pushed past 1 and only thickens.
transport.bpm = 72

send = Vca{ gain = 1.6 }
tape = Delay{ beats = 0.75, feedback = 0, mix = 1 }
worn = Drive{ drive = 2.5, gain = 0.4 }
feedback = Vca{ gain = 0.9 }
connect(send, tape, Filter{ mode = "highpass", cutoff = 220 }, Filter{ cutoff = 2600 }, worn)
connect(worn, feedback, tape)

-- The hand on the desk: the feedback swells every eight bars, and the tape wavers.
connect(Lfo{ beats = 32, phase = -0.25 }, feedback:port("gain"), { amount = 0.2 })
connect(Lfo{ freq = 0.7 }, tape:port("beats"), { amount = 0.001 })

sway = Pan{}
spring = Reverb{ decay = 2.5, size = 0.3, mix = 0.25 }
connect(Lfo{ beats = 6 }, sway:port("pan"), { amount = 0.6 })
connect(worn, sway, spring, out)

-- Chords on the offbeats, of which a few are thrown into the delay.
band = Sampler{}
connect(band, out)
connect(band:port("orbit1"), send)
local chords = note("<[g4,bf4,d5] [g4,bf4,d5] [g4,c5,ef5] [f4,a4,d5]>")
local skank = chords:struct("[~ t]*4"):s("saw"):sustain(0.12):release(0.14):attack(0.003)
d1(skank:cutoff(2200):hcutoff(250):gain(0.9):orbit("<[0 0 0 1] 0 [0 1 0 0] 0>"), band)
d2(s("<[~ ~ ~ [~ rim]] [~ [~ ~ ~ rim] ~ ~] ~ [~ ~ sn ~]>"):gain(0.9), band)

d3(s("[~ [bd, rim]]*2"), band)
d4(s("hh*16"):gain("[0.9 0.62 0.78 0.68]*4"):swingBy(0.16, 8):pan(0.4), band)
d5(note([[<
   [g2@2 ~ g2 bf2@2 d3@2 ~@2 g2@2 f2 g2 ~@2] [g2@2 ~ g2 bf2@2 d3@2 ~@2 f3 d3 bf2@2 ~@2]
   [c3@2 ~ c3 ef3@2 c3@2 ~@2 g2@2 bf2 c3 ~@2] [d3@2 ~ d3 a2@2 f2@2 ~@2 d3 c3 a2@2 ~@2]
>]]):s("saw"):cutoff(220):legato(0.85):fadeTime(0.015):gain(0.92), band)
