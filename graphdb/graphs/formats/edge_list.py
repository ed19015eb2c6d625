"""Edge lists."""

import re
import unicodedata
from collections.abc import Iterable

from graphdb.errors import InputError, located
from graphdb.graphs.formats.cells import Row, number
from graphdb.graphs.graph import Graph, check_weights

_END_NAME = re.compile(
    r"(source|src|from|start|origin|tail|target|tgt|dst|dest|destination|to|end|head)[ _.-]?(node|vertex|id)?(id)?"
    r"|(node|vertex|id|v|n|x)[ _.-]?[012abuv]|[uvij]|node|vertex|neighbou?r",
    re.IGNORECASE,
)
# Any other extra column of numbers is taken for a weight, so that none is ignored by mistake.
_DESCRIPTIVE_COLUMNS = ("", "id", "label", "name", "type", "interaction", "key", "note", "notes", "comment", "directed")


def _ends(header: list[str]) -> list[int]:
    named = [column for column, name in enumerate(header) if _END_NAME.fullmatch(name)]
    return named[:2] if len(named) >= 2 else [0, 1] if header[0] else [1, 2]


def _header(rows: list[Row], notes: list[str]) -> list[str] | None:
    """The first row, if it names columns. Its names must not recur, or look like the labels below."""
    first, rest = rows[0].cells, rows[1:]
    if rest and first == ["", "0", "1"]:  # pandas, with its index and no names
        return first
    # R leaves out the name of the column of row numbers.
    numbered = all(len(row.cells) == len(first) + 1 and row.cells[0] == str(k) for k, row in enumerate(rest, 1))
    if rest and numbered and not any(number(name) is not None or name in row.cells for name in first for row in rest):
        return ["", *first] if len(first) > 1 else None
    ends = _ends(first)
    if not rest or len(first) <= ends[1] or first[1] in ("--", "->", "<-"):
        return None
    names = [first[column] for column in ends]
    if any(number(name) is not None for name in names):
        return None
    if any(cell and number(cell) is None for column, cell in enumerate(first) if column not in ends) and all(
        name and name not in row.cells for row in rest for name in first if name
    ):
        return first  # no edge has a word for its weight
    labels = {row.cells[column] for row in rest for column in ends if column < len(row.cells)}
    if labels & set(names):
        return None
    stems = {re.sub(r"[0-9]+$", "", label) for label in labels if label[-1:].isdigit()}
    if all(_END_NAME.fullmatch(name) and name[:-1] not in stems - {""} for name in names):
        if all(len(name) == 1 for name in names) and all(label.isalpha() for label in labels):
            notes.append(f"{rows[0].line.place}: taken for a header, not an edge")
        return first
    if all(number(label) is not None for label in labels):
        notes.append(f"{rows[0].line.place}: taken for a header, not an edge")
        return first
    return None


def _edge(row: Row, header: list[str] | None) -> tuple[str, str]:
    cells = row.cells
    if cells[1:2] in (["->"], ["<-"]):
        raise InputError("the edge is directed; only undirected graphs are supported")
    if cells[1:2] == ["--"]:
        cells = cells[:1] + cells[2:]
    ends = _ends(header) if header else [0, 1]
    if len(cells) <= ends[1] or not (cells[ends[0]] and cells[ends[1]]):
        raise InputError(f"an edge needs two vertices, not {row.line.text[:60]!r}; start a comment or title with #")
    a, b = cells[ends[0]], cells[ends[1]]
    if header is None and any(cells[3:]):
        raise InputError(f"an edge is two vertices and at most a weight, but this row has {len(cells)} cells")
    if a == b:
        raise InputError(f"the graph has a loop at {a!r}; only simple graphs are supported")
    check_weights(a, b, row.attributes)
    for column, cell in enumerate(cells):
        name = header[column].lower() if header and column < len(header) else "weight"
        if (name == "type" and cell.lower() == "directed") or (name == "directed" and cell and number(cell) != 0):
            raise InputError("the edge is directed; only undirected graphs are supported")
        is_weight = "weight" in name or (name not in _DESCRIPTIVE_COLUMNS and re.search(r"^[-+.,0-9]", cell))
        if cell and column not in ends and is_weight and number(cell) != 1:
            check_weights(a, b, {"weight": cell})
    return a, b


def _lookalikes(labels: Iterable[str]) -> tuple[str, str] | None:
    """Two labels that are probably one, spelt differently."""
    seen: dict[object, str] = {}
    for label in dict.fromkeys(labels):
        plain = unicodedata.normalize("NFKC", label).casefold().rstrip(".")
        value = number(plain)
        other = seen.setdefault(plain if value is None or not value.is_integer() else value, label)
        if other != label:
            return other, label
    return None


def read_edge_list(rows: list[Row], notes: list[str]) -> Graph:
    """Adds to `notes` what the author should be told."""
    header = _header(rows, notes)
    if len(rows) == 1 and all(name.isalpha() and name[1:] and _END_NAME.fullmatch(name) for name in rows[0].cells[:2]):
        raise InputError(f"{rows[0].line.place}: the input is empty apart from this header")
    edges: dict[tuple[str, str], None] = {}
    repeats = []
    for row in rows[header is not None :]:
        with located(row.line.place):
            edge = _edge(row, header)
        if edge in edges:
            repeats.append(row.line.place)
        edges[edge] = None
    if repeats:
        notes.append(f"{repeats[0]}: a repeated edge counts once ({len(repeats)} in this file)")
    if lookalikes := _lookalikes(end for edge in edges for end in edge):
        notes.append(f"{rows[0].line.source}: {lookalikes[0]!r} and {lookalikes[1]!r} are taken for two vertices")
    first, *others = edges
    if header is None and first == (str(len({end for edge in others for end in edge})), str(len(others))):
        notes.append(f"{rows[0].line.place}: taken for an edge; if it counts vertices and edges, start it with #")
    try:
        return Graph.from_edges(edges)
    except InputError as error:
        stands_alone = header is None and not any(set(first) & set(edge) for edge in others)
        hint = f"; if line {rows[0].line.number} is a header, start it with #" if stands_alone else ""
        raise type(error)(f"{rows[0].line.source}: {error}{hint}") from None
