transport.bpm = 97.5
transport:loop(0, 8)

local modules = {}
drums = SampleLoader{ file = "break", from = 0.25, sync = true, gain = 0.4 }
tone = Filter{ mode = "bandpass", cutoff = 1234.5 }
back = Vca{ gain = 0.3 }
modules["an \"odd\" name"] = Oscillator{ name = "an \"odd\" name", freq = 0, gain = 0.1 }
steps = Sequencer{ values = { 57, 60, 64 } }
grid = Grid{ steps = 8 }
grid:load(1, "rim")
grid:set_cell(3, 2, 1, { volume = 0.5, pitch = -2 })
pads = Pads{}
pads:load(0, "hh")
modules["Delay#1"] = Delay{ name = "Delay#1", beats = 0.75, bypass = true }

connect(drums, tone)
connect(tone, modules["Delay#1"])
connect(modules["Delay#1"], out)
connect(tone, back)
connect(steps:port("frequency"), modules["an \"odd\" name"]:port("freq"), { amount = 0.5 })
connect(modules["an \"odd\" name"], out)
connect(grid, out)
connect(pads, out)
connect(back, tone)
