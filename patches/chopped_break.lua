-- A break cut into eight and dealt out again. Splice fits each slice to its step, so the break
-- follows the tempo, which climbs from hip hop to jungle and back.
local order = [=[<
   [0 1 2 3 4 5 6 7]
   [0 1 2 0 1 2 [6 3] 7]
   [0 0 2 3 5 2 1 6]
   [0 1 [2 2] 5 [~ 2] 5 [6 6] [6 6 6 6]]
>]=]
d1(s("break"):splice(8, order):sometimesBy(0.08, ply(2)):every(8, jux(rev)):cut(1):gain(1.1))

d2(note("<[e3@3 e3@3 ~@2] [g3@3 d3@5] [c3@3 c3@3 ~ b2] [a2@3 b2@3 d3@2]>")
   :s("triangle"):cutoff(300):legato(0.9):fadeTime(0.015):gain(0.88))
d3(note("<[g4,b4,d5,fs5] [g4,b4,c5,e5]>/2"):struct("<[t ~@7] [~@3 t ~@4]>")
   :s("saw"):sustain(0.4):attack(0.005):release(0.4):cutoff(1800):gain(0.8):room(0.5):size(0.8))

clock.loop("tempo", function()
   transport.bpm = 135 - 35 * math.cos(2 * math.pi * transport.beats / 128)
   clock.sync(1)
end)
