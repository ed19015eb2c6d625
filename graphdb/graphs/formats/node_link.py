"""Node-link JSON, read by networkx."""

import json
import re
import warnings
from typing import Any

from graphdb.errors import InputError
from graphdb.graphs.formats.draft import Draft, Way
from graphdb.graphs.formats.limits import check_counts, check_ends
from graphdb.graphs.formats.objects import from_networkx
from graphdb.graphs.formats.text import Text, parsing

OPENING = re.compile(r'(\[\s*)?\{\s*"[^"]*"\s*:')
_ENDS = re.compile(r'"(?:source|target)": ?(?:"([^"]*+)"|(\d++)[\s,}])')


def _node_link(data: Any) -> Draft:
    import networkx

    links = data.get("links", data.get("edges")) if isinstance(data, dict) else None
    if not isinstance(links, list) or not all(isinstance(link, dict) and "source" in link for link in links):
        raise InputError("this JSON is not in node-link form; write it with networkx.node_link_data")
    nodes = data.get("nodes", [])
    check_counts(len(nodes), len(links))
    # As arcs, the links keep their order; without keys, none replaces another.
    links = [{name: value for name, value in link.items() if name != "key"} for link in links]
    network = networkx.node_link_graph({"directed": True, "nodes": nodes, "links": links, "edges": links})
    if nodes and len(network) != len(nodes):
        raise InputError('the links of this node-link JSON do not match the "id" of its nodes')
    if any(bool(link.get("directed", data.get("directed"))) != bool(data.get("directed")) for link in links):
        raise InputError('this node-link JSON gives its links their own directions; set "directed" for the whole graph')
    draft = from_networkx(network, "node-link JSON")
    way = {True: Way.ARC, False: Way.EDGE, None: Way.ROW}[data.get("directed")]
    draft.links = [(a, b, weight, way, 0) for a, b, weight, *_ in draft.links]
    draft.directed, draft.is_multigraph = way is Way.ARC, bool(data.get("multigraph"))
    return draft


def read_json(text: Text) -> list[Draft]:
    whole = text.whole()
    check_counts(edges=max(whole.count('"source"'), whole.count("{") // 2, whole.count("[") // 3))
    check_ends(_ENDS, whole)
    with parsing("JSON"), warnings.catch_warnings(action="ignore"):
        data = json.loads(whole, parse_float=str)
        return list(map(_node_link, data if isinstance(data, list) else [data]))
