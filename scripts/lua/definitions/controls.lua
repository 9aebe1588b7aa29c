---@meta
-- The controls of patterns. As a global each starts a pattern; as a method it is set on one.

---@class Pattern
local Pattern = {}

---@type fun(values: Values): Pattern
local global = function() end

---The sound: a bank, or a synth. "bd:3" also sets n.
---@return Pattern
function Pattern:s(values) end
s = global

---The number of the sample in its bank, counting from 0.
---@return Pattern
function Pattern:n(values) end
n = global

---Semitones up from the sample's own pitch, or from middle C. Takes names and chords.
---@return Pattern
function Pattern:note(values) end
note = global

---The pitch as a MIDI note: 60 leaves a sample as it is.
---@return Pattern
function Pattern:midinote(values) end
midinote = global

---The octave of `note`: 5 is the middle one.
---@return Pattern
function Pattern:octave(values) end
octave = global

---The pitch in Hz: 261.63 leaves a sample as it is.
---@return Pattern
function Pattern:freq(values) end
freq = global

---The playback speed. Negative is backwards, and 0 is silent.
---@return Pattern
function Pattern:speed(values) end
speed = global

---What speed counts in: "r" the sample's own rate, "c" cycles, "s" seconds.
---@return Pattern
function Pattern:unit(values) end
unit = global

---Where the sample starts, from 0 to 1.
---@return Pattern
function Pattern:begin(values) end
begin = global

---Where the sample stops, from 0 to 1.
---@return Pattern
function Pattern:end_(values) end
end_ = global

---How many times the sample plays through.
---@return Pattern
function Pattern:loop(values) end
loop = global

---The length of the sound, as a multiple of its event.
---@return Pattern
function Pattern:legato(values) end
legato = global

---The length of the sound in seconds.
---@return Pattern
function Pattern:sustain(values) end
sustain = global

---A group in which each sound ends the one before.
---@return Pattern
function Pattern:cut(values) end
cut = global

---The level, on a steep curve: 0.5 is 24 dB down.
---@return Pattern
function Pattern:gain(values) end
gain = global

---The level, as a plain factor. It is 0.4 unless set.
---@return Pattern
function Pattern:amp(values) end
amp = global

---Adds to gain, past its limit of 2.
---@return Pattern
function Pattern:overgain(values) end
overgain = global

---From 0 on the left to 1 on the right.
---@return Pattern
function Pattern:pan(values) end
pan = global

---How far the speed changes over the sound: 1 doubles it.
---@return Pattern
function Pattern:accelerate(values) end
accelerate = global

---The seconds for which the envelope rises.
---@return Pattern
function Pattern:attack(values) end
attack = global

---The seconds for which the envelope stays up.
---@return Pattern
function Pattern:hold(values) end
hold = global

---The seconds for which the envelope falls.
---@return Pattern
function Pattern:release(values) end
release = global

---The seconds of the fade that ends every sound.
---@return Pattern
function Pattern:fadeTime(values) end
fadeTime = global

---Multiplies the length, and keeps the pitch.
---@return Pattern
function Pattern:timescale(values) end
timescale = global

---Multiplies the window of timescale.
---@return Pattern
function Pattern:timescalewin(values) end
timescalewin = global

---The bus, with its own delay and reverb. d1 plays on 0, d2 on 1 and so on.
---@return Pattern
function Pattern:orbit(values) end
orbit = global

---A low pass, in Hz.
---@return Pattern
function Pattern:cutoff(values) end
cutoff = global

---Of the low pass, from 0 to 1.
---@return Pattern
function Pattern:resonance(values) end
resonance = global

---A high pass, in Hz.
---@return Pattern
function Pattern:hcutoff(values) end
hcutoff = global

---Of the high pass, from 0 to 1.
---@return Pattern
function Pattern:hresonance(values) end
hresonance = global

---A band pass, in Hz.
---@return Pattern
function Pattern:bandf(values) end
bandf = global

---The Q of the band pass.
---@return Pattern
function Pattern:bandq(values) end
bandq = global

---Distortion, from 0 up to 1.
---@return Pattern
function Pattern:shape(values) end
shape = global

---Rounds the signal to so many bits.
---@return Pattern
function Pattern:crush(values) end
crush = global

---Divides the sample rate.
---@return Pattern
function Pattern:coarse(values) end
coarse = global

---A formant filter: a, e, i, o or u.
---@return Pattern
function Pattern:vowel(values) end
vowel = global

---The level of the orbit's reverb.
---@return Pattern
function Pattern:room(values) end
room = global

---The size of the orbit's reverb, from 0 to 1.
---@return Pattern
function Pattern:size(values) end
size = global

---The level of the orbit's delay.
---@return Pattern
function Pattern:delay(values) end
delay = global

---The time of the orbit's delay, in seconds.
---@return Pattern
function Pattern:delaytime(values) end
delaytime = global

---The feedback of the orbit's delay.
---@return Pattern
function Pattern:delayfeedback(values) end
delayfeedback = global

---With 1, delaytime counts cycles.
---@return Pattern
function Pattern:lock(values) end
lock = global

---Moves the event by so many seconds, up to a beat either way.
---@return Pattern
function Pattern:nudge(values) end
nudge = global

---Sets the tempo when the event plays, in cycles a second.
---@return Pattern
function Pattern:cps(values) end
cps = global

---For a Notes module, from 0 to 1.
---@return Pattern
function Pattern:velocity(values) end
velocity = global

---Another name for s.
---@return Pattern
function Pattern:sound(values) end
sound = global

---Another name for legato.
---@return Pattern
function Pattern:clip(values) end
clip = global

---Another name for note.
---@return Pattern
function Pattern:up(values) end
up = global

---Another name for cutoff.
---@return Pattern
function Pattern:lpf(values) end
lpf = global

---Another name for resonance.
---@return Pattern
function Pattern:lpq(values) end
lpq = global

---Another name for hcutoff.
---@return Pattern
function Pattern:hpf(values) end
hpf = global

---Another name for hresonance.
---@return Pattern
function Pattern:hpq(values) end
hpq = global

---Another name for bandf.
---@return Pattern
function Pattern:bpf(values) end
bpf = global

---Another name for bandq.
---@return Pattern
function Pattern:bpq(values) end
bpq = global

---Another name for size.
---@return Pattern
function Pattern:sz(values) end
sz = global

---Another name for delaytime.
---@return Pattern
function Pattern:delayt(values) end
delayt = global

---Another name for delayfeedback.
---@return Pattern
function Pattern:delayfb(values) end
delayfb = global

---Another name for attack.
---@return Pattern
function Pattern:att(values) end
att = global

---Another name for release.
---@return Pattern
function Pattern:rel(values) end
rel = global
