-- Night Ferry: 32 bars in D minor, and round again. Change any number and save while it plays.
transport.bpm = 118

-- A bar each: the bass note, then the four voices above it.
local chords = {
   { 38, 53, 57, 60, 64 }, { 34, 53, 57, 62, 65 }, { 41, 53, 57, 60, 67 }, { 36, 55, 60, 62, 64 },
   { 31, 53, 58, 62, 69 }, { 34, 53, 57, 62, 65 }, { 33, 53, 60, 65, 67 }, { 36, 55, 60, 64, 67 },
}

-- A sequencer that plays those voices of each chord in turn, within its bar.
local function follow_chords(voices, options)
   options.values, options.beats = {}, 4 / #voices
   for _, chord in ipairs(chords) do
      for _, voice in ipairs(voices) do
         table.insert(options.values, chord[voice])
      end
   end
   return Sequencer(options)
end

-- The arrangement has eight sections of four bars. This glides an input to a value in each.
local function arrange(input, glide, values)
   connect(Sequencer{ values = values, beats = 16 }, Slew{ rise = glide }, input)
end

-- A saw through a ladder filter, which each note opens.
local function synth(notes, options)
   local saw = Oscillator{ wave = "saw", freq = 0, gain = 0 }
   local tone = Filter{ mode = "ladder", cutoff = 120, q = options.q }
   local level = Vca{ gain = 0 }
   local shape = Envelope{ decay = options.decay, sustain = 0.5, release = options.release }
   local sweep = Envelope{ decay = options.decay, sustain = 0.1, gain = 0 }
   connect(notes:port("frequency"), saw:port("freq"))
   connect(notes:port("frequency"), tone:port("cutoff"))
   connect(notes:port("gate"), shape, level:port("gain"))
   connect(notes:port("gate"), sweep, tone:port("cutoff"))
   arrange(saw:port("gain"), 0.1, options.level)
   arrange(sweep:port("gain"), 2, options.brightness)
   connect(saw, tone, level)
   return level, saw
end

-- Everything but the drums ducks under the kick.
drums = Sampler{}
hall = Reverb{ decay = 4.5, size = 0.85, predelay = 0.03, mix = 0.35 }
duck = Compressor{ threshold = -22, ratio = 2.2, release = 0.14 }
master = Compressor{ threshold = -7, attack = 0.001, gain = 0.9 }
connect(drums:port("orbit0"), duck:port("sidechain"))
connect(hall, duck, master, out)
connect(drums, master, { amount = 1.6 })

-- The pad: four voices on one cable, fanned out in stereo.
voices = Merge{}
for voice = 1, 4 do
   connect(follow_chords({ voice + 1 }, {}):port("frequency"), voices:port("in" .. voice))
end
pad = Filter{ mode = "ladder", cutoff = 500, q = 1 }
for _, detune in ipairs{ -0.07, 0.06 } do
   local saws = Oscillator{ wave = "saw", freq = 0, pitch = detune, gain = 0.06 }
   connect(voices, saws:port("freq"))
   connect(saws, pad)
end
arrange(pad:port("cutoff"), 2.5, { 500, 1300, 700, 1100, 300, 4500, 2400, 1500 })
connect(pad, Pan{ spread = 0.6 }, Chorus{}, hall)

-- A different echo on each side.
send, echoes = Vca{}, Merge{}
for side, beats in ipairs{ 0.75, 1.25 } do
   local echo = Delay{ beats = beats, feedback = 0.45, damping = 0.4, lowcut = 200 }
   connect(send, echo, echoes:port("in" .. side))
end
connect(echoes, hall)

arpeggio = synth(follow_chords({ 2, 4, 5, 3, 5, 4, 2, 5, 3, 4, 5, 2, 4, 5, 3, 5 }, {
   gates = { 1, 0, 1, 1, 0, 1, 1, 0, 1, 1, 0, 1, 1, 0, 1, 1 }, transpose = 12,
}), {
   q = 1.8, decay = 0.3, release = 0.15,
   level = { 0.26, 0.26, 0.15, 0.15, 0.2, 0.28, 0.17, 0.17 },
   brightness = { 4000, 8000, 1500, 2000, 1500, 12000, 4000, 3000 },
})
connect(arpeggio, send)

bass = synth(follow_chords({ 1, 1, 1, 1, 1, 1, 1, 1 }, { gates = { 2, 1, 0, 2, 1, 0, 1, 1 } }), {
   q = 1, decay = 0.6, release = 0.15,
   level = { 0.3, 0.38, 0.38, 0.38, 0, 0.1, 0.42, 0.42 },
   brightness = { 500, 1000, 1000, 1300, 0, 500, 2200, 1400 },
})
connect(bass, duck)

melody = Notes{}
lead, lead_saw = synth(melody, {
   q = 1.1, decay = 1.5, release = 0.6,
   level = { 0.25 },
   brightness = { 4000, 4000, 4000, 5000, 5000, 9000, 9000, 7000 },
})
connect(Lfo{ freq = 5.3 }, lead_saw:port("pitch"), { amount = 0.1 })
connect(lead, send)

-- The rest is patterns. This plays one in the sections marked t.
local function during(sections, pattern)
   return pattern:mask("<" .. sections .. ">/4")
end

local tune = note([[<
   [a5@3 d6@3 e6@2] [f6@6 e6 d6] [c6@3 a5@3 c6@2] [d6@3 g5@4 ~]
   [bf5@3 d6@3 f6@2] [a6@6 g6 f6] [g6@3 f6@3 c6@2] [e6@6 ~@2]
>]]):legato(0.9)
local chopped = s("break"):splice(8, "<[0 1 2 3 4 5 6 7] [0 1 2 0 5 2 [6 6] 7] [0 1 2 3 0 5 6 1]"
   .. " [0 2 1 2 [5 5] 6 [2 2] [2 2 2 2]]>")

d1(during("t t t t ~ ~ t t", s("<bd*4!7 [bd bd bd ~]>")), drums)
d2(during("t t t t ~ t t t", s("hh*16"):gain("[0.72 0.6 0.9 0.66]*4"):pan(0.6)), drums)
d3(during("~ t t t ~ ~ t t", s("~ cp ~ cp"):gain(1.05):room(0.25):size(0.5)), drums)
d4(during("~ ~ t t ~ ~ t t", s("[~ oh]*4"):gain(0.75):pan(0.4)), drums)
d5(during("~ t ~ t t t ~ t", s("rim(5,16,2)"):gain(0.85):pan("0.25 0.75")), drums)
d6(during("~ ~ ~ ~ ~ t t t", chopped:hcutoff("<200!5 900 200 200>/4"):gain(0.95)), drums)
d7(during("~ ~ ~ ~ ~ t ~ ~", s("<~ sn*4 sn*8 sn*16>"):gain(saw:slow(4):range(0.55, 0.92))), drums)
d8(during("~ t ~ t ~ ~ ~ t", s("<~!3 [~@3 tom*4]>"):note("5@14 0 -4"):gain(0.92)), drums)
d9(during("~ ~ t t ~ ~ t t", tune), melody)
