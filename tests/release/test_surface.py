"""The first promise: a program written against a release keeps working. Things may be added, at the end."""

import importlib
import json

import pytest

import graphdb
from tests.helpers import ROOT
from tests.release.surface import surface

RELEASES = {path.parent.name: json.loads(path.read_text()) for path in ROOT.glob("tests/data/format*/surface.json")}
COOKBOOK = {query: answer for release in RELEASES.values() for query, answer in release["cookbook"].items()}


@pytest.fixture(params=["format1", "format2", "format3"])
def release(request):
    return RELEASES[request.param]


@pytest.fixture(scope="module")
def current(tmp_path_factory):
    return surface(tmp_path_factory.mktemp("surface"))


def test_public_names_keep_their_parameters(current, release):
    def positional(parameters):
        return [parameter for parameter in parameters if " POSITIONAL" in parameter]

    for name, released in release["python"].items():
        required = {old.removesuffix(" required"): old for old in released if old.endswith(" required")}
        now = [required.get(" ".join(new.split()[:2]), new) for new in current["python"][name]]  # may gain a default
        if name == "Database.select":  # its default is every column, and new ones go last
            assert now[2].startswith(released[2].removesuffix(")"))
            now[2] = released[2]
        assert set(released) <= set(now), name
        assert positional(now)[: len(positional(released))] == positional(released), name
        assert not [new for new in set(now) - set(released) if new.endswith("required") and " VAR_" not in new], name


@pytest.mark.parametrize("folder", ["format2", "format3"])
def test_public_names_import_from_the_modules_that_held_them(folder):
    for name, module in RELEASES[folder]["modules"].items():
        assert getattr(importlib.import_module(module), name) is getattr(graphdb, name)


def test_commands_keep_their_options(current, release):
    for name, released in release["options"].items():
        now = current["options"][name]
        assert now | {"choices": None} == released | {"choices": None}, name
        assert now["choices"] is None or set(released["choices"]) <= set(now["choices"]), name
    commands = {name.split()[0] for name in release["options"]}
    added = current["options"].keys() - release["options"].keys()
    assert not [name for name in added if name.split()[0] in commands and current["options"][name]["required"]]


@pytest.mark.parametrize("part", ["columns", "sql"])
def test_new_columns_come_after_the_released_ones(current, release, part):
    assert {name: current[part][name][: len(columns)] for name, columns in release[part].items()} == release[part]


def test_no_new_column_makes_a_join_ambiguous(current, release):
    for one in release["sql"]:
        for other in {"graphs", "fixation", "proofs", "crossings"} - {one}:
            released = set(release["sql"][one]) ^ set(release["sql"][other])
            assert not released & set(current["sql"][one]) & set(current["sql"][other]), (one, other)


@pytest.mark.parametrize("query", COOKBOOK, ids=lambda query: query[7:47])
def test_the_released_cookbook_gives_its_answers(order7, query):
    columns, *released = COOKBOOK[query]
    with graphdb.open(order7) as database:
        rows = database.sql(query)
        assert rows.columns == columns
        # SQL leaves the order of ties open, and sums may be taken in another order.
        for row, expected in zip(sorted(map(list, rows)), sorted(released), strict=True):
            assert row == [pytest.approx(v, rel=1e-9, abs=0) if isinstance(v, float) else v for v in expected]
