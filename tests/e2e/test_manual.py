"""The manual's examples run, and its links lead somewhere."""

import os
import re
import subprocess

import numpy as np
import pytest

from conftest import ROOT

PAGES = [ROOT / "README.md", ROOT / "DEVELOPERS.md", *sorted(ROOT.glob("docs/*.md"))]


def examples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


# Neovim is configured in Lua too.
PATCHES = [pytest.param(lua, id=f"{page.stem}-{number}") for page in PAGES
           for number, lua in enumerate(examples(page, "lua"), 1) if "vim." not in lua]


@pytest.mark.parametrize("lua", PATCHES)
def test_a_lua_example_runs(studio, lua):
    for name in [*re.findall(r'Sample\w+{ file = "([\w/]+\.wav)"', lua), "Dirt-Samples/bd/0.wav"]:
        studio.write_sound(name, 0.5 * np.sin(np.arange(96000) / 20))
    result = studio.run_patch(lua, seconds=9, env={**os.environ, "HOME": str(studio.folder)})
    # A fragment may well be silent. Those that should sound are checked below.
    assert re.sub(r"warning: the render is silent.*\n", "", result.stderr) == ""
    plays_by_itself = re.search(r"\bd1\(|:play{|SampleLoader|SampleReader|Oscillator", lua)
    if plays_by_itself and re.search(r"out\)|\bd1\(", lua) and "midi." not in lua:
        assert np.abs(studio.read_sound("out.wav")).max() > 0.01


def test_the_worked_module_compiles(studio):
    [source] = examples(ROOT / "docs/architecture.md", "c")
    subprocess.run(["cc", "-fsyntax-only", "-Wall", "-Werror", "-D_GNU_SOURCE", f"-I{ROOT}",
                    studio.write("tremolo.c", source)], check=True)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors(target)), f"{path}#{anchor}"
