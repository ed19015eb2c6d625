"""This module accounts for nested attributes, and for the parts of a structured file outside its edges."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from graphdb.errors import InputError
from graphdb.graphs.formats.accounting.directions import stated_arrow
from graphdb.graphs.formats.draft import Draft, Way

WRAPPERS = re.compile(r"(?<![^.])(attributes|attrs?|data|properties|meta(data)?|options|graph)\.")
DRAWING = re.compile(r"((label|edge)?graphics|edgeanchor|viz|style|font|colou?r)(\..*)?|x|y|selected", re.IGNORECASE)
_EDGE_LIST = re.compile(r"(.*[._])?((hyper)?edges?|links?|arcs?|adjacenc(y|ies)|matrix|neighbou?rs)(\..*)?", re.I)
_HOUSEKEEPING = re.compile(r"id|name|label|version|count|multi(graph)?|hierarchic|(parse|node_default)\..*", re.I)


def _leaf_paths_and_values(value: Any, path: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, part in value.items():
            yield from _leaf_paths_and_values(part, f"{path}.{name}" if path else str(name))
    elif isinstance(value, list | tuple):
        for part in value:
            is_record = isinstance(part, dict) and "value" in part and (name := part.get("name", part.get("key")))
            yield from _leaf_paths_and_values({name: part["value"]} if is_record else part, path)
    elif value not in (None, "None", "") or path.lower().endswith(("weight", "value")):
        yield WRAPPERS.sub("", path), str(value)


def flatten(tree: Any) -> dict[str, Any]:
    """Return each value of a tree by its path, with a tuple for several. Meaningless wrappers are left out.

    >>> flatten({"data": {"weight": 2}, "seen": {"days": [4, 7]}})
    {'weight': '2', 'seen.days': ('4', '7')}
    """
    found: dict[str, list[str]] = {}
    for name, value in _leaf_paths_and_values(tree, ""):
        found.setdefault(name, []).append(value)
    return {name: values[0] if len(set(values)) == 1 else tuple(values) for name, values in found.items()}


def refuse_stray_edges(names: Iterable[str]) -> None:
    """Refuse dotted attribute `names` that show a second list of edges, as x.source with x.target does."""
    for name in (known := set(names)):
        stem, _, leaf = name.rpartition(".")
        if stem and leaf in ("source", "from") and f"{stem}.{'to' if leaf == 'from' else 'target'}" in known:
            raise InputError(f"{stem[:60]!r} holds edges apart from the others; move them there, or remove it")


def read_graph_attributes(draft: Draft, rest: Any, vertices: Any) -> tuple[Way, dict[str, Any]]:
    """Return the edges' default Way and attributes from `rest`, a file less vertices and edges; update the draft."""
    facts, of_vertices = flatten(rest), flatten(vertices)
    refuse_stray_edges([*facts, *of_vertices])
    draft.asides += filter(_EDGE_LIST.fullmatch, of_vertices)
    way = Way.ROW
    defaults = {}
    for name, value in facts.items():
        if name.startswith("edge_default."):
            defaults[name.partition(".")[2]] = value
        elif (arrow := stated_arrow(name, value)) and (arrow != "?" or "directed" in name.lower()):
            stated = {"->": Way.ARC, "--": Way.EDGE}.get(arrow)
            if stated is None or way not in (Way.ROW, stated):
                draft.doubt = f"the graph's {name!r} is {value!r:.40}, which leaves its directions in doubt"
            way = Way.ROW if draft.doubt or not stated else stated
        elif isinstance(value, tuple) and _EDGE_LIST.fullmatch(name):
            raise InputError(f"{name[:60]!r} may hold edges apart from the others; move them there, or remove it")
        elif isinstance(value, tuple) or re.match(r"[-+]?\.?\d", value):
            draft.asides += [] if _HOUSEKEEPING.fullmatch(name) or DRAWING.fullmatch(name) else [name]
    draft.directed |= way is Way.ARC
    draft.is_multigraph |= any(str(facts.get(name)).lower() in ("1", "true") for name in ("multigraph", "multi"))
    return way, defaults


def add_nested_link(draft: Draft, a: Any, b: Any, rest: dict[str, Any], way: Way, defaults: dict[str, Any]) -> None:
    """Add a link from a to b whose attributes are `rest`, flattened, over `defaults`. Refuse edges within `rest`."""
    refuse_stray_edges(facts := flatten(rest))
    draft.add(a, b, None, way, facts=defaults | facts)
