-- Night Ferry: 32 bars in D minor, and round again. Change any number and save while it plays.
transport.bpm = 118

-- A bar each: the bass note, then the four voices above it.
local chords = {
   { 38, 53, 57, 60, 64 }, { 34, 53, 57, 62, 65 }, { 41, 53, 57, 60, 67 }, { 36, 55, 60, 62, 64 },
   { 31, 53, 58, 62, 69 }, { 34, 53, 57, 62, 65 }, { 33, 53, 60, 65, 67 }, { 36, 55, 60, 64, 67 },
}

-- Plays those voices of each chord in turn, within its bar.
local function play_chords(voices, options)
   options.values, options.beats = {}, 4 / #voices
   for _, chord in ipairs(chords) do
      for _, voice in ipairs(voices) do
         table.insert(options.values, chord[voice])
      end
   end
   return Sequencer(options)
end

-- The arrangement: adds a value to a parameter for every four bars, and glides between them.
local function arrange(module, parameter, glide, values)
   connect(Sequencer{ values = values, beats = 16 }, Slew{ rise = glide }, module:port(parameter))
end

-- A filtered saw, plucked by a sequencer.
local function pluck(notes, options)
   local saw = Oscillator{ wave = "saw", freq = 0, gain = options.gain }
   local tone = Filter{ mode = "ladder", cutoff = 150, q = options.q }
   local level = Vca{ gain = 0 }
   local shape = Envelope{ attack = 0.003, decay = options.decay, sustain = 0.3, release = 0.15 }
   local sweep = Envelope{ attack = 0.003, decay = options.decay, sustain = 0, release = 0.2 }
   connect(notes:port("freq"), saw:port("freq"))
   connect(notes:port("freq"), tone:port("cutoff"))
   connect(notes:port("gate"), shape, level:port("gain"))
   connect(notes:port("gate"), sweep, tone:port("cutoff"))
   arrange(sweep, "gain", 3, options.brightness)
   connect(saw, tone, level)
   return level
end

hall = Reverb{ decay = 4.5, size = 0.85, predelay = 0.03, mix = 0.3 }
connect(hall, out)

-- The pad: four voices on one cable, fanned out in stereo.
voices = Merge{}
for voice = 1, 4 do
   connect(play_chords({ voice + 1 }, {}):port("freq"), voices:port("in" .. voice))
end
pad = Filter{ mode = "ladder", cutoff = 100, q = 1 }
for _, detune in ipairs{ -0.07, 0.06 } do
   local saws = Oscillator{ wave = "saw", freq = 0, pitch = detune, gain = 0.085 }
   connect(voices, saws:port("freq"))
   connect(saws, pad)
end
arrange(pad, "cutoff", 3, { 900, 1500, 1200, 1600, 600, 4500, 2400, 1500 })
connect(pad, Pan{ spread = 0.6 }, Chorus{}, hall)

-- The arpeggio, with a different echo on each side.
arp = pluck(play_chords({ 2, 4, 5, 3, 5, 4, 2, 5, 3, 4, 5, 2, 4, 5, 3, 5 }, {
   transpose = 12, gates = { 1, 0, 1, 1, 0, 1, 1, 0, 1, 1, 0, 1, 1, 0, 1, 1 }, swing = 0.08,
}), { gain = 0.5, q = 1.6, decay = 0.25,
      brightness = { 2200, 4500, 1500, 2000, 5000, 8000, 4000, 2200 } })
echoes = Merge{}
for side, beats in ipairs{ 0.75, 1.25 } do
   local echo = Delay{ beats = beats, feedback = 0.45, damping = 0.4, lowcut = 200 }
   connect(arp, echo, echoes:port("in" .. side))
end
connect(echoes, hall)

bass = pluck(play_chords({ 1, 1, 1, 1, 1, 1, 1, 1 }, { gates = { 2, 1, 0, 2, 1, 0, 1, 1 } }),
   { gain = 0.8, q = 1, decay = 0.5, brightness = { 400, 700, 700, 900, 0, 300, 1400, 900 } })
connect(bass, out)
