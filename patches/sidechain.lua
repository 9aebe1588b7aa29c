-- A side chain: the kick turns the chords down, and they swell back between its beats.
transport.bpm = 124

kit = Sampler{}
connect(kit, out)
d1(s("<bd*4!7 ~>"):gain(1.15), kit) -- without it, the eighth bar shows the chords unpumped
d2(s("[~ oh]*4, ~ cp ~ cp"):gain(0.9), kit)

keys = Notes{ voices = 5 }
d3(note([[<
   [f2,af4,c5,ef5,g5] [df2,af4,c5,ef5,f5] [af2,af4,c5,ef5,bf5] [ef2,g4,bf4,ef5,f5]
>]]), keys)

tone = Filter{ cutoff = 2600, q = 1.2 }
connect(Lfo{ beats = 32 }, tone:port("cutoff"), { amount = 1800 })
for _, detune in ipairs{ -0.12, 0, 0.11 } do
   local saws = Oscillator{ wave = "saw", freq = 0, pitch = detune, gain = 0.12 }
   connect(keys:port("frequency"), saws:port("freq"))
   connect(saws, tone)
end

-- The reverb comes first, so that its tail pumps too. d1 plays on orbit 0.
pump = Compressor{ threshold = -25, ratio = 8, attack = 0.002, release = 0.11 }
connect(kit:port("orbit0"), pump:port("sidechain"))
connect(tone, Pan{ spread = 0.3 }, Chorus{}, Reverb{ decay = 3 }, pump, out)
