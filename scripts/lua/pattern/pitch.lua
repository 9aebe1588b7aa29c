-- Note names, chords and scales, as semitones from middle C, which Tidal calls c5.

local host = require("host")

local pitch = {}

local OCTAVE, MIDDLE_OCTAVE = 12, 5
local LETTERS = { c = 0, d = 2, e = 4, f = 5, g = 7, a = 9, b = 11 }
local ACCIDENTALS = { s = 1, ["#"] = 1, f = -1, b = -1, n = 0 }
local MOST_CHORD_NOTES = 64

-- Each line gives the names of one chord or scale, as Tidal spells them, and then its semitones.
local CHORDS = [[
major maj M: 0 4 7
aug plus sharp5: 0 4 8
six 6: 0 4 7 9
sixNine six9 sixby9 6by9: 0 4 7 9 14
major7 maj7: 0 4 7 11
major9 maj9: 0 4 7 11 14
add9 dom9: 0 4 7 14
major11 maj11: 0 4 7 11 14 17
add11 dom11: 0 4 7 17
major13 maj13: 0 4 7 11 14 21
add13 dom13: 0 4 7 21
dom7: 0 4 7 10
sevenFlat5 7f5: 0 4 6 10
sevenSharp5 7s5: 0 4 8 10
sevenFlat9 7f9: 0 4 7 10 13
nine: 0 4 7 10 14
eleven 11: 0 4 7 10 14 17
thirteen 13: 0 4 7 10 14 17 21
minor min m: 0 3 7
diminished dim: 0 3 6
minorSharp5 msharp5 mS5: 0 3 8
minor6 min6 m6: 0 3 7 9
minorSixNine minor69 min69 minSixNine m69 mSixNine m6by9: 0 3 9 7 14
minor7flat5 minor7f5 min7flat5 min7f5 m7flat5 m7f5: 0 3 6 10
minor7 min7 m7: 0 3 7 10
minor7sharp5 minor7s5 min7sharp5 min7s5 m7sharp5 m7s5: 0 3 8 10
minor7flat9 minor7f9 min7flat9 min7f9 m7flat9 m7f9: 0 3 7 10 13
minor7sharp9 minor7s9 min7sharp9 min7s9 m7sharp9 m7s9 minor9 min9 m9: 0 3 7 10 14
diminished7 dim7: 0 3 6 9
minor11 min11 m11: 0 3 7 10 14 17
minor13 min13 m13: 0 3 7 10 14 17 21
one 1: 0
five 5: 0 7
sus2: 0 2 7
sus4: 0 5 7
sevenSus2 7sus2: 0 2 7 10
sevenSus4 7sus4: 0 5 7 10
nineSus4 ninesus4 9sus4: 0 5 7 10 14
sevenFlat10 7f10: 0 4 7 10 15
nineSharp5 9sharp5 9s5: 0 1 13
minor9sharp5 minor9s5 min9sharp5 min9s5 m9sharp5 m9s5: 0 1 14
sevenSharp5flat9 7s5f9: 0 4 8 10 13
minor7sharp5flat9 m7sharp5flat9: 0 3 8 10 13
elevenSharp 11s: 0 4 7 10 14 18
minor11sharp m11sharp m11s: 0 3 7 10 14 18
]]

local SCALES = [[
minPent yu: 0 3 5 7 10
majPent gong: 0 2 4 7 9
ritusen zhi: 0 2 5 7 9
egyptian shang: 0 2 5 7 10
kumai: 0 2 3 7 9
hirajoshi: 0 2 3 7 8
iwato: 0 1 5 6 10
chinese: 0 4 6 7 11
indian: 0 4 5 7 10
pelog: 0 1 3 7 8
prometheus: 0 2 4 6 11
scriabin: 0 1 4 7 9
jiao: 0 3 5 8 10
whole wholetone messiaen1: 0 2 4 6 8 10
augmented: 0 3 4 7 8 11
augmented2: 0 1 4 5 8 9
hexMajor7: 0 2 4 7 9 11
hexDorian: 0 2 3 5 7 10
hexPhrygian: 0 1 3 5 8 10
hexSus: 0 2 5 7 9 10
hexMajor6: 0 2 4 5 7 9
hexAeolian: 0 3 5 7 8 10
major ionian: 0 2 4 5 7 9 11
dorian: 0 2 3 5 7 9 10
phrygian: 0 1 3 5 7 8 10
lydian: 0 2 4 6 7 9 11
mixolydian: 0 2 4 5 7 9 10
aeolian minor melodicMinorDesc: 0 2 3 5 7 8 10
locrian: 0 1 3 5 6 8 10
harmonicMinor: 0 2 3 5 7 8 11
harmonicMajor: 0 2 4 5 7 8 11
melodicMinor: 0 2 3 5 7 9 11
melodicMajor bartok hindu: 0 2 4 5 7 8 10
todi: 0 1 3 6 7 8 11
purvi: 0 1 4 6 7 8 11
marva: 0 1 4 6 7 9 11
bhairav: 0 1 4 5 7 8 11
ahirbhairav: 0 1 4 5 7 9 10
superLocrian: 0 1 3 4 6 8 10
romanianMinor: 0 2 3 6 7 9 10
hungarianMinor: 0 2 3 6 7 8 11
neapolitanMinor: 0 1 3 5 7 8 11
enigmatic: 0 1 4 6 8 10 11
spanish: 0 1 4 5 7 8 10
leadingWhole: 0 2 4 6 8 10 11
lydianMinor: 0 2 4 6 7 8 10
neapolitanMajor: 0 1 3 5 7 9 11
locrianMajor: 0 2 4 5 6 8 10
diminished octatonic messiaen2: 0 1 3 4 6 7 9 10
diminished2 octatonic2: 0 2 3 5 6 8 9 11
messiaen3: 0 2 3 4 6 7 8 10 11
messiaen4: 0 1 2 5 6 7 8 11
messiaen5: 0 1 5 6 7 11
messiaen6: 0 2 4 5 6 8 10 11
messiaen7: 0 1 2 3 5 6 7 8 9 11
chromatic: 0 1 2 3 4 5 6 7 8 9 10 11
bayati: 0 1.5 3 5 7 8 10
hijaz: 0 1 4 5 7 8.5 10
sikah: 0 1.5 3.5 5.5 7 8.5 10.5
rast: 0 2 3.5 5 7 9 10.5
saba: 0 1.5 3 4 6 8 10
iraq: 0 1.5 3.5 5 6.5 8.5 10.5
]]

