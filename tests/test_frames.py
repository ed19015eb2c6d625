import sys
from dataclasses import dataclass
from fractions import Fraction

import networkx as nx
import pytest

import graphdb
from graphdb import to_frame

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def is_plain(cell):
    return all(map(is_plain, cell)) if isinstance(cell, list) else cell is None or type(cell) in (str, int, float, bool)


def plain_frame(results):
    frame = to_frame(results)
    assert all(is_plain(frame.iloc[:, column].tolist()) for column in range(frame.shape[1]))
    return frame


@pytest.fixture
def database(order7):
    with graphdb.open(order7) as opened:
        yield opened


def test_r_is_a_float_and_the_model_is_text():
    frame = plain_frame(graphdb.solve("complete:3", [1.1, 2]))
    assert frame.r.dtype == frame.fixation_time.dtype == float and "by_vertex" not in frame
    assert frame.loc[frame.r == 1.1, ["rule", "init", "name"]].values.tolist() == [["Bd", "uniform", "complete:3"]]
    assert frame.phi.tolist() == pytest.approx([121 / 331, 4 / 7])


def test_exact_values_stay_exact_and_vertices_get_columns():
    (row,) = plain_frame(graphdb.solve(nx.Graph(["ab", "bc"]), 2, exact=True, per_vertex=True)).to_dict("records")
    assert (row["phi_exact"], row["by_vertex_exact[b]"]) == ("7/12", "5/12")
    assert row["by_vertex[b]"] == pytest.approx(5 / 12)


def test_proofs_of_both_kinds_share_a_table():
    frame = plain_frame([graphdb.prove("ell:6"), graphdb.enclose("ell:2,3")])
    assert frame.regime.tolist() == ["suppressor", "suppressor-amplifier"] and frame.phi_degree[0] == 17
    assert frame.crossings.tolist() == [[], [pytest.approx(25.471, abs=0.01)]] and (frame.slope_at_one < 0).all()


@pytest.mark.parametrize(
    ("make", "column", "expected"),
    [
        (lambda: graphdb.prove("star:4"), "regime", ["amplifier"]),
        (lambda: graphdb.prove("ell:2,3").crossings, "r", [pytest.approx(25.471, abs=1e-3)]),
        (lambda: graphdb.iter_solve(["star:4", "cycle:4"], 2), "sign", [1, 0]),
        (lambda: graphdb.solve("star:4", 2, rule="mixed:0.5", start=[0]), "start", [[0]]),
        (lambda: graphdb.simulate("star:4", [1.5, 2], trials=10, workers=1), "r", [1.5, 2]),
        (lambda: graphdb.iter_screen(["ell:6", "star:5"]), "weak_selection_sign", [-1, 1]),
        (lambda: graphdb.read_graphs(["wheel:5", "fan:2"]), "edges", [8, 6]),
        (lambda: graphdb.ell(6), "n", [6]),
        (lambda: {"a": graphdb.solve("Bw", [2, 3]), "b": graphdb.solve("Bw", 2)}, "key", ["a", "a", "b"]),
    ],
)
def test_results_of_single_graphs(make, column, expected):
    assert plain_frame(make())[column].tolist() == expected


def test_results_of_long_runs(tmp_path):
    built = plain_frame(graphdb.build(tmp_path / "db", max_order=5, grid="2", workers=1))
    assert built[built.n > 3][["n", "graphs"]].values.tolist() == [[4, 6], [5, 21]] and "key" not in built
    assert plain_frame(graphdb.verify(tmp_path / "db", workers=1))[["ok", "problems"]].values.tolist() == [[True, []]]
    assert plain_frame(graphdb.prove_database(tmp_path / "db", workers=1)).too_large.tolist() == [0]
    found = plain_frame(graphdb.search(5, "amplifier", 2, workers=1))
    assert found.graph6[0] == graphdb.prove("star:5").graph6 and found.r[0] == 2


def test_queries(database):
    assert plain_frame(database.query(order=7, proved_regime="suppressor")).regime.tolist() == ["suppressor"] * 3
    assert plain_frame(database.query(order=4, r=1.25)).r.tolist() == [1.25] * 6
    assert len(plain_frame(database.select(graphdb.Selection(order=5)))) == 21
    frame = plain_frame(database.sql("SELECT n, count(*) AS total FROM graphs WHERE n > 5 GROUP BY n"))
    assert frame.to_dict("list") == {"n": [6, 7], "total": [112, 853]}
    assert plain_frame(database.sql("SELECT 1 AS x, 2 AS x")).values.tolist() == [[1, 2]]
    assert plain_frame(list(database.sql("SELECT 1, 'a'"))).values.tolist() == [[1, "a"]]
    for census in (database.census(), database.proved_census()):
        assert plain_frame(census).groupby("n").graphs.sum()[7] == 853
    assert plain_frame(database.proof_counts()).set_index("key").value[6] == 112
    assert plain_frame(database.settings).grid[0][:2] == [0.25, 0.5]


def test_a_stored_graph_has_a_row_for_each_r(database):
    frame = plain_frame(database.show("ell:2,3"))
    assert frame.r.tolist() == [k / 4 for k in range(1, 41)] and set(frame.regime) == {"suppressor-amplifier"}
    assert frame.crossing_intervals[0] == [[pytest.approx(25.471, abs=0.01)] * 2]


def test_empty_results(database):
    frame = to_frame(database.sql("SELECT graph6, n FROM graphs WHERE edges < 0"))
    assert frame.empty and list(frame) == ["graph6", "n"]
    for nothing in ([], {}, (), database.query(order=5, proved_regime="suppressor"), database.gaps([7])):
        assert to_frame(nothing).empty


def test_a_fraction_keeps_its_sign_in_a_float():
    @dataclass
    class Slope:
        slope: Fraction

    frame = plain_frame([Slope(Fraction(-1, 10**400)), Slope(Fraction(0)), Slope(Fraction(10**400))])
    assert frame.slope[0] < 0 == frame.slope[1] < frame.slope[2]


def test_what_is_no_result_is_refused(database, monkeypatch):
    for wrong in (database, None, "ell:6"):
        with pytest.raises(graphdb.InputError, match="to_frame takes"):
            to_frame(wrong)
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(graphdb.GraphdbError, match=r"\[pandas\]"):
        to_frame([])


def test_a_list_or_a_dict_of_sql_results(order7):
    statement = "SELECT n, count(*) AS graphs FROM graphs WHERE n = ?"
    with graphdb.open(order7) as database:
        listed = graphdb.to_frame([database.sql(statement, [n]) for n in (4, 5)])
        keyed = graphdb.to_frame({name: database.sql(statement, [n]) for name, n in (("a", 4), ("b", 5))})
    assert listed.to_dict("list") == {"n": [4, 5], "graphs": [6, 21]}
    assert keyed.to_dict("list") == {"key": ["a", "b"], "n": [4, 5], "graphs": [6, 21]}
