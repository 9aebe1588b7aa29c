-- The host's own busy paths: plans, fades, widths, feedback, bypass, the transport and a fault.
osc = Oscillator{ wave = "saw" }
tone = Filter{}
loop = Vca{ gain = 16 }
connect(osc, tone, out)
connect(osc, loop, loop, out, { amount = 0.001 })
transport:loop(0, 0.3)

clock.run(function()
   for step = 1, math.huge do
      local extra = SampleLoader{ file = step % 2 == 0 and "stereo.wav" or "tone.wav" }
      local wobble = Lfo{ freq = step }
      connect(extra, tone)
      connect(wobble, tone:port("cutoff"), { amount = 100 * step })
      tone.q = 1 + step % 3
      tone.bypass = step % 5 == 0
      transport.bpm = 100 + step
      clock.sleep(0.013)
      extra:remove()
      wobble:remove()
   end
end)
at(0.5, function() disconnect(loop, loop) end)
at(0.6, function() transport:seek(0.1) end)
at(0.1, function() out:ramp("gain", 0.5, { beats = 1, curve = "exponential" }) end)
at(0.3, function() out:ramp("gain", 1, 0.2) end)
