---@meta
-- Patterns. docs/patterns.md is their manual.

---A pattern, mini-notation, a list of steps or one value.
---@alias Values Pattern|string|number|boolean|Values[]

---A function from pattern to pattern, or a pattern of controls to set.
---@alias Change (fun(pattern: Pattern): Pattern)|Pattern

---@class Pattern
---@operator add(Values): Pattern
---@operator sub(Values): Pattern
---@operator mul(Values): Pattern
---@operator div(Values): Pattern
local Pattern = {}

-- A method as a global: it takes its pattern last, or else gives a function that waits for one.
---@type fun(...: any): any
local curried = function() end

---Lists the events that start in those cycles, in order.
---@param from? number
---@param to? number
---@return { onset: number, finish: number, value: any }[]
function Pattern:events(from, to) end

---A pattern of the words and numbers of some mini-notation.
---@param values Values
---@return Pattern
function pat(values) end

---The pattern with no events.
---@type Pattern
silence = {}

---Plays the patterns at the same time.
---@param ... Values
---@return Pattern
function stack(...) end
Pattern.stack = stack

---Plays a cycle of each pattern in turn.
---@param ... Values
---@return Pattern
function cat(...) end
Pattern.cat = cat

---Fits a cycle of each pattern into one cycle.
---@param ... Values
---@return Pattern
function fastcat(...) end
Pattern.fastcat = fastcat

---Shares each cycle among patterns, by weight. Each argument is { weight, pattern }.
---@param ... { [1]: number, [2]: Values }
---@return Pattern
function timecat(...) end

---The numbers from 0 to count - 1, in one cycle.
---@param count Values
---@return Pattern
function run(count) end

---Passes each value through a Lua function; nil drops the event.
---@param fn fun(value: any): any
---@return Pattern
function Pattern:fmap(fn) end
fmap = curried

---Sets the controls of another pattern on this one, as Tidal's # does.
---@param controls Values
---@return Pattern
function Pattern:set(controls) end
set = curried

---Plays the pattern so many times as fast.
---@param factor Values
---@return Pattern
function Pattern:fast(factor) end
fast = curried

---Plays the pattern so many times as slowly.
---@param factor Values
---@return Pattern
function Pattern:slow(factor) end
slow = curried

---Plays each cycle backwards.
---@return Pattern
function Pattern:rev() end
rev = curried

---Moves the pattern earlier.
---@param cycles Values
---@return Pattern
function Pattern:early(cycles) end
early = curried

---Moves the pattern later.
---@param cycles Values
---@return Pattern
function Pattern:late(cycles) end
late = curried

---Stretches a part of each cycle over all of it.
---@param from Values
---@param to Values
---@return Pattern
function Pattern:zoom(from, to) end
zoom = curried

---Plays each cycle forwards, then backwards.
---@return Pattern
function Pattern:palindrome() end
palindrome = curried

---Starts each cycle one part further on.
---@param count Values
---@return Pattern
function Pattern:iter(count) end
iter = curried

---Starts each cycle one part further back.
---@param count Values
---@return Pattern
function Pattern:iterBack(count) end
iterBack = curried

---Repeats the start of each cycle.
---@param cycles Values
---@return Pattern
function Pattern:linger(cycles) end
linger = curried

---Fits each cycle into a part of it.
---@param from Values
---@param to Values
---@return Pattern
function Pattern:compress(from, to) end
compress = curried

---Applies a change in the first of every so many cycles.
---@param period Values
---@param change Change
---@return Pattern
function Pattern:every(period, change) end
every = curried

---Applies a change from cycle `first` of each period to its end.
---@param period Values
---@param first Values
---@param change Change
---@return Pattern
function Pattern:whenmod(period, first, change) end
whenmod = curried

---Adds a changed copy.
---@param change Change
---@return Pattern
function Pattern:superimpose(change) end
superimpose = curried

---Adds a later, changed copy.
---@param cycles Values
---@param change Change
---@return Pattern
function Pattern:off(cycles, change) end
off = curried

---Applies a change as if cycles were so many times as short.
---@param factor Values
---@param change Change
---@return Pattern
function Pattern:inside(factor, change) end
inside = curried

---Applies a change as if cycles were so many times as long.
---@param factor Values
---@param change Change
---@return Pattern
function Pattern:outside(factor, change) end
outside = curried

