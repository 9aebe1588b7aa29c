connect(Oscillator{ freq = 1000 }, Compressor{ threshold = -20, ratio = 4 }, out)
