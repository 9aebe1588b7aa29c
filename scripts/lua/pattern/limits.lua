-- How much a pattern may ask for. docs/patterns.md lists the same figures.
return {
   TEXT_LENGTH = 50000, -- bytes of mini-notation
   BRACKET_DEPTH = 100,
   DEPTH = 2000, -- patterns inside patterns, however they were made
   STEPS = 20000, -- events in a cycle, and any count: repeats, slices, Euclidean steps
   WORK = 300000, -- queries, and events passed from one function to the next, for one cycle
   LISTED_CYCLES = 100000,
}