---Applies a change in a part of each cycle.
---@param from Values
---@param to Values
---@param change Change
---@return Pattern
function Pattern:within(from, to, change) end
within = curried

---Applies a change to one part, and to the next in the next cycle.
---@param count Values
---@param change Change
---@return Pattern
function Pattern:chunk(count, change) end
chunk = curried

---swingBy a third.
---@param slices Values
---@return Pattern
function Pattern:swing(slices) end
swing = curried

---Delays the second half of each slice of the cycle, by a fraction of the slice.
---@param amount Values
---@param slices Values
---@return Pattern
function Pattern:swingBy(amount, slices) end
swingBy = curried

---Takes its rhythm from the true steps of another pattern.
---@param switches Values
---@return Pattern
function Pattern:struct(switches) end
struct = curried

---Keeps the events that start while another pattern is true.
---@param switches Values
---@return Pattern
function Pattern:mask(switches) end
mask = curried

---Reads the pattern so many times a cycle, which makes events of a signal.
---@param count Values
---@return Pattern
function Pattern:segment(count) end
segment = curried

---Plays on hits spread evenly over the steps, rotated to the left.
---@param hits Values
---@param steps Values
---@param rotation? Values
---@return Pattern
function Pattern:euclid(hits, steps, rotation) end
euclid = curried

---Plays on the steps that euclid leaves out.
---@param hits Values
---@param steps Values
---@return Pattern
function Pattern:euclidInv(hits, steps) end
euclidInv = curried

---Repeats each event within its own length.
---@param count Values
---@return Pattern
function Pattern:ply(count) end
ply = curried

---Moves each event to the second half of its place.
---@return Pattern
function Pattern:press() end
press = curried

---Drops about half of the events, or each with the chance that is given.
---@param chance? Values
---@return Pattern
function Pattern:degrade(chance) end
degrade = curried

---Drops events, each with that chance.
---@param chance Values
---@return Pattern
function Pattern:degradeBy(chance) end
degradeBy = curried

---Keeps the events that degradeBy drops.
---@param chance Values
---@return Pattern
function Pattern:undegradeBy(chance) end
undegradeBy = curried

---sometimesBy 0.5.
---@param change Change
---@return Pattern
function Pattern:sometimes(change) end
sometimes = curried

---Applies a change to events, each with that chance.
---@param chance Values
---@param change Change
---@return Pattern
function Pattern:sometimesBy(chance, change) end
sometimesBy = curried

---sometimesBy 0.1.
---@param change Change
---@return Pattern
function Pattern:almostNever(change) end
almostNever = curried

---sometimesBy 0.25.
---@param change Change
---@return Pattern
function Pattern:rarely(change) end
rarely = curried

---sometimesBy 0.75.
---@param change Change
---@return Pattern
function Pattern:often(change) end
often = curried

---sometimesBy 0.9.
---@param change Change
---@return Pattern
function Pattern:almostAlways(change) end
almostAlways = curried

---someCyclesBy 0.5.
---@param change Change
---@return Pattern
function Pattern:someCycles(change) end
someCycles = curried

---Applies a change to whole cycles, each with that chance.
---@param chance Values
---@param change Change
---@return Pattern
function Pattern:someCyclesBy(chance, change) end
someCyclesBy = curried

---Fills each cycle with parts of it picked at random.
---@param count Values
---@return Pattern
function Pattern:scramble(count) end
scramble = curried

---Plays the parts of each cycle in a random order.
---@param count Values
---@return Pattern
function Pattern:shuffle(count) end
shuffle = curried

---Plays one of the patterns in each cycle, at random.
---@param ... Values
---@return Pattern
function randcat(...) end
Pattern.randcat = randcat

---A sine from 0 to 1, once a cycle, rising from 0.5.
---@type Pattern
sine = {}

---A sine from 0 to 1 that starts at its top.
---@type Pattern
cosine = {}

---Rises from 0 to 1 in each cycle.
---@type Pattern
saw = {}

---Falls from 1 to 0 in each cycle.
---@type Pattern
isaw = {}

---Rises from 0 to 1 and falls back in each cycle.
---@type Pattern
tri = {}

---0 for the first half of each cycle, then 1.
---@type Pattern
square = {}

---A new random number from 0 up to 1 at every moment.
---@type Pattern
rand = {}

---Glides to a new random number from 0 to 1 in each cycle.
---@type Pattern
perlin = {}