-- Gives a function that looks a name up, and reads the list only when it is first needed.
local function catalogue(kind, text)
   local entries, names = {}, {}
   local function read_all()
      for aliases, semitones in text:gmatch("([^\n]+):([^\n]+)") do
         local notes = {}
         for semitone in semitones:gmatch("%S+") do
            notes[#notes + 1] = tonumber(semitone)
         end
         for name in aliases:gmatch("%S+") do
            entries[name], names[#names + 1] = notes, name
         end
      end
   end
   return function(name)
      if #names == 0 then
         read_all()
      end
      return entries[name]
         or error(("there is no %s '%s'%s"):format(kind, name, host.suggest(name, names)), 0)
   end
end

local chord_named, scale_named = catalogue("chord", CHORDS), catalogue("scale", SCALES)

---Reads a name such as "e", "cs4" or "Bb3".
---@param name string
---@return integer?
function pitch.of_name(name)
   local letter, accidentals, octave = name:match("^([a-gA-G])([sfnb#]*)(%-?%d?%d?)$")
   if not letter or octave == "-" then
      return nil
   end
   local semitones = LETTERS[letter:lower()]
   for accidental in accidentals:gmatch(".") do
      semitones = semitones + ACCIDENTALS[accidental]
   end
   return semitones + OCTAVE * ((tonumber(octave) or MIDDLE_OCTAVE) - MIDDLE_OCTAVE)
end

---Degrees count from 0, and go on into the octaves above and below.
---@param notes number[]
---@param degree integer
---@return number
function pitch.of_degree(notes, degree)
   return notes[degree % #notes + 1] + OCTAVE * (degree // #notes)
end

local function voiced(notes, modifier)
   local result = table.move(notes, 1, #notes, 1, {})
   local count = tonumber(modifier:match("^%d%d?$") or "")
   if count and count >= 1 and count <= MOST_CHORD_NOTES then
      result = {}
      for degree = 0, count - 1 do
         result[degree + 1] = pitch.of_degree(notes, degree)
      end
   elseif modifier:match("^i+$") then
      for _ = 1, #modifier do
         local lowest = table.remove(result, 1)
         result[#result + 1] = lowest + OCTAVE
      end
   elseif modifier ~= "o" then
      error(("a chord takes a number of notes, 'i' or 'o', not '%s'"):format(modifier), 0)
   elseif #notes > 2 then
      result[1], result[2], result[3] = notes[1] - OCTAVE, notes[3] - OCTAVE, notes[2]
   end
   return result
end

---The notes of a chord such as "min7" or "maj'5'i".
---@param root number
---@param text string
---@return number[]
function pitch.chord(root, text)
   local name, modifiers = text:match("^([^']*)(.*)$")
   local notes = chord_named(name)
   for modifier in modifiers:gmatch("'([^']*)") do
      notes = voiced(notes, modifier)
   end
   local result = {}
   for i, note in ipairs(notes) do
      result[i] = root + note
   end
   return result
end

---The notes of a scale such as "dorian", or "d4:dorian" with its root.
---@param text string
---@return number[]
function pitch.scale(text)
   local root_name, name = text:match("^([^:]*):(.*)$")
   local root = root_name and pitch.of_name(root_name)
   local notes = {}
   for i, note in ipairs(scale_named(root and name or text)) do
      notes[i] = (root or 0) + note
   end
   return notes
end

return pitch
