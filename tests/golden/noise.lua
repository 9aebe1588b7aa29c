connect(Noise{}, out)
