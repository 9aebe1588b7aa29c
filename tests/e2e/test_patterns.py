"""The events of patterns: mini-notation, functions, chance, errors and limits."""

import re
from fractions import Fraction
from pathlib import Path

import pytest

TESTS = Path(__file__).resolve().parents[1]

LISTER = """
function list(pattern, cycles)
   for _, event in ipairs(pattern:events(0, cycles)) do
      local value = event.value
      if type(value) == "table" then
         local fields = {}
         for name, field in pairs(value) do fields[#fields + 1] = name .. "=" .. field end
         value = table.concat(fields, ",")
      end
      print(event.onset .. " " .. event.finish .. " " .. tostring(value) .. ";")
   end
   print("--")
end
"""


def number_or_text(text):
    try:
        return f"{float(Fraction(text)):.5g}"
    except ValueError:
        return text


def parse(listing):
    """Events as tuples of text, with every number in one form."""
    events = [re.split(r"[ ,=]", event.strip()) for event in listing.split(";") if event.strip()]
    return [tuple(map(number_or_text, event)) for event in events]


def events_of(studio, expressions, cycles, *arguments):
    lua = LISTER + "\n".join(f"list({code}, {cycles})" for code in expressions)
    listings = studio.run_patch(lua, *arguments, seconds=0.01).stdout.split("--\n")[:-1]
    return [parse(listing) for listing in listings]


def check(studio, cases, cycles):
    found = events_of(studio, cases, cycles)
    assert dict(zip(cases, map(sorted, found))) == {
        code: sorted(parse(listing)) for code, listing in cases.items()}


def values_of(studio, code, cycles, *arguments):
    return [event[-1] for event in events_of(studio, [code], cycles, *arguments)[0]]


def test_events_match_the_real_engines(studio):
    text = (TESTS / "e2e" / "tidal_events.txt").read_text()
    cases = dict(re.findall(r"^(\w.*)\n((?: .*\n)*)", text, re.MULTILINE))
    assert len(cases) > 100
    check(studio, cases, 2)


def test_tidal_is_followed_where_strudel_differs(studio):
    check(studio, {
        'pat("a(3,8,1)")': "2/8 3/8 a; 5/8 6/8 a; 7/8 1 a",
        'pat("[a b](1,2)")': "0 1/4 a; 1/4 1/2 b",
        'pat("{a b c}%2/2")': "0 1/2 a; 1/2 1 b",
        'pat("0..2")': "0 1/3 0; 1/3 2/3 1; 2/3 1 2",
        'pat("0 - 1")': "0 1/2 0; 1/2 1 -1",
        'pat("0 - 1 -")': "0 1/4 0; 1/2 3/4 1",
        'pat("0.25 .5")': "0 1/2 0.25; 1/2 1 5",
        'pat("a~b")': "0 1/3 a; 2/3 1 b",
        'pat("<a b> c"):palindrome():early(1)': "0 1/2 c; 1/2 1 a",
        'pat("a*4"):swing(2)': "0 1/4 a; 5/12 2/3 a; 1/2 3/4 a; 11/12 7/6 a",
        's("a"):speed(3):loopAt(2)': "0 2 s=a,speed=1.5,unit=c",
        's("a"):begin(0.5):striate(2)': "0 1/2 begin=0.5,end=0.75,s=a; 1/2 1 begin=0.75,end=1,s=a",
    }, 1)


def test_notes_chords_and_scales(studio):
    check(studio, {
        'note("c fs4 Bb6")': "0 1/3 note=0; 1/3 2/3 note=-6; 2/3 1 note=22",
        'note("e\'min")': "0 1 note=4; 0 1 note=7; 0 1 note=11",
        'note("c\'maj\'i")': "0 1 note=4; 0 1 note=7; 0 1 note=12",
        'note("c .. d")': "0 1/3 note=0; 1/3 2/3 note=1; 2/3 1 note=2",
        'pat("-1 2 7"):scale("minor")': "0 1/3 -2; 1/3 2/3 3; 2/3 1 12",
        'n("2"):scale("d4:major")': "0 1 note=-6",
        'note("0 1"):add(note(7))': "0 1/2 note=7; 1/2 1 note=8",
        '10 - pat("1 2") * 2': "0 1/2 8; 1/2 1 6",
    }, 1)


