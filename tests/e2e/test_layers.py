"""Includes point one way, as the table in docs/architecture.md has it, and folders stay small."""

import re
from collections import defaultdict

import pytest

from conftest import ROOT

SOURCES = sorted(path.relative_to(ROOT).as_posix()
                 for folder in ("core", "modules") for path in (ROOT / folder).rglob("*.[ch]"))
MOST_UNITS = 22


def read_layers():
    """Each row of the table as its folders, and the folders that it says they stand on."""
    rows = re.findall(r"^\| (`(?:core|modules)[^|]*)\|[^|]*\|([^|]*)\|$",
                      (ROOT / "docs/architecture.md").read_text(), re.MULTILINE)
    layers = {}
    for folders, below in rows:
        for folder in re.findall(r"`(.*?)`", folders):
            layers[folder] = [f"core/{name}" for name in re.findall(r"`(.*?)`", below)]
    return layers


LAYERS = read_layers()


def layer_of(path):
    return max((layer for layer in LAYERS if path.startswith(layer + "/")), key=len, default=None)


def reach(layer):
    return {layer}.union(*map(reach, LAYERS[layer]))


def wrong_includes(path, text):
    allowed = reach(layer_of(path))
    included = re.findall(r'^\s*#\s*include\s*(?:"|<(?=core/|modules/))(.*?)[">]', text, re.M)
    return [header for header in included if ".." in header or layer_of(header) not in allowed]


def test_every_layer_stands_on_later_rows_alone():
    order = list(LAYERS)
    for layer, below in LAYERS.items():
        assert all(order.index(lower) > order.index(layer) for lower in below), layer


def test_every_source_lies_in_a_layer():
    assert [path for path in SOURCES if not layer_of(path)] == []


def test_no_include_points_the_wrong_way():
    wrong = {path: wrong_includes(path, (ROOT / path).read_text()) for path in SOURCES}
    assert {path: headers for path, headers in wrong.items() if headers} == {}, \
        "a folder may include only what it stands on: see Layers in docs/architecture.md"


@pytest.mark.parametrize("path, header", [
    ("modules/shaping/new.c", "core/graph/audio/engine.h"),
    ("modules/shaping/new.c", "core/graph/control/patch.h"),
    ("modules/shaping/new.c", "../../core/session/session.h"),
    ("core/graph/audio/new.c", "core/graph/control/rack.h"),
    ("core/graph/control/new.c", "modules/players/playback/deck.h"),
    ("core/script/new.c", "core/session/session.h"),
    ("core/session/new.c", "core/bindings/convert.h"),
    ("core/dsp/filters/new.c", "core/sample/sample.h"),
])
def test_a_wrong_include_is_found(path, header):
    assert wrong_includes(path, f'#include "{header}"\n') == [header]


def test_no_folder_is_crowded():
    units = defaultdict(set)
    for path in SOURCES:
        folder, _, name = path.rpartition("/")
        units[folder].add(name[:-2])
    assert [folder for folder, names in units.items() if len(names) > MOST_UNITS] == []


def test_a_module_lies_in_the_folder_of_its_family():
    families = {path: family for path in SOURCES
                for family in re.findall(r'\.family = "(.*)"', (ROOT / path).read_text())}
    assert families
    for path, family in families.items():
        assert path.split("/")[1] == family.lower().replace(" and ", "_"), path
