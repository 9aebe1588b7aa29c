-- An acid line: a saw, a ladder filter that each note flicks open, slides and accents.
transport.bpm = 132

-- A gate of 2 ties a note into the next, which it then slides to.
line = Sequencer{
   values = { 33, 33, 45, 33, 36, 33, 43, 45, 33, 33, 48, 46, 33, 40, 31, 34 },
   gates  = {  1,  1,  1,  0,  1,  1,  2,  1,  1,  0,  2,  1,  1,  1,  2,  1 },
}
slides = Sequencer{ values = { 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1 } }
accents = Sequencer{ values = { 1, 0, 0, 1, 0, 0, 0 } } -- seven against sixteen

vco = Oscillator{ wave = "saw", freq = 0, gain = 0.35 }
glide = Slew{ rise = 0 }
connect(slides, glide:port("rise"), { amount = 0.03 })
connect(line:port("frequency"), glide, vco:port("freq"))

-- Two slow waves stand in for the hands on the knobs.
vcf = Filter{ mode = "ladder", cutoff = 420, q = 12 }
flick = Envelope{ attack = 0.002, decay = 0.35, sustain = 0, gain = 1800 }
connect(line:port("gate"), flick, vcf:port("cutoff"))
connect(accents, flick:port("gain"), { amount = 1600 })
connect(Lfo{ beats = 64, phase = -0.1 }, flick:port("gain"), { amount = 1200 })
connect(Lfo{ beats = 24 }, vcf:port("cutoff"), { amount = 240 })

vca = Vca{ gain = 0 }
connect(line:port("gate"), Envelope{ attack = 0.002, release = 0.04 }, vca:port("gain"))
rumble = Filter{ mode = "highpass", cutoff = 45 }
echo = Delay{ beats = 0.75, mix = 0.2, lowcut = 400 }
connect(vco, vcf, vca, Drive{ drive = 5, gain = 0.25 }, rumble, echo, out)

d1(s("bd*4"):gain(1.12))
d2(s("[hh hh oh hh]*4"):gain("[0.7 0.6 0.85 0.65]*4"):cut(1):pan(0.6))
d3(s("<[~ cp ~ cp]!3 [~ cp ~ [cp ~ cp cp]]>"):room(0.2):size(0.4))