def test_signals_are_read_in_the_middle_of_each_event(studio):
    check(studio, {
        "saw:range(0, 8):segment(2)": "0 1/2 2; 1/2 1 6",
        "sine:segment(2)": "0 1/2 1; 1/2 1 0",
        "cosine:slow(3):segment(1)": "0 1 0.75",
        "tri:segment(4):mask('1 0')": "0 1/4 0.25; 1/4 1/2 0.75",
        "square:segment(2)": "0 1/2 0; 1/2 1 1",
        's("a"):cutoff(saw:rangex(100, 10000))': "0 1 cutoff=1000,s=a",
    }, 1)


def test_globals_take_their_pattern_last_or_wait_for_it(studio):
    check(studio, {
        'fast(2, "a")': "0 1/2 a; 1/2 1 a",
        'pat("a b"):every(2, rev)': "0 1/2 b; 1/2 1 a",
        'pat("a"):every(2, fast(2))': "0 1/2 a; 1/2 1 a",
        's("a"):every(2, speed(2))': "0 1 s=a,speed=2",
        's("808"):end_(0.5):clip(2)': "0 1 end=0.5,legato=2,s=808",
        'pat{"a", {"b", "c"}}': "0 1/2 a; 1/2 3/4 b; 3/4 1 c",
        'timecat({3, "a"}, {1, run(2)})': "0 3/4 a; 3/4 7/8 0; 7/8 1 1",
        'pat("1 2"):fmap(function(x) return x > 1 and x * 5 or nil end)': "1/2 1 10",
    }, 1)


def test_time_stays_exact_far_from_the_start(studio):
    check(studio, {'pat("a b c"):fast(1/3):early(3e9):fast(3)': "0 1/3 a; 1/3 2/3 b; 2/3 1 c"}, 1)


@pytest.mark.parametrize("code, value, share", [
    ('pat("a*16?")', "a", 0.5),
    ('pat("a*16?0.8")', "a", 0.2),
    ('pat("[a|b|c|d]*16")', "c", 0.25),
    ('pat("a*16"):degradeBy(0.1)', "a", 0.9),
    ('s("a*16"):rarely(s("b"))', "b", 0.25),
    ('s("a*16"):degrade():sometimes(s("b"))', "b", 0.25),
    ("irand(8):segment(16)", "7", 0.125),
    ('pat("a b c d"):scramble(4):fast(4)', "a", 0.25),
])
def test_chance_is_fair_and_follows_the_seed(studio, code, value, share):
    first, again = events_of(studio, [code, code], 100)
    assert first == again
    assert [event[-1] for event in first].count(value) / 1600 == pytest.approx(share, abs=0.04)
    assert events_of(studio, [code], 100, "--seed", 99)[0] != first


def test_shuffle_plays_every_part_once(studio):
    values = values_of(studio, 'pat("a b c d"):shuffle(4)', 20)
    orders = {tuple(values[i:i + 4]) for i in range(0, 80, 4)}
    assert len(orders) > 5 and all(sorted(order) == list("abcd") for order in orders)


def test_random_patterns_give_the_same_events_in_pieces(studio):
    fuzzer = TESTS / "fuzz" / "patterns.lua"
    result = studio.run("render", fuzzer, "-o", "out.wav", "--seconds", 3.5, "--seed", 1)
    assert int(result.stdout.splitlines()[-1].split()[0]) > 100


