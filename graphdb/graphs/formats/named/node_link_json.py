"""This module reads the node-link JSON of networkx, D3 and others, since networkx lets one link replace another."""

import json
import re
from statistics import mode
from typing import Any

from graphdb.errors import InputError
from graphdb.graphs.formats.accounting.nested import add_nested_link, read_graph_attributes
from graphdb.graphs.formats.draft import Draft, Way
from graphdb.graphs.formats.limits import check_counts
from graphdb.graphs.formats.text import Text, parsing

OPENING = re.compile(r'(\[\s*)?\{\s*"[^"]*"\s*:')


def _dict_refusing_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        raise InputError(f"an object in the JSON has the key {mode(name for name, _ in pairs)!r:.40} twice; keep one")
    return found


def _as_tuples(name: Any) -> Any:
    return tuple(map(_as_tuples, name)) if isinstance(name, list) else name


def _match_ends(nodes: list[Any], ends: set[Any], counts_places: bool) -> tuple[list[Any], dict[Any, Any]]:
    """Return the nodes' ids, and the id that each of the `ends` means. `counts_places` tries list positions first."""
    nodes = [node if isinstance(node, dict) else {"id": node} for node in nodes]
    ids = [_as_tuples(node.get("id", node.get("key", place))) for place, node in enumerate(nodes)]
    if len(set(ids)) < len(ids):
        raise InputError("two nodes of this node-link JSON have the same id")
    by_id = {name: name for name in ids}
    readings: list[dict[Any, Any]] = [dict(enumerate(ids)), by_id] if counts_places else [by_id]
    if not any(ends <= reading.keys() for reading in readings):
        readings = [dict(enumerate(ids)), {int(name): name for name in ids if re.fullmatch(r"\d{1,18}", str(name))}]
        readings += [{_as_tuples(node.get(key)): ids[k] for k, node in enumerate(nodes)} for key in ("key", "name")]
        readings = [reading for reading in readings if ends <= reading.keys() and len(reading) == len(ids)]
        if not readings or any(reading != readings[0] for reading in readings):
            fault = "could give the positions or the ids" if readings else "do not match the ids or the positions"
            raise InputError(f"the links of this node-link JSON {fault} of its nodes; give each end as its node's id")
    return ids, next(reading for reading in readings if ends <= reading.keys())


def _draft_from_node_link(data: Any) -> Draft:
    links = data.pop("links", None) or data.pop("edges", None) if isinstance(data, dict) else None
    if not isinstance(links, list) or not all(isinstance(link, dict) and "source" in link for link in links):
        raise InputError("this JSON is not in node-link form; write it with networkx.node_link_data")
    nodes = data.pop("nodes", [])
    check_counts(len(nodes), len(links))
    pairs = [(_as_tuples(link.pop("source")), _as_tuples(link.pop("target"))) for link in links]
    # networkx 1 gave positions, and the graph's attributes as a list.
    ids, names = _match_ends(nodes, set().union(*pairs), isinstance(data.get("graph"), list)) if nodes else ([], {})
    draft = Draft("node-link JSON", ids, is_simple=True)
    way, defaults = read_graph_attributes(draft, data, nodes)
    is_mixed = isinstance(options := data.get("options"), dict) and options.get("type") == "mixed"
    if way is Way.ROW and (is_mixed or any("undirected" in link for link in links)):  # graphology marks only edges
        way = Way.ARC
    for (a, b), link in zip(pairs, links, strict=True):
        add_nested_link(draft, names.get(a, a), names.get(b, b), link, way, defaults)
    return draft


def read(text: Text) -> list[Draft]:
    """Return the draft of each graph in a node-link JSON file."""
    whole = text.whole()
    check_counts(edges=max(whole.count('"source"'), whole.count("{") // 2, whole.count("[") // 3))
    with parsing("JSON"):
        data = json.loads(whole, parse_float=str, object_pairs_hook=_dict_refusing_repeated_keys)
        return list(map(_draft_from_node_link, data if isinstance(data, list) else [data]))
