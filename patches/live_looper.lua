-- Builds a loop layer by layer, doubles it, and takes a layer away and back.
-- To play into it yourself, connect an Input in place of `player`: see docs/looper.md.
player = SampleSfx{ folder = { "bd", "sn", "hh", "tom" }, selection = "off", gain = 0.35 }
looper = Looper{ bars = 1, feedback = 0.9 }
connect(player, looper, out)

-- Plays one bar of sixteenths, from its first beat to the next bar's.
local function play(index, pitch, hits)
   player.index, player.pitch = index, pitch
   for hit in hits:gmatch(".") do
      if hit == "x" then
         player:trigger()
      end
      clock.sync(1 / 4)
   end
end

clock.loop("song", function()
   looper.speed = 1
   looper:record()
   play(0, 0, "x.....x...x.....")
   looper:overdub()
   play(1, 0, "....x.......x...")
   play(2, 0, "x.xxx.x.x.xxx.x.")
   looper:multiply(2) -- room for a fill that comes every second bar
   clock.sync(4)
   play(3, 5, "...x...x.....x.x")
   looper:play()
   clock.sync(8)
   looper:undo() -- the fill goes,
   clock.sync(8)
   looper:redo() -- and comes back
   looper.speed = -1
   clock.sync(4)
   looper.speed = 0.5
   clock.sync(8)
end)
