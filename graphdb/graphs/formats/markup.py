"""GraphML and GML, read by networkx."""

import re
import warnings
from collections.abc import Iterable
from typing import Any

from graphdb.errors import InputError
from graphdb.graphs.formats.text import Line
from graphdb.graphs.graph import Graph


def markup_text(lines: Iterable[Line]) -> str:
    """Blank lines are put back, so that the parsers' line numbers are the file's."""
    parts: list[str] = []
    for line in lines:
        parts += [""] * (line.number - 1 - len(parts)) + [line.text]
    return "\n".join(parts).encode(errors="surrogateescape").decode(errors="backslashreplace")


def _graphml(text: str) -> list[Any]:
    from networkx.readwrite.graphml import GraphMLReader

    text = re.sub(r"<\?xml[^>]*\?>", "", text, count=1)  # the text is decoded, whatever this declares
    text = text.replace("<graphml>", f'<graphml xmlns="{GraphMLReader.NS_GRAPHML}">', 1)
    return list(GraphMLReader()(string=text))


def _gml(text: str) -> list[Any]:
    import networkx

    graph = networkx.parse_gml(text, label=None)
    labels = {node: str(label) for node, label in graph.nodes(data="label") if label is not None}
    return [networkx.relabel_nodes(graph, labels) if len(set(labels.values())) == len(graph) else graph]


def read_markup(text: str, kind: str) -> list[Graph]:
    try:
        with warnings.catch_warnings(action="ignore"):
            graphs = _graphml(text) if kind == "graphml" else _gml(text)
    except Exception as error:  # networkx lets many kinds through for a damaged file
        raise InputError(f"not valid {'GraphML' if kind == 'graphml' else 'GML'}: {error}") from error
    if not graphs:
        raise InputError("no GraphML graph was found; other kinds of XML, such as GEXF, are not supported")
    return list(map(Graph.from_networkx, graphs))
