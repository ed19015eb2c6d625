"""A certificate passes its checker, and an edited one does not."""

import ast
import copy
import json
import random
import subprocess
import sys
from fractions import Fraction

import networkx as nx
import pytest
import sympy
from flint import fmpz_poly

import graphdb
from graphdb import Graph, GraphdbError, InputError, Model, RationalFunction, TooLargeError
from graphdb.moran.certificate import check, writer
from graphdb.moran.certificate.writer import write_certificate
from graphdb.moran.exact.roots import sign_pattern
from tests.plain import plain

ARCS = [("a", "b", 2), ("b", "c", "1/3"), ("c", "d", 5), ("d", "a", 1), ("c", "a", "0.7"), ("b", "b", 3), ("d", "b", 4)]
DIGRAPH = Graph.from_edges(ARCS, directed=True)


def certified(folder, graph, rule="Bd", init="uniform"):
    write_certificate(graphdb.as_graph(graph), Model(rule, init), folder)
    return json.loads((folder / "certificate.json").read_text())


def run_checker(folder, *options):
    return subprocess.run(
        [sys.executable, "-I", "-S", *options, "check.py"], cwd=folder, capture_output=True, text=True
    )


def is_refused(certificate):
    try:
        check.verify(certificate)
    except (ValueError, TypeError, LookupError, ZeroDivisionError, AttributeError):
        return True
    return False


def value(coefficients, r):
    return sum(int(c) * r**power for power, c in enumerate(coefficients))


@pytest.fixture(scope="module")
def unbalanced(tmp_path_factory):
    return certified(tmp_path_factory.mktemp("unbalanced"), "ell:2,3")


@pytest.fixture(scope="module")
def directed(tmp_path_factory):
    return certified(tmp_path_factory.mktemp("directed"), DIGRAPH, "mixed:1/3", "temperature")


@pytest.mark.parametrize(
    ("graph", "rule", "expected"),
    [
        ("ell:10", "Bd", "Verified: suppressor for r > 1, under the rule 'Bd' with the uniform start."),
        ("ell:2,3", "Bd", "Crossing near r = 25.47"),
        (DIGRAPH, "Bd", "['a', 'b', 'c', 'd']\nArcs and weights: 0>1:2 1>1:3 1>2:1/3 2>0:7/10 2>3:5 3>0:1 3>1:4\n"),
        ("fan:3,0.001", "dB", "Verified: amplifier-suppressor for r > 1, under the rule 'dB'"),
    ],
)
def test_certificates_pass_with_the_standard_library_alone(tmp_path, graph, rule, expected):
    certified(tmp_path / "new/folder", graph, rule)
    done = run_checker(tmp_path / "new/folder")
    assert (done.returncode, done.stderr) == (0, "") and expected in done.stdout
    assert sorted(path.name for path in (tmp_path / "new/folder").iterdir()) == ["certificate.json", "check.py"]


def test_certify_takes_any_input_and_a_model(tmp_path):
    assert graphdb.certify(nx.star_graph(3), str(tmp_path), rule="dB", init="parent").model == Model("dB", "parent")
    assert "under the rule 'dB' with the parent start" in run_checker(tmp_path).stdout


def test_the_checker_is_short_and_has_no_assert():
    source = writer.CHECKER.read_text("utf-8")
    assert len(source.splitlines()) <= 130
    assert not any(isinstance(node, ast.Assert) for node in ast.walk(ast.parse(source)))


@pytest.mark.parametrize("init", ["uniform", "temperature", "parent"])
@pytest.mark.parametrize("rule", ["Bd", "dB", "mixed:2/7"])
def test_the_verified_function_is_that_of_the_process(tmp_path, rule, init):
    certificate, r = certified(tmp_path, DIGRAPH, rule, init), Fraction(7, 3)
    delta = Fraction(1) / value(certificate["delta_denominator"], r)
    for factor in certificate["delta_factors"]:
        delta *= value(factor, r)
    assert delta == plain(DIGRAPH.to_networkx(), r, rule, init).phi - plain(nx.complete_graph(4), r, rule).phi


@pytest.mark.parametrize(
    ("graph", "rule", "regime"),
    [
        ("complete:2", "dB", "isothermal"),
        ("cycle:6", "Bd", "isothermal"),
        ("cycle:6", "dB", "suppressor"),  # Δ has a double zero at r = 1.
        ("star:5", "Bd", "amplifier"),
        ("EJ]w", "Bd", "suppressor-amplifier"),
        ("fan:2,1e-100", "dB", "amplifier-suppressor"),
    ],
)
def test_special_cases(tmp_path, graph, rule, regime):
    certificate = certified(tmp_path, graph, rule)
    assert certificate["regime"] == regime and not is_refused(certificate)
    for other in {"isothermal", "amplifier", "suppressor"} - {regime}:
        assert is_refused(certificate | {"regime": other})


