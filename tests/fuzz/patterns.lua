-- Fuzzes mini-notation and the pattern functions, about 100 cases for each second rendered:
--
--    build/reelpatch render tests/fuzz/patterns.lua -o /tmp/fuzz.wav --seconds 1000 --seed 7
--
-- A case must be refused in the library's own words, or else give the same events whether it is
-- asked a cycle at a time or in random pieces.

local CYCLES = 3
local CUTS, CUT_GRID = 6, 840

local function pick(list)
   return list[math.random(#list)]
end

local WORDS = { "bd", "sn:3", "~", "-", "0", "1", "-2", "0.5", "3%4", "c", "e4'min", "t", "0 .. 3" }
local AMOUNTS = { "2", "3", "0.5", "1.5", "0", "-1", "<1 2>", "[2 3]", "5%4", "[2|3]", "<2 3?>" }
local SUFFIXES = { "!", "!3", "@2", "@0.3", " _", "?", "?0.2", "(3,8)", "(<1 2>,5,1)", ":1", " ." }
local BRACKETS = { "[%s]", "[%s, %s]", "[%s | %s]", "<%s>", "<%s, %s>", "{%s, %s}", "{%s}%%3" }
local DEBRIS = {
   "99999999",
   "1e9",
   "1e400",
   "1e-9",
   "9223372036854775807",
   "%0",
   "..",
   "\0",
   "\n",
   "\xFF",
   "é",
   "“",
   "\u{A0}",
   "0.123456789",
   "%999983",
   "/999979",
}
for character in ("[]<>{}(),|*/!@_?:%.~-'^# 019e"):gmatch(".") do
   DEBRIS[#DEBRIS + 1] = character
end

local function notation(depth)
   local steps = {}
   for i = 1, math.random(3) do
      local step = pick(WORDS)
      if depth > 0 and math.random() < 0.4 then
         step = pick(BRACKETS):format(notation(depth - 1), notation(depth - 1))
      end
      if math.random() < 0.3 then
         step = step .. pick({ "*", "/" }) .. pick(AMOUNTS)
      end
      steps[i] = step .. (math.random() < 0.3 and pick(SUFFIXES) or "")
   end
   return table.concat(steps, " ")
end

local function damaged(text)
   for _ = 1, math.random(3) do
      local at = math.random(0, #text)
      text = text:sub(1, at) .. pick(DEBRIS) .. text:sub(at + math.random(2))
   end
   return text
end

-- N stands for a number or a pattern of them, and F for a change.
local CALLS =
   [[fast(N) slow(N) rev() early(N) late(N) every(N,F) off(N,F) ply(N) iter(N) palindrome()
   struct(N) mask(N) euclid(N,8) euclid(3,N,N) segment(N) jux(F) chop(N) striate(N) slice(4,N)
   splice(N,N) loopAt(N) fit() sometimes(F) sometimesBy(N,F) degrade() swing(N) speed(N) note(N)
   linger(N) zoom(N,N) compress(0.25,N) chunk(N,F) inside(N,F) within(0,N,F) shuffle(N) scramble(N)
   someCycles(F) press() echo(N,N,N) hurry(N) add(note(N)) scale("minor") cat("a") fastcat("a")]]
local NUMBERS = { "2", "3", "1/3", "0", "-1", "sine:range(1,3)", "rand", "irand(4)", "perlin" }
local CHANGES = { "rev", "fast(2)", "late(0.1)", "speed(2)", "degrade" }

local calls = {}
for call in CALLS:gmatch("%S+") do
   calls[#calls + 1] = call
end

local function argument(letter)
   if letter == "F" then
      return pick(CHANGES)
   end
   local text = math.random() < 0.1 and damaged(pick(AMOUNTS)) or pick(AMOUNTS)
   return math.random() < 0.5 and pick(NUMBERS) or ("%q"):format(text)
end

local function expression()
   local text = notation(math.random(0, 2))
   local code = ("%s(%q)"):format(
      pick({ "s", "s", "pat", "note" }),
      math.random() < 0.4 and damaged(text) or text
   )
   for _ = 1, math.random(0, 3) do
      code = code .. ":" .. pick(calls):gsub("%f[%w][NF]%f[%W]", argument)
   end
   return code
end

local function describe(value)
   if type(value) ~= "table" then
      return tostring(value)
   end
   local fields = {}
   for name, field in pairs(value) do
      fields[#fields + 1] = name .. "=" .. field
   end
   return table.concat(fields, ",")
end

local function listing(pattern, cuts)
   local lines = {}
   for i = 2, #cuts do
      clock.sleep(1e-4) -- gives each piece its own time limit
      for _, event in ipairs(pattern:events(cuts[i - 1], cuts[i])) do
         lines[#lines + 1] = ("%a %a %s"):format(event.onset, event.finish, describe(event.value))
      end
   end
   table.sort(lines)
   return table.concat(lines, "\n")
end

local function agrees_in_pieces(code)
   local pattern = load("return " .. code)()
   local first = pick({ 0, 0, -2, 100000 })
   local cycles, cuts = {}, { first, first + CYCLES }
   for cycle = 0, CYCLES do
      cycles[cycle + 1] = first + cycle
   end
   for _ = 1, CUTS do
      cuts[#cuts + 1] = (first * CUT_GRID + math.random(CYCLES * CUT_GRID)) / CUT_GRID
   end
   table.sort(cuts)
   return listing(pattern, cycles) == listing(pattern, cuts)
end

local played, refused = 0, 0

clock.run(function()
   while true do
      local code = expression()
      local accepted, result = pcall(agrees_in_pieces, code)
      if accepted and not result then
         error("differs when asked in pieces: " .. code, 0)
      elseif not accepted and (result:find("^[^\n]*reelpatch/") or result:find("bad argument")) then
         error(("%s\nfrom %s"):format(result:gsub(":", ";"), code), 0)
      end
      played, refused = played + (accepted and 1 or 0), refused + (accepted and 0 or 1)
      if (played + refused) % 100 == 0 then
         print(("%d played, %d refused"):format(played, refused))
      end
      clock.sleep(0.01)
   end
end)
