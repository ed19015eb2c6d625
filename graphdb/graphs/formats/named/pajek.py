"""This module reads Pajek, since networkx drops lists and second sections, and merges vertices with one label."""

import re
from collections.abc import Iterator

from graphdb.graphs.formats.draft import Draft, Way
from graphdb.graphs.formats.limits import check_counts
from graphdb.graphs.formats.tables.cells import is_count, number
from graphdb.graphs.formats.text import Line, LineError, Text

_OTHER_DATA = ("partition", "vector", "permutation", "cluster", "hierarchy")
OPENING = re.compile(rf"\*\s*(vertices|network|description|{'|'.join(_OTHER_DATA)})\b", re.IGNORECASE)
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_WAYS = {"edges": Way.EDGE, "edgeslist": Way.EDGE, "arcs": Way.ARC, "arcslist": Way.ARC, "matrix": Way.ARC}
_STYLE = re.compile(r"[wcpsal]|ap|l[prca]|lphi|fos|font|[hak][12]", re.IGNORECASE)

Section = tuple[int, list[str], list[Line]]  # the number and the words of its first line, and the others
Link = tuple[str, str, dict[str, str], int]  # its ends, its facts and its line


def _split_quoted(text: str) -> list[str]:
    return [quoted or plain for quoted, plain in _WORD.findall(text)] if '"' in text else text.split()


def _sections_by_network(text: Text) -> list[list[Section]]:
    """Return the sections of each network. A project's data about vertices has its own *Vertices, and is skipped."""
    networks: list[list[Section]] = []
    name, lines, is_open = "", list[Line](), False
    for line in text.data():
        if not line.text.startswith("*"):
            if not name or (name in ("network", "description") and re.match(r"\d+\s+\d+\b", line.text)):
                raise LineError(line.number, "this line is in no section of a Pajek network, such as *Vertices")
            lines.append(line)
            check_counts(edges=len(lines))
            continue
        awaits_data = name in _OTHER_DATA and not lines
        name, *_ = words = line.text[1:].lower().split() or ["*"]
        lines, is_open = [], is_open and name != "network"
        if name == "vertices" and not awaits_data:
            if not (words[1:] and all(map(is_count, words[1:3]))):
                raise LineError(line.number, "*Vertices needs the number of vertices")
            check_counts(vertices=int(words[1]))
            networks.append([(line.number, words, lines)])
            is_open = True
        elif name in _WAYS and is_open:
            networks[-1].append((line.number, words, lines))
        elif not OPENING.match(line.text):
            raise LineError(line.number, f"cannot read the Pajek section {line.text[:30]!r} here")
    return networks


def _vertex_labels(section: Section) -> dict[str, str]:
    """Return each vertex's label by the number that edges use for it. If labels repeat, all are their numbers."""
    start, (_, order, *_), lines = section
    given = {words[0]: words[1] if words[1:] else words[0] for line in lines if (words := _split_quoted(line.text))}
    numbers = list(given) if len(given) == int(order) else [str(k + 1) for k in range(int(order))]
    if len(given) < len(lines) or not given.keys() <= set(numbers):
        raise LineError(start, f"the lines below are not the {order} vertices that this line announces")
    labels = {key: given.get(key, key) for key in numbers}
    return labels if len(set(labels.values())) == len(labels) else dict(zip(numbers, numbers, strict=True))


def _matrix_links(section: Section, numbers: list[str], first_mode: int) -> Iterator[Link]:
    start, _, lines = section
    rows, columns = (numbers[:first_mode], numbers[first_mode:]) if first_mode else (numbers, numbers)
    if sum(len(line.text.split()) for line in lines) != len(rows) * len(columns):
        raise LineError(start, f"this Pajek matrix should have {len(rows)} rows of {len(columns)} entries")
    for at, (line, cell) in enumerate((row.number, word) for row in lines for word in row.text.split()):
        if cell.strip("0."):
            yield rows[at // len(columns)], columns[at % len(columns)], {"weight": cell}, line


def _edge_facts(words: list[str]) -> dict[str, str]:
    """Return by name what follows an edge's ends: a weight (by default "1"), times in brackets, and named values."""
    has_weight = words and not (_STYLE.fullmatch(words[0]) or words[0].startswith("["))
    facts, rest = {"weight": words[0] if has_weight else "1"}, iter(words[bool(has_weight) :])
    for word in rest:
        if word.startswith("[") or number(word) is not None:
            facts["times" if word.startswith("[") else "a further number"] = word
        else:
            name = "label" if word == "l" else f"style.{word}" if _STYLE.fullmatch(word) else word
            facts[f"{name} again" if name in facts else name] = next(rest, word)
    return facts


def _line_links(section: Section) -> Iterator[Link]:
    start, (name, *rest), lines = section
    if rest and is_count(rest[0]) and not name.endswith("list") and int(rest[0]) != len(lines):
        raise LineError(start, f"this line announces {rest[0]} {name}, but {len(lines)} follow")
    for line in lines:
        own = re.match(r"(\d+):\s*(?=\S)", line.text)  # a line may give its own relation
        relation = {"relation": f":{own[1]}"} if own else {}
        a, *others = _split_quoted(line.text[own.end() if own else 0 :])
        if name.endswith("list"):
            yield from ((a, b, {"weight": "1"} | relation, line.number) for b in others)
        elif not others:
            raise LineError(line.number, "an edge needs two vertices")
        else:
            yield a, others[0], _edge_facts(others[1:]) | relation, line.number


def _draft_from_sections(vertices: Section, sections: list[Section], part: str) -> Draft:
    labels = _vertex_labels(vertices)
    numbers = sorted(labels, key=int) if all(map(is_count, labels)) else list(labels)
    first_mode = int(vertices[1][2]) if vertices[1][2:] else 0
    draft = Draft("Pajek", labels.values(), part=part)
    for section in sections:
        start, (name, *rest), _ = section
        way = Way.EDGE if name == "matrix" and first_mode else _WAYS[name]
        named = re.match(r':\d+|".*', " ".join(rest).replace(": ", ":"))
        relation = named[0] if named else f"line {start}" if name == "matrix" and draft.is_matrix else "unnamed"
        draft.is_matrix |= name == "matrix"
        links = _matrix_links(section, numbers, first_mode) if name == "matrix" else _line_links(section)
        for a, b, facts, line in links:
            a, b = labels.get(a, a), labels.get(b, b)
            if unknown := [end for end in (a, b) if end not in draft.index]:
                raise LineError(line, f"there is no vertex {unknown[0][:40]!r} under *Vertices")
            draft.relations.append(facts.pop("relation", relation))
            draft.add(a, b, None, way, line, facts)
            draft.directed |= name.startswith("arcs")
    return draft


def read(text: Text) -> Iterator[Draft]:
    """Yield the draft of each network in a Pajek file."""
    networks = _sections_by_network(text)
    for vertices, *sections in networks:
        yield _draft_from_sections(vertices, sections, f"line {vertices[0]}" if len(networks) > 1 else "")