def changed_polynomial(rng, polynomials):
    polynomial = rng.choice(polynomials)
    index = rng.randrange(len(polynomial))
    polynomial[index] = str(int(polynomial[index]) + rng.choice([-1, 1]))


def change_at_random(rng, file, kind):
    if kind == "weight":
        # The weight of a vertex's only arc can be without effect.
        arc = rng.choice([arc for arc in file["arcs"] if arc[0] != 0])
        arc[2] = str(Fraction(arc[2]) * (1 + Fraction(1, 10 ** rng.randrange(20))))
    elif kind == "arc":
        file["arcs"].pop(rng.randrange(len(file["arcs"])))
    elif kind == "end":
        arc = rng.choice(file["arcs"])
        arc[1] = (arc[1] + rng.randrange(1, len(file["vertices"]))) % len(file["vertices"])
    elif kind == "rule":
        file["rule"] = rng.choice(["dB", "mixed:1/2", "mixed:1e-20"])
    elif kind == "regime":
        names = ["isothermal", "amplifier", "suppressor", "amplifier-suppressor", "suppressor-amplifier"]
        file["regime"] = rng.choice([name for name in names if name != file["regime"]])
    elif kind == "orbit":
        orbits = file["solution"]["orbits"]
        state = rng.choice([state for state, orbit in enumerate(orbits) if orbit is not None])
        orbits[state] = rng.choice([None, (orbits[state] + 1) % len(file["solution"]["numerators"])])
    elif kind == "delta":
        changed_polynomial(rng, [file["delta_denominator"], *file["delta_factors"]])
    else:
        changed_polynomial(rng, [file[kind]["denominator"], *file[kind]["numerators"]])


@pytest.mark.parametrize("kind", ["weight", "arc", "end", "rule", "regime", "orbit", "delta", "solution", "complete"])
def test_a_random_change_is_refused(unbalanced, directed, kind, capsys):
    rng = random.Random(kind)
    for original in [unbalanced] * 3 + [directed] * 8:
        file = copy.deepcopy(original)
        change_at_random(rng, file, kind)
        assert is_refused(file)
    assert capsys.readouterr().out == ""


def test_a_changed_crossing_is_refused(unbalanced):
    (zero,), rng = unbalanced["crossings"], random.Random(1)
    low, high = map(Fraction, zero)
    shifts = [rng.choice([-1, 1]) * (high - low) * 10 ** rng.randrange(12) for _ in range(4)]
    edits = [[[low + shift, high + shift]] for shift in shifts]
    edits += [[], [zero, zero], [[high, low]], [[low, low]], [[2, high]], [zero, [30, 30]], [[1, 1]]]
    for crossings in edits:
        assert is_refused(unbalanced | {"crossings": [list(map(str, ends)) for ends in crossings]})
    assert is_refused(unbalanced | {"crossings": [], "regime": "suppressor"})
    assert is_refused(unbalanced | {"crossings": [], "touches": [zero], "regime": "suppressor"})
    assert not is_refused(unbalanced)


def test_malformed_graphs_and_models_are_refused(directed):
    arcs = directed["arcs"]
    edits = [{"arcs": [*arcs, extra]} for extra in ([0, 2, "0"], [0, 2, "-1"], [0, 4, "1"], [-1, 0, "1"], arcs[0])]
    edits += [{"arcs": [[i, j, f"-{w}"] for i, j, w in arcs]}, {"vertices": list("abc")}, {"vertices": list("abcde")}]
    edits += [{"rule": rule} for rule in ("mixed:4/3", "mixed:-1", "BD")]
    edits += [{"init": init} for init in ("uniform", "parent", "set")]
    edits += [{name: wrong} for name in directed.keys() - {"format"} for wrong in (None, 1.5, True, "x", [[]], [1.5])]
    assert [edit for edit in edits if not is_refused(directed | edit)] == []


def test_functions_that_are_zero_or_have_a_pole_are_refused(directed):
    solution = directed["solution"]
    zero = solution | {"denominator": ["0"], "numerators": [["0"]] * len(solution["numerators"])}
    assert is_refused(directed | {"solution": zero})
    assert is_refused(directed | {"delta_factors": [["0"]], "delta_denominator": ["0"], "regime": "isothermal"})
    for factor in ([-1], [-2, 1], [-1, 2], [9, -6, 1]):
        bottom = [str(c) for c in check.times(list(map(int, directed["delta_denominator"])), factor)]
        edit = {"delta_denominator": bottom, "delta_factors": [*directed["delta_factors"], list(map(str, factor))]}
        with pytest.raises(ValueError, match=r"pole|rational root"):
            check.verify(directed | edit)


def test_a_graph_where_the_equations_have_many_solutions_is_refused():
    # Two vertices with only a loop each never change, so any values satisfy the equations.
    solution = {"orbits": [0, 1, 1, 2], "denominator": ["3"], "numerators": [["0"], ["1"], ["3"]]}
    with pytest.raises(ValueError, match="not strongly connected"):
        check.fixation(solution, [[1, 0], [0, 1]], Fraction(0), "uniform")


