merge, split = Merge{}, Split{ gain = 0.5 }
for i = 1, 3 do
   connect(Oscillator{ freq = 500 * i }, merge:port("in" .. i))
end
connect(merge, split)
connect(split:port("out2"), out)
connect(split:port("out4"), out)