---Random whole numbers from 0 to count - 1.
---@param count Values
---@return Pattern
function irand(count) end

---One of the values, at random at every moment.
---@param ... Values
---@return Pattern
function choose(...) end

---Turns 0 to 1 into low to high.
---@param low Values
---@param high Values
---@return Pattern
function Pattern:range(low, high) end
range = curried

---The same by equal ratios, for frequencies.
---@param low Values
---@param high Values
---@return Pattern
function Pattern:rangex(low, high) end
rangex = curried

---Rounds to whole numbers.
---@return Pattern
function Pattern:round() end
round = curried

---Adds another pattern's numbers or controls.
---@param other Values
---@return Pattern
function Pattern:add(other) end
add = curried

---Subtracts another pattern's numbers or controls.
---@param other Values
---@return Pattern
function Pattern:sub(other) end
sub = curried

---Multiplies by another pattern's numbers or controls.
---@param other Values
---@return Pattern
function Pattern:mul(other) end
mul = curried

---Divides by another pattern's numbers or controls; by 0 gives 0.
---@param other Values
---@return Pattern
function Pattern:div(other) end
div = curried

---Turns degrees into the notes of a scale such as "minor" or "d4:dorian".
---@param name Values
---@return Pattern
function Pattern:scale(name) end
scale = curried

---Cuts each sample into pieces, played in order within its event.
---@param count Values
---@return Pattern
function Pattern:chop(count) end
chop = curried

---Plays the first piece of every sample, then the second, and so on.
---@param count Values
---@return Pattern
function Pattern:striate(count) end
striate = curried

---Cuts the sample into slices, and plays those that a pattern names, counting from 0.
---@param count Values
---@param indices Values
---@return Pattern
function Pattern:slice(count, indices) end
slice = curried

---As slice, with each slice sped up or down to fill its step.
---@param count Values
---@param indices Values
---@return Pattern
function Pattern:splice(count, indices) end
splice = curried

---Speeds each sample up or down to fill its event.
---@return Pattern
function Pattern:fit() end
fit = curried

---Slows the pattern, and makes each sample last that many cycles.
---@param cycles Values
---@return Pattern
function Pattern:loopAt(cycles) end
loopAt = curried

---Speeds up the pattern and its samples.
---@param factor Values
---@return Pattern
function Pattern:hurry(factor) end
hurry = curried

---Plays `count` copies, each later than the last and with its gain times `feedback`.
---@param count Values
---@param cycles Values
---@param feedback Values
---@return Pattern
function Pattern:echo(count, cycles, feedback) end
echo = curried

---Plays the pattern on the left, and a changed copy on the right.
---@param change Change
---@return Pattern
function Pattern:jux(change) end
jux = curried

---As jux, with the two sides that far apart, from 0 to 1.
---@param width Values
---@param change Change
---@return Pattern
function Pattern:juxBy(width, change) end
juxBy = curried

---Plays a pattern in place of the last one, on the default Sampler or else on a Sampler, a Notes
---module or a function. Without a pattern it stops.
---@param pattern? Values
---@param target? Module|fun(value: any, seconds: number)
function d1(pattern, target) end

---As d1.
d2 = d1
---As d1.
d3 = d1
---As d1.
d4 = d1
---As d1.
d5 = d1
---As d1.
d6 = d1
---As d1.
d7 = d1
---As d1.
d8 = d1
---As d1.
d9 = d1
---As d1.
d10 = d1
---As d1.
d11 = d1
---As d1.
d12 = d1
---As d1.
d13 = d1
---As d1.
d14 = d1
---As d1.
d15 = d1
---As d1.
d16 = d1

---Plays the first cycle of a pattern, from now.
---@param pattern Values
---@param target? Module|fun(value: any, seconds: number)
function once(pattern, target) end

---Stops every pattern. Sounds that have started ring on.
function hush() end

---Stops every pattern, and the sounds and notes of the modules that they played on.
function panic() end

---Silences those of d1 to d16, which keep their patterns.
---@param ... integer
function mute(...) end

---Undoes mute.
---@param ... integer
function unmute(...) end

---Silences all of d1 to d16 but the soloed ones.
---@param ... integer
function solo(...) end

---Undoes solo.
---@param ... integer
function unsolo(...) end

---Sets the tempo in cycles a second.
---@param cps number
function setcps(cps) end
