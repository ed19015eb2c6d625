"""The first promise: a program written against a release keeps working. Things may be added, at the end."""

import json
import re

import pytest

import graphdb
from tests.helpers import ROOT
from tests.release.surface import surface

RELEASED = json.loads((ROOT / "tests/data/surface.json").read_text())


@pytest.fixture(scope="module")
def current(tmp_path_factory):
    return surface(tmp_path_factory.mktemp("surface"))


def test_public_names_keep_their_parameters(current):
    def positional(parameters):
        return [parameter for parameter in parameters if " POSITIONAL" in parameter]

    for name, released in RELEASED["python"].items():
        now = current["python"][name]
        if name == "Database.select":  # its default is every column, and new ones go last
            now = [re.sub(r"'regime', .*", "'regime')", parameter) for parameter in now]
        assert set(released) <= set(now), name
        assert positional(now)[: len(positional(released))] == positional(released), name
        assert not [new for new in set(now) - set(released) if new.endswith("required") and " VAR_" not in new], name


def test_commands_keep_their_options(current):
    for name, released in RELEASED["options"].items():
        now = current["options"][name]
        assert now | {"choices": None} == released | {"choices": None}, name
        assert now["choices"] is None or set(released["choices"]) <= set(now["choices"]), name
    commands = {name.split()[0] for name in RELEASED["options"]}
    added = current["options"].keys() - RELEASED["options"].keys()
    assert not [name for name in added if name.split()[0] in commands and current["options"][name]["required"]]


@pytest.mark.parametrize("part", ["columns", "sql"])
def test_new_columns_come_after_the_released_ones(current, part):
    assert {name: current[part][name][: len(columns)] for name, columns in RELEASED[part].items()} == RELEASED[part]


def test_no_new_column_makes_a_join_ambiguous(current):
    for one in RELEASED["sql"]:
        for other in {"graphs", "fixation", "proofs", "crossings"} - {one}:
            released = set(RELEASED["sql"][one]) ^ set(RELEASED["sql"][other])
            assert not released & set(current["sql"][one]) & set(current["sql"][other]), (one, other)


@pytest.mark.parametrize("query", RELEASED["cookbook"], ids=lambda query: query[7:47])
def test_the_released_cookbook_gives_its_answers(order7, query):
    columns, *released = RELEASED["cookbook"][query]
    with graphdb.open(order7) as database:
        rows = database.sql(query)
        assert rows.columns == columns
        # SQL leaves the order of ties open, and sums may be taken in another order.
        for row, expected in zip(sorted(map(list, rows)), sorted(released), strict=True):
            assert row == [pytest.approx(v, rel=1e-9, abs=0) if isinstance(v, float) else v for v in expected]
