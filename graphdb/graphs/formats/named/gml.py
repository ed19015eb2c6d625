"""This module reads GML, which networkx parses."""

import re
from collections.abc import Iterator
from typing import Any

from graphdb.errors import InputError
from graphdb.graphs.formats.accounting.directions import drawn_arrow
from graphdb.graphs.formats.accounting.nested import add_nested_link, read_graph_attributes
from graphdb.graphs.formats.draft import Draft, Way
from graphdb.graphs.formats.limits import check_counts
from graphdb.graphs.formats.text import Text, parsing

OPENING = re.compile(r'(graph\s*(\[.*)?|Creator\s+".*|Version\s+[0-9".]+)\n')
_NO_INTEGER = re.compile(r'("[^"]*+"|#.*|\b\w++\s++[-+]?\d++(?![^\s\]]))|\b(\w++\s++)([^\s"#\[\]]++)')
_LEADING_UNDERSCORE = re.compile(r'("[^"]*+"|#.*)|\b_')
_SHIELD = "graphdb0"  # networkx wants a letter at the start of a key, and graph-tool writes _pos


def _pop_as_list(tree: dict[str, Any], key: str) -> list[Any]:
    found = tree.pop(key, [])
    return found if isinstance(found, list) else [found]


def _draft_from_gml(graph: dict[str, Any], outside: dict[str, Any], part: str) -> Draft:
    nodes, edges = _pop_as_list(graph, "node"), _pop_as_list(graph, "edge")
    draft = Draft("GML", (node["id"] for node in nodes), part=part, is_simple=True)
    if len(draft.index) < len(nodes):
        raise InputError("two nodes of the GML have the same id")
    way, defaults = read_graph_attributes(draft, [graph, outside], nodes)
    # yEd calls every graph directed, and says nothing of an arrowhead that is not drawn.
    is_drawn = outside.get("Creator") == "yFiles" or any("Arrow" in str(edge.get("graphics")) for edge in edges)
    for edge in edges:
        a, b = edge.pop("source"), edge.pop("target")
        if unknown := [end for end in (a, b) if end not in draft.index]:
            raise InputError(f"an edge of the GML ends at {unknown[0]!r:.40}, which is the id of no node")
        edge = {name.removeprefix(_SHIELD): value for name, value in edge.items()}
        if is_drawn and isinstance(graphics := edge.get("graphics"), dict):
            edge["arrows"] = graphics.get("arrow") or drawn_arrow(*map(graphics.get, ("sourceArrow", "targetArrow")))
        add_nested_link(draft, a, b, edge, Way.EDGE if way is Way.ROW and not draft.doubt else way, defaults)
    draft.use_labels(node.get("label") for node in nodes)
    return draft


def read(text: Text) -> Iterator[Draft]:
    """Yield the draft of each graph in a GML file."""
    import networkx

    stripped = "\n".join(map(str.strip, text.whole().rstrip().split("\n")))
    check_counts(*(sum(1 for _ in re.finditer(rf"{word}\s*+\[", stripped)) for word in ("node", "edge")))
    # networkx would read 1e-05 as 1, and refuse NaN and most strings of several lines.
    gml = _NO_INTEGER.sub(lambda at: at[1].replace("\n", " ") if at[1] else f'{at[2]}"{at[3]}"', stripped)
    gml = _LEADING_UNDERSCORE.sub(lambda at: at[1] or f"{_SHIELD}_", gml)
    with parsing("GML"):
        # As an attribute, the file keeps its repeated edges and the order of their ends.
        (tree,) = networkx.parse_gml(f"graph [ file [ {gml}\n] ]").graph.values()
        for count, graph in enumerate(graphs := _pop_as_list(tree, "graph"), 1):
            yield _draft_from_gml(graph, tree, f"graph {count}" if graphs[1:] else "")