def test_touches_and_roots_that_are_hit_exactly():
    two, three = (Fraction(2), Fraction(2)), (Fraction(3), Fraction(3))
    factors = [[-1], [-1, 1], [-2, 1], [-2, 1], [-3, 1]]  # This is -(r - 1)(r - 2)²(r - 3).
    assert check.regime(factors, [three], [two]) == "amplifier-suppressor"
    for crossings, touches in (([three], []), ([two, three], []), ([two], [three]), ([three], [three])):
        with pytest.raises(ValueError):
            check.regime(factors, crossings, touches)
    with pytest.raises(RecursionError):
        check.regime([[4, -4, 1]], [two], [])  # The double root of (r - 2)² poses as a simple one.
    with pytest.raises(ValueError):
        check.regime([[-2, 1], [-4, 2]], [two, two], [])
    with pytest.raises(ValueError):
        check.regime([[0], [-2, 1]], [two], [])
    near_root_two = (Fraction(1414213562373095, 10**15), Fraction(1414213562373096, 10**15))
    assert check.regime([[-2, 0, 1]] * 2, [], [near_root_two]) == "amplifier"


def test_the_checker_accepts_the_provers_intervals_however_close_the_roots_are():
    rng = random.Random(2)
    for _ in range(40):
        roots = {1 + Fraction(rng.randrange(-3, 9), rng.choice([1, 4, 7, 10**15])) for _ in range(4)}
        factors = [[-root.numerator, root.denominator] for root in roots] + [[5, -4, 1]]
        product = fmpz_poly([1])
        for factor in factors:
            product *= fmpz_poly(factor)
        runs = check.regime(factors, sign_pattern(product).crossings, []).split("-")
        assert len(runs) == 1 + sum(root > 1 for root in roots) and runs[-1] == "amplifier"


@pytest.mark.parametrize("text", [None, "", "[]", "\x1b[2J"])
def test_a_failure_is_one_line_also_without_asserts(tmp_path, unbalanced, text):
    (tmp_path / "check.py").write_bytes(writer.CHECKER.read_bytes())
    (tmp_path / "certificate.json").write_text(
        json.dumps(unbalanced | {"regime": "amplifier"}) if text is None else text
    )
    done = run_checker(tmp_path, "-O")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert done.stderr.startswith("NOT VERIFIED") and "\x1b" not in done.stderr


def test_labels_stay_text(tmp_path):
    certified(tmp_path, Graph.from_edges([("\x1b[2J", "é\nVerified: nothing"), ("\x1b[2J", '"')]))
    lines = run_checker(tmp_path).stdout.splitlines()
    assert len(lines) == 3 and all(line.isprintable() for line in lines)


@pytest.mark.parametrize(("graph", "reason"), [("star:13", "at most 12 vertices"), ("grid:3,4", "1,117 polynomials")])
def test_a_large_graph_is_refused_before_the_work(tmp_path, monkeypatch, graph, reason):
    monkeypatch.delattr(writer, "prove_graph")
    with pytest.raises(TooLargeError, match=reason):
        certified(tmp_path / "folder", graph)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", ["check.py", "certificate.json"])
def test_a_file_of_the_user_is_never_replaced(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="choose another folder"):
        certified(tmp_path, "star:3")
    with pytest.raises(InputError, match="cannot write"):
        certified(tmp_path / name, "star:3")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "mine")]


def test_an_earlier_certificate_is_replaced_only_by_one_that_passes(tmp_path, monkeypatch):
    (tmp_path / "notes.txt").write_text("mine")
    certified(tmp_path, "star:3")
    assert len(certified(tmp_path, "star:4")["vertices"]) == 4
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr(writer, "prove_graph", lambda graph, model: graphdb.prove("star:4"))
    with pytest.raises(GraphdbError, match="failed its own check"):
        certified(tmp_path, "path:4")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before and len(before) == 3


def test_to_sympy():
    r = sympy.Symbol("r")
    assert sympy.cancel(graphdb.prove("complete:3").phi.to_sympy() - (1 - 1 / r) / (1 - r**-3)) == 0
    assert graphdb.prove("cycle:4").delta.to_sympy() == 0
    assert graphdb.prove("star:3").phi.to_sympy().subs(r, 2) == sympy.Rational(7, 12)
    assert RationalFunction(fmpz_poly([10**5000]), fmpz_poly([3])).to_sympy() == sympy.Rational(10**5000, 3)


def test_to_sympy_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "sympy", None)
    with pytest.raises(GraphdbError, match=r"\[sympy\]"):
        graphdb.prove("star:3").phi.to_sympy()


def test_the_verdict_is_the_last_line_even_with_a_crossing(tmp_path):
    graphdb.certify("ell:2,3", tmp_path)
    lines = subprocess.check_output([sys.executable, "-I", tmp_path / "check.py"], text=True).splitlines()
    assert lines[-2].startswith("Crossing near r = 25.471") and lines[-1].startswith("Verified: suppressor-amplifier")
