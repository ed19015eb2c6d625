"""The direction of imports, as docs/development.md gives it."""

import ast
import inspect
from graphlib import TopologicalSorter

import graphdb
from tests.helpers import ROOT

# A module belongs to the longest name that it starts with, and may import its own row and those above.
ROWS = [
    "errors version arrays progress kernels",
    "graphs",
    "graphs.formats drawing",
    "moran moran.enclosure.walk",
    "moran.exact moran.pencil moran.pointwise moran.simulation",
    "moran.choice",
    "moran.selection moran.solve moran.exact_check moran.enclosure moran.certificate moran.ell_theorem",
    "moran.proving moran.evaluation moran.regime_proof",
    "moran.enclose moran.screen moran.simulate moran.model",
    "store",
    "pipeline",
    "api frames screening",
    "report",
    "explorer",
    "cli __main__",
]
ROW = {part: number for number, row in enumerate(ROWS) for part in row.split()}
METHODS = {"moran.exact", "moran.pencil", "moran.pointwise", "moran.simulation"}
NEVER = {
    "graphs": {"drawing"},
    "graphs.formats": {"graphs.symmetry", "graphs.twins", "graphs.batch"},
    "moran": {"graphs.formats", "drawing"},
    **{method: METHODS - {method} for method in METHODS},
    "store": {*METHODS, "moran.choice"},
    "pipeline": METHODS,
}
PACKAGE = ROOT / "graphdb"
FILES = {".".join(path.relative_to(PACKAGE).with_suffix("").parts): path for path in PACKAGE.rglob("*.py")}
del FILES["__init__"]  # it only gathers the public names


def imports(module):
    """Those inside functions too."""
    names = set()
    for node in ast.walk(ast.parse(FILES[module].read_text())):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, module
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        elif isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
    return {name.removeprefix("graphdb.") for name in names if name.startswith("graphdb.")} & FILES.keys()


def is_inside(module, part):
    return f"{module}.".startswith(f"{part}.")


def row(module):
    return ROW[max((part for part in ROW if is_inside(module, part)), key=len)]


def test_imports_point_upwards():
    assert [(module, other) for module in FILES for other in imports(module) if row(other) > row(module)] == []


def test_what_a_part_never_knows_of():
    for part, strangers in NEVER.items():
        known = {other for module in FILES if is_inside(module, part) for other in imports(module)}
        assert known and not [other for other in known for stranger in strangers if is_inside(other, stranger)], part


def test_no_modules_import_each_other():
    assert set(TopologicalSorter({module: imports(module) for module in FILES}).static_order()) == set(FILES)


def test_public_functions_explain_their_parameters():
    for name in dir(graphdb):
        if inspect.isfunction(function := getattr(graphdb, name)):
            text = inspect.getdoc(function)
            missing = [p for p in inspect.signature(function).parameters if f"{p}:" not in text and f"{p}," not in text]
            assert not missing and ("Returns" in text or function.__annotations__["return"] in (None, "None")), name
