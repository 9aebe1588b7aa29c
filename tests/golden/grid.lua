transport.bpm = 300
grid = Grid{ steps = 4, columns = 2 }
grid:load(1, "level")
grid:load(2, "tone")
grid:set_cell(1, 1, 1)
grid:set_cell(2, 1, 2, { volume = 0.5, pitch = 12 })
connect(grid, out)
