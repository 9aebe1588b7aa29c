burst = Vca{ gain = 0 }
connect(Clock{ beats = 0.4 }, burst:port("gain"))
connect(Oscillator{ freq = 2000, gain = 0.5 }, burst, Follower{ release = 0.05 }, out)
