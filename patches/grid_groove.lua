-- A swung groove. Edit the rows while it plays: a digit is a volume, and a dot lets it ring.
transport.bpm = 104

grid = Grid{ columns = 5, swing = 0.16, rise = 0, gain = 0.55 }
connect(grid, Reverb{ decay = 0.9, mix = 0.12 }, out)

local rows = {
   { sound = "bd",  column = 1, hits = "9.....6...8..5.." },
   { sound = "sn",  column = 2, hits = "....8..2.2..8..3" },
   -- The hats share a column, so the closed one chokes the open one.
   { sound = "hh",  column = 3, hits = "5.325.3.5.324..." },
   { sound = "oh",  column = 3, hits = ".......4......4." },
   { sound = "rim", column = 4, hits = "...4.......4...." },
   { sound = "tom", column = 5, hits = "..4.....4......3", pitches = { [9] = 3, [16] = -2 } },
}

for slot, row in ipairs(rows) do
   grid:load(slot, row.sound)
   for step, digit in row.hits:gmatch("()(%d)") do
      local pitch = row.pitches and row.pitches[step]
      grid:set_cell(step, row.column, slot, { volume = tonumber(digit) / 9, pitch = pitch })
   end
end