def test_every_released_name_exists(studio):
    names = (TESTS / "e2e" / "released_names.txt").read_text().split()
    assert "fast" in names
    studio.run_patch("\n".join(f'assert(_G["{name}"], "{name}")' for name in names), seconds=0.01)


@pytest.mark.parametrize("code, message", [
    ('pat("bd [sn cp")', "the '[' at column 4 is not closed: expected ']' at column 10"),
    ('pat("bd sn]")', "unexpected ']' at column 6 of the pattern\n    bd sn]\n         ^"),
    ('pat("é é $")', "unexpected '$' at column 5"),
    ('pat("a\\nb “c”")', "unexpected '“' at line 2, column 3"),
    ('pat("bd*")', "expected a number at column 4"),
    ('pat("bd(3)")', "expected (hits, steps) or (hits, steps, rotation) at column 3"),
    ('s("bd"):speed("1 fast")', "speed: expected a number, not 'fast' at column 3"),
    ('note("c\'mayor")', "there is no chord 'mayor'; did you mean 'major'?"),
    ('s("bd"):fats(2)', "no method 'fats'; did you mean 'fast'?"),
    ('s("bd").fast(2)', "call fast with a colon"),
    ('s("bd"):every(2)', "every: expected a function, not nil"),
    ('s("bd"):jux(function() end)', "must return a pattern"),
    ('s("bd"):fast(0/0)', "fast: expected a number"),
    ('pat("bd*99999999")', "too dense: 99999999 is over the limit of 20000 at column 4"),
    ('pat("bd!1e9")', "too dense"),
    ('pat("bd(3,1e9)")', "too dense"),
    ('pat("0 .. 1e12")', "too dense"),
    ('pat("[[bd*999]*999]*999"):events(0, 1)', "too dense"),
    ('pat("bd/1e-9"):events(0, 1)', "too dense"),
    ('s("bd*9999"):chop(9999):events(0, 1)', "too dense"),
    ('pat("bd"):events(0, 1e9)', "the limit is 100000 cycles"),
    ('pat(("["):rep(101) .. "a" .. ("]"):rep(101))', "nested too deeply (the limit is 100)"),
    ('pat("a" .. ("*[1]"):rep(5000))', "nested too deeply"),
    ('pat(("a "):rep(1e6))', "too long"),
    ('p = pat("a") for _ = 1, 1e4 do p = p:rev() end p:events(0, 1)', "nested too deeply"),
    ('p = pat("~") for _ = 1, 99 do p = stack(p, p) end p:events(0, 1)', "too dense"),
    ('pat("a/999983/999979/999961"):events(0, 1)', "too finely divided"),
    ('s("a"):every(2, rev, 1)', "every: too many arguments: it takes 2"),
    ('s("bd", "sn")', "s: too many arguments: it takes 1"),
    ('s("a"):speed(1, 2)', "speed: too many arguments: it takes 1"),
    ('s("a"):cutoff(Lfo{})', "cutoff: expected a pattern, not a module"),
    ('f = Filter{} f.q = pat("1 1e9"):fast(4)', "f: q must be from"),
])
def test_mistakes_are_named(studio, code, message):
    refusal = studio.refuse("\n" + code)
    assert "patch.lua:2: " in refusal and message in refusal and "reelpatch/" not in refusal


def test_degrade_takes_a_chance(studio):
    tenth, same, half = events_of(studio, [
        'pat("a*1000"):degrade(0.1)', 'pat("a*1000"):degradeBy(0.1)', 'degrade(pat("a*1000"))'], 1)
    assert tenth == same and 870 < len(tenth) < 930 and 450 < len(half) < 550


def test_the_limits_themselves_are_allowed(studio):
    studio.run_patch("""
        assert(#pat(("[a "):rep(30) .. ("<"):rep(70) .. "b" .. (">"):rep(70) .. ("]"):rep(30))
           :events(0, 1) == 31)
        assert(#s("hh*20000"):gain(0.5):events(0, 1) == 20000)""", seconds=0.01)
