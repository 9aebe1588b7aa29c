connect(Granular{ file = "ramp", position = 0.25, speed = 0, density = 20, size = 0.02,
                  pitch = 12 }, out)
