"""This module reads GraphML and GEXF, since networkx loses nested graphs and shared ids, and refuses mixed graphs."""

import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, fromstring

from graphdb.errors import InputError
from graphdb.graphs.formats.accounting.directions import drawn_arrow
from graphdb.graphs.formats.accounting.nested import add_nested_link, read_graph_attributes
from graphdb.graphs.formats.draft import Draft, Way
from graphdb.graphs.formats.limits import check_counts
from graphdb.graphs.formats.text import Text, parsing

OPENING = re.compile(r"<(\?xml|!|graphml|gexf)")
_WAYS = {"directed": Way.ARC, "undirected": Way.EDGE, "mutual": Way.EDGE}
_STRUCTURE = ("node", "edge", "nodes", "edges", "attributes")


def _as_dict(element: Element, names: dict[Any, str], skipped: tuple[str, ...] = ()) -> dict[str, Any]:
    """Return an element's XML attributes, with its children but the `skipped` under "data". `names` renames keys."""
    tree: dict[str, Any] = {name: value for name, value in element.attrib.items() if name[0] != "{"}
    parts: list[Any] = []
    for child in element:
        if child.tag == "data" and child.find("*/Arrows") is not None:  # yEd, which calls every graph directed
            shapes = child.findall("*/Arrows")[0]
            parts.append({"arrows": drawn_arrow(shapes.get("source"), shapes.get("target"))})
            parts.append({"label": [(label.text or "").strip() for label in child.iter("EdgeLabel")]})
        elif child.tag in ("data", "attvalue"):
            name = child.get("key", child.get("for", child.tag))
            value = _as_dict(child, names)["data"] if len(child) else child.get("value", child.text or "")
            parts.append({names.get(name, name): value})
        elif child.tag == "attvalues":
            parts.append(_as_dict(child, names))
        elif child.tag not in skipped:
            parts.append({child.tag: [_as_dict(child, names, skipped), (child.text or "").strip()]})
    return tree | {"data": [tree.get("data"), *parts]}


def _nested_edges(element: Element, way: Way) -> Iterator[tuple[Element, Way]]:
    """Yield each edge, however deeply nested, with its graph's default direction, which is `way` if none is given."""
    for child in element:
        if child.tag == "edge":
            yield child, way
        yield from _nested_edges(child, _WAYS.get(child.get("edgedefault", "").lower(), way))


def _draft_from_xml(root: Element, graph: Element) -> Draft:
    if graph.find(".//hyperedge") is not None:
        raise InputError("the GraphML has a hyperedge; give an edge for each pair of its vertices")
    keys = [key for key in root.findall("key") if key.get("for", "all") in ("all", "edge")]
    keys += graph.findall("attributes[@class='edge']/attribute")
    declared = [(key.get("id", ""), key.get("attr.name") or key.get("title")) for key in root.findall("key") + keys]
    names = {key: key if not name or (key, root.tag) == ("weight", "gexf") else name for key, name in declared}
    names |= {key.get("id", ""): "graphics" for key in root.findall("key[@yfiles.type]")}
    defaults = {names[key.get("id", "")]: default.text for key in keys for default in key.findall("default")}
    labels = {node.attrib["id"]: node.get("label") for node in graph.iter("node")}
    draft = Draft("GEXF" if root.tag == "gexf" else "GraphML", labels)
    stated = graph.attrib.pop("edgedefault", graph.attrib.pop("defaultedgetype", "undirected"))
    outside = [_as_dict(root, names, ("key", "graph", "meta")), {"edge_default": defaults}, {"directed": stated}]
    inside = [_as_dict(part, names, _STRUCTURE) for part in (graph, *graph.findall("edges"), *graph.findall("nodes"))]
    of_vertices = [_as_dict(node, names, (*_STRUCTURE, "graph", "attvalues")) for node in graph.iter("node")]
    usual_way, defaults = read_graph_attributes(draft, outside + inside, of_vertices)
    for edge, way in _nested_edges(graph, usual_way):
        if edge.get("type", "").lower() in _WAYS:
            edge.set("directed", edge.attrib.pop("type"))
        rest = _as_dict(edge, names, _STRUCTURE)
        add_nested_link(draft, rest.pop("source"), rest.pop("target"), rest, way, defaults)
    draft.use_labels(labels.values() if root.tag == "gexf" else ())
    if graph.get("mode") == "dynamic":
        draft.notes["the graph changes with time; all its edges are taken together"] = 0
    return draft


def read(text: Text) -> list[Draft]:
    """Return the draft of each graph in a GraphML or GEXF file."""
    # The text is decoded, whatever it declares.
    xml = re.sub(r"<\?xml[^>]{0,200}\?>", "", text.whole(), count=1)
    if "<!ENTITY" in xml:
        raise InputError("the XML declares entities, which graphdb does not expand; xmllint --noent --dropdtd does")
    check_counts(xml.count("<node ") // max(1, xml.count("</graph>")), xml.count("<edge "))
    with parsing("GEXF" if "<gexf" in xml[:10_000] else "GraphML"):
        root = fromstring(xml)
        for element in root.iter():
            element.tag = "viz" if "/viz}" in element.tag else element.tag.rpartition("}")[2]
        if root.find("graph") is None or root.tag not in ("graphml", "gexf"):
            raise InputError(f"this XML, <{root.tag[:40]}>, holds no graph in GraphML or GEXF; export one of those")
        return [_draft_from_xml(root, graph) for graph in root.findall("graph")]
